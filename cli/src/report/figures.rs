//! What the report plots.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use tragus_core::internal::measure::analysis::{Analysis, Cues, measured_and_modelled};
use tragus_core::{Direction, Method};

use super::Section;
use super::charts::{Colours, Labels, heat_map, lines, span, sphere_map};
use crate::evaluate::{Row, Trial};

const KHZ: &str = "Frequency (kHz)";
/// Tried for the plot against order, unless the user chose several.
const ORDERS: [usize; 6] = [2, 4, 6, 9, 12, 16];
/// A measurement this close to a plane counts as in it.
const IN_PLANE_DEG: f64 = 3.0;

type Curve = (String, Vec<(f64, f64)>);

pub(super) fn all(trial: &Trial<'_>, rows: &[Row], analysis: &Analysis) -> Result<Vec<Section>> {
    let best = rows
        .iter()
        .min_by(|a, b| a.errors.spectral_db.total_cmp(&b.errors.spectral_db))
        .context("no method was evaluated")?;
    let horizontal =
        Plane::new(trial, best, |direction| (direction.elevation_deg(), direction.azimuth_deg()));
    let median = Plane::new(trial, best, |direction| {
        let point = direction.at(1.0);
        (
            point.y.asin().to_degrees(),
            (point.z.atan2(point.x).to_degrees() + 90.0).rem_euclid(360.0) - 90.0,
        )
    });
    Ok(vec![
        against_frequency(rows)?,
        against_order(trial, rows)?,
        over_the_sphere(best)?,
        planes(trial, best, &horizontal, &median)?,
        interaural(best, &horizontal)?,
        phase(trial, analysis)?,
        harmonics(analysis)?,
    ])
}

fn label(row: &Row) -> String {
    row.order.map_or(row.method.to_string(), |order| format!("{} {order}", row.method))
}

/// A pair of plots, of the spectral error and of the NMSE.
fn error_plots(
    name: &str,
    x: &str,
    curves: impl Fn(usize) -> Vec<Curve>,
) -> Result<Vec<(String, String)>> {
    let plot = |(index, (kind, title)): (usize, (&str, &str))| {
        Ok((format!("{kind}-against-{name}"), lines(Labels { title, x, y: "dB" }, &curves(index))?))
    };
    [("error", "Spectral error"), ("nmse", "NMSE")].into_iter().enumerate().map(plot).collect()
}

fn against_frequency(rows: &[Row]) -> Result<Section> {
    let curve = |row: &Row, index: usize| {
        let mean = |bins: &[[f64; 3]], at: usize| {
            bins.iter().map(|bin| bin[at]).sum::<f64>() / bins.len() as f64
        };
        (
            label(row),
            row.comparison
                .by_frequency
                .chunks(8)
                .map(|bins| (mean(bins, 0) / 1000.0, mean(bins, 1 + index)))
                .collect(),
        )
    };
    Ok(Section {
        title: "Error against frequency",
        explanation: "The spectral error is of level alone; the NMSE counts phase too.".into(),
        plots: error_plots("frequency", KHZ, |index| {
            rows.iter().map(|row| curve(row, index)).collect()
        })?,
    })
}

fn against_order(trial: &Trial<'_>, rows: &[Row]) -> Result<Section> {
    let mut methods: Vec<Method> =
        rows.iter().map(|row| row.chosen).filter(|method| method.has_order()).collect();
    methods.sort_by_key(|&method| method as usize);
    methods.dedup();
    if methods.is_empty() {
        methods.push(Method::Hybrid);
    }
    let mut curves = Vec::new();
    for method in methods {
        let mut points: Vec<_> = rows
            .iter()
            .filter(|row| row.method == method)
            .filter_map(|row| Some((row.order?, row.errors)))
            .collect();
        if points.len() < 2 {
            points = ORDERS
                .iter()
                .map(|&order| Ok((order, trial.fit(method, Some(order))?.1.errors)))
                .collect::<Result<_>>()?;
        }
        points.sort_by_key(|point| point.0);
        curves.push((method, points));
    }
    let of_measure = |index: usize| {
        let curves = curves.iter().map(|(method, points)| {
            (
                method.to_string(),
                points
                    .iter()
                    .map(|(order, e)| (*order as f64, [e.spectral_db, e.nmse_db][index]))
                    .collect(),
            )
        });
        curves.collect()
    };
    Ok(Section {
        title: "Error against order",
        explanation: "A model's size grows with the square of its order.".into(),
        plots: error_plots("order", "Order", of_measure)?,
    })
}

fn dot(direction: Direction, value: f64) -> [f64; 3] {
    [direction.azimuth_deg(), direction.elevation_deg(), value]
}

fn over_the_sphere(best: &Row) -> Result<Section> {
    let dots: Vec<[f64; 3]> = best
        .comparison
        .by_direction
        .iter()
        .map(|&(direction, error)| dot(direction, error))
        .collect();
    let colours = Colours("Spectral error (dB)", 0.0..span(dots.iter().map(|dot| dot[2])).end);
    Ok(Section {
        title: "Error over the sphere",
        explanation: format!(
            "For {}, which has the lowest spectral error here, at each test direction.",
            label(best)
        ),
        plots: vec![("error-over-the-sphere".into(), sphere_map(&label(best), &colours, &dots)?)],
    })
}

/// The measurements in a plane, by their angle within it.
struct Plane {
    angles_deg: Vec<f64>,
    /// Measured, then modelled.
    cues: Vec<[Cues; 2]>,
}

impl Plane {
    /// `place` gives a direction's angle out of the plane, and within it.
    fn new(trial: &Trial<'_>, row: &Row, place: impl Fn(Direction) -> (f64, f64)) -> Self {
        let mut places: Vec<(usize, (f64, f64))> =
            trial.truth.directions().iter().copied().map(place).enumerate().collect();
        let nearest = places.iter().map(|(_, place)| place.0.abs()).fold(90.0, f64::min);
        places.retain(|(_, place)| place.0.abs() <= nearest + IN_PLANE_DEG);
        let slot = |place: (f64, f64)| (place.1 / 4.0).round() as i32;
        places.sort_by(|a, b| slot(a.1).cmp(&slot(b.1)).then(a.1.0.abs().total_cmp(&b.1.0.abs())));
        places.dedup_by_key(|(_, place)| slot(*place));
        let (indices, angles_deg): (Vec<usize>, Vec<f64>) =
            places.into_iter().map(|(index, place)| (index, place.1)).unzip();
        Self { angles_deg, cues: measured_and_modelled(&row.model, &trial.truth, &indices) }
    }
}

fn planes(trial: &Trial<'_>, best: &Row, horizontal: &Plane, median: &Plane) -> Result<Section> {
    let bins = horizontal.cues[0][0].left_db.len();
    let khz = |bin: usize| trial.truth.sample_rate_hz() / 2000.0 * bin as f64 / (bins - 1) as f64;
    let audible = (1..bins).take_while(|&bin| khz(bin) <= 20.0).count();
    let shown: Vec<usize> = (1..=audible).step_by(audible.div_ceil(72)).collect();
    let top =
        span(horizontal.cues.iter().flat_map(|cues| shown.iter().map(|&bin| cues[0].left_db[bin])))
            .end;
    let (frequencies, colours) = (
        shown.iter().map(|&bin| khz(bin)).collect::<Vec<_>>(),
        Colours("Level (dB)", top - 45.0..top),
    );
    let mut plots = Vec::new();
    for (name, plane, x) in [
        ("horizontal", horizontal, "Azimuth (degrees)"),
        ("median", median, "Degrees from the front, over the top"),
    ] {
        for (index, kind) in ["measured", "modelled"].into_iter().enumerate() {
            let columns: Vec<Vec<f64>> = plane
                .cues
                .iter()
                .map(|cues| shown.iter().map(|&bin| cues[index].left_db[bin]).collect())
                .collect();
            let labels = Labels { title: &format!("The {name} plane, {kind}"), x, y: KHZ };
            plots.push((
                format!("{name}-plane-{kind}"),
                heat_map(labels, &colours, &plane.angles_deg, &frequencies, &columns)?,
            ));
        }
    }
    Ok(Section {
        title: "Measured beside modelled",
        explanation: format!("The left ear, as measured and as {} plays it.", label(best)),
        plots,
    })
}

fn interaural(best: &Row, horizontal: &Plane) -> Result<Section> {
    let plot = |name: &str, title: &str, y: &str, cue: fn(&Cues) -> f64| {
        let curve = |index: usize| {
            horizontal
                .angles_deg
                .iter()
                .zip(&horizontal.cues)
                .map(|(&angle, cues)| (angle, cue(&cues[index])))
                .collect()
        };
        let svg = lines(
            Labels { title, x: "Azimuth (degrees)", y },
            &[("measured".into(), curve(0)), (label(best), curve(1))],
        )?;
        anyhow::Ok((format!("{name}-against-azimuth"), svg))
    };
    Ok(Section {
        title: "ITD and ILD against azimuth",
        explanation: "In the horizontal plane; positive when the left ear is earlier, or louder."
            .into(),
        plots: vec![
            plot("itd", "Interaural time difference", "Microseconds", |cues| cues.itd_us)?,
            plot("ild", "Interaural level difference", "dB", |cues| cues.ild_db)?,
        ],
    })
}

fn by_frequency(analysis: &Analysis, name: String, values: impl Iterator<Item = f64>) -> Curve {
    (name, analysis.frequencies_hz.iter().map(|hz| hz / 1000.0).zip(values).collect())
}

fn phase(trial: &Trial<'_>, analysis: &Analysis) -> Result<Section> {
    let (spectral, spherical) = (&analysis.spectral_unwrap, &analysis.spherical_unwrap);
    let map = |name: &str, title: &str, phases_rad: &[f64], shown: fn(f64) -> f64| {
        let dots: Vec<[f64; 3]> = trial
            .truth
            .directions()
            .iter()
            .zip(phases_rad)
            .map(|(&direction, phase)| dot(direction, shown(phase / TAU)))
            .collect();
        anyhow::Ok((
            format!("phase-{name}"),
            sphere_map(
                title,
                &Colours("Phase (turns)", span(dots.iter().map(|dot| dot[2]))),
                &dots,
            )?,
        ))
    };
    let curves =
        [("along frequency", spectral), ("on the sphere", spherical)].map(|(name, unwrapping)| {
            by_frequency(analysis, name.into(), unwrapping.discontinuity_percent.iter().copied())
        });
    Ok(Section {
        title: "Wrapped beside unwrapped phase",
        explanation: format!(
            "The left ear at {:.1} kHz. A discontinuity is a pair of neighbours more than half a turn apart.",
            analysis.phase_map_hz / 1000.0
        ),
        plots: vec![
            map("wrapped", "Wrapped", &spherical.phases_rad, |turns| turns - turns.round())?,
            map(
                "unwrapped-on-the-sphere",
                "Unwrapped on the sphere",
                &spherical.phases_rad,
                |turns| turns,
            )?,
            map(
                "unwrapped-along-frequency",
                "Unwrapped along frequency",
                &spectral.phases_rad,
                |turns| turns,
            )?,
            (
                "phase-discontinuities".into(),
                lines(
                    Labels { title: "Discontinuities after unwrapping", x: KHZ, y: "Percent" },
                    &curves,
                )?,
            ),
        ],
    })
}

fn harmonics(analysis: &Analysis) -> Result<Section> {
    let counting = |count: usize| (0..count).map(|n| n as f64).collect::<Vec<_>>();
    let stride = analysis.frequencies_hz.len().div_ceil(72);
    let khz: Vec<f64> =
        analysis.frequencies_hz.iter().step_by(stride).map(|hz| hz / 1000.0).collect();
    let (mut plots, mut curves) = (Vec::new(), Vec::new());
    for spectrum in &analysis.spectra {
        let relative_db = |energies: &Vec<f64>| {
            let most = energies.iter().copied().fold(0.0, f64::max);
            energies.iter().map(|energy| 10.0 * (energy / most).log10()).collect()
        };
        let columns: Vec<Vec<f64>> =
            spectrum.energies.iter().step_by(stride).map(relative_db).collect();
        let labels =
            Labels { title: &format!("SH spectrum, {}", spectrum.method), x: KHZ, y: "Degree" };
        let svg = heat_map(
            labels,
            &Colours("Energy (dB)", -40.0..0.0),
            &khz,
            &counting(columns[0].len()),
            &columns,
        )?;
        plots.push((format!("sh-spectrum-{}", spectrum.method), svg));
        for (share, orders) in [(90, &spectrum.order_90), (99, &spectrum.order_99)] {
            curves.push(by_frequency(
                analysis,
                format!("{} {share}%", spectrum.method),
                orders.iter().map(|&order| order as f64),
            ));
        }
    }
    plots.push((
        "order-holding-the-energy".into(),
        lines(Labels { title: "The order that holds the energy", x: KHZ, y: "Order" }, &curves)?,
    ));
    let (fitted, present) = (analysis.aliasing.len(), analysis.aliasing[0].len());
    let columns: Vec<Vec<f64>> = (0..present)
        .map(|from| analysis.aliasing.iter().map(|row| 10.0 * row[from].log10()).collect())
        .collect();
    let labels = Labels {
        title: &format!("Aliasing into a fit of order {}", fitted - 1),
        x: "Degree in the head",
        y: "Degree in the fit",
    };
    plots.push((
        "aliasing-map".into(),
        heat_map(
            labels,
            &Colours("Share (dB)", -80.0..0.0),
            &counting(present),
            &counting(fitted),
            &columns,
        )?,
    ));
    Ok(Section {
        title: "The SH spectrum",
        explanation: "The left ear's energy in each degree, relative to the strongest at that frequency; and what this grid mistakes for lower degrees.".into(),
        plots,
    })
}
