//! Turns measurements as people have them into a set that can be fitted, and says what it did.

use nalgebra::{Matrix3, Vector3};

use super::{Credits, DISTANCES_M, HrirSet, check_rate, check_size, window};
use crate::error::{Error, Result};
use crate::geometry::{Direction, Ear, grid};

/// Fewer directions than this cannot show the ear's filtering.
const FEW_DIRECTIONS: usize = 13;

pub(super) struct Measurements {
    /// Direction and distance; `None` where the file gives no usable position.
    pub places: Vec<Option<(Direction, f64)>>,
    /// Measurements by ears by taps.
    pub samples: Vec<f64>,
    pub taps: usize,
    pub sample_rate_hz: f64,
}

/// A measurement that is still in the running.
#[derive(Clone, Copy)]
struct Kept {
    index: usize,
    direction: Direction,
    distance_m: f64,
}

pub(super) fn screen(
    measurements: Measurements,
    credits: Credits,
    mut warnings: Vec<String>,
) -> Result<HrirSet> {
    check_size(measurements.places.len(), measurements.taps)?;
    check_rate(measurements.sample_rate_hz)?;
    let kept = usable(&measurements, &mut warnings)?;
    let kept = at_one_distance(kept, &mut warnings);
    let kept = without_repeats(kept, &mut warnings);

    let mut distance_m = median(kept.iter().map(|kept| kept.distance_m));
    if !DISTANCES_M.contains(&distance_m) {
        warnings.push(format!("a source distance of {distance_m} m cannot be right; taking 1.5 m"));
        distance_m = 1.5;
    }
    let Measurements { mut samples, taps, sample_rate_hz, .. } = measurements;
    for (to, kept) in kept.iter().enumerate() {
        samples.copy_within(2 * kept.index * taps..2 * (kept.index + 1) * taps, 2 * to * taps);
    }
    samples.truncate(2 * kept.len() * taps);
    let directions = kept.iter().map(|kept| kept.direction).collect();
    let mut set =
        HrirSet { directions, samples, taps, sample_rate_hz, distance_m, credits, warnings };
    refuse_rooms(&set)?;
    set.warnings
        .extend(coverage_warning(&set.directions).into_iter().chain(swapped_ears_warning(&set)));
    Ok(set)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn energy(response: &[f64]) -> f64 {
    response.iter().map(|sample| sample * sample).sum()
}

/// Drops measurements without a position, and those with an ear that is not finite, or is 80 dB
/// below or 60 dB above the usual.
fn usable(measurements: &Measurements, warnings: &mut Vec<String>) -> Result<Vec<Kept>> {
    let energies: Vec<f64> = measurements.samples.chunks(measurements.taps).map(energy).collect();
    let usual = median(energies.iter().copied().filter(|energy| energy.is_normal()));
    let alive = |energy: &f64| energy.is_normal() && (1e-8..1e6).contains(&(energy / usual));
    let keep = |(index, place): (usize, &Option<(Direction, f64)>)| {
        let (direction, distance_m) = (*place)?;
        let sound = energies[2 * index..][..2].iter().all(alive) && direction.0.sum().is_finite();
        sound.then_some(Kept { index, direction, distance_m })
    };
    let kept: Vec<Kept> = measurements.places.iter().enumerate().filter_map(keep).collect();
    let all = measurements.places.len();
    if kept.is_empty() {
        return Err(Error::invalid("every measurement is silent, holds NaN or has no direction"));
    } else if kept.len() < all {
        let first =
            kept.iter().enumerate().position(|(at, kept)| kept.index != at).unwrap_or(kept.len());
        warnings.push(format!(
            "dropped {} of {all} measurements that are dead, hold NaN or have no direction (the first is number {})",
            all - kept.len(),
            first + 1
        ));
    }
    Ok(kept)
}

/// Of several spheres of measurements, keeps the one with most directions, or else the farthest.
fn at_one_distance(kept: Vec<Kept>, warnings: &mut Vec<String>) -> Vec<Kept> {
    let directions: Vec<Direction> = kept.iter().map(|kept| kept.direction).collect();
    let firsts = grid::first_occurrences(&directions);
    let apart = |a: f64, b: f64| a.max(b) > 1.03 * a.min(b);
    // Loudspeakers at uneven distances are still one layer: no direction comes again further off.
    if !kept
        .iter()
        .zip(&firsts)
        .any(|(again, &first)| apart(again.distance_m, kept[first].distance_m))
    {
        return kept;
    }
    let mut sorted = kept;
    sorted.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
    let spheres: Vec<&[Kept]> =
        sorted.chunk_by(|a, b| !apart(a.distance_m, b.distance_m)).collect();
    let mut chosen = spheres
        .iter()
        .max_by_key(|sphere| sphere.len())
        .map_or(Vec::new(), |sphere| sphere.to_vec());
    if spheres.len() > 1 {
        let (count, distance_m) = (spheres.len(), chosen[0].distance_m);
        warnings.push(format!(
            "measured at {count} distances; using the {} directions at {distance_m:.2} m",
            chosen.len()
        ));
    }
    chosen.sort_by_key(|kept| kept.index);
    chosen
}

/// Keeps the first of repeats. Their mean would comb wherever the head had moved between them.
fn without_repeats(kept: Vec<Kept>, warnings: &mut Vec<String>) -> Vec<Kept> {
    let directions: Vec<Direction> = kept.iter().map(|kept| kept.direction).collect();
    let firsts = grid::first_occurrences(&directions);
    let distinct: Vec<Kept> =
        (0..kept.len()).filter(|&at| firsts[at] == at).map(|at| kept[at]).collect();
    // A pole listed at every azimuth is how many grids are written, and nothing to warn of.
    let repeats = (0..kept.len())
        .filter(|&at| firsts[at] != at && directions[at].0.z.abs() < 0.999_999)
        .count();
    if repeats > 0 {
        warnings.push(format!(
            "{repeats} of {} measurements repeat a direction; using the first of each",
            kept.len()
        ));
    }
    distinct
}

fn refuse_rooms(set: &HrirSet) -> Result<()> {
    let energy = window::energy_over_time(set);
    let late = window::onset(&energy) + (window::LONGEST_S * set.sample_rate_hz) as usize;
    let share = energy.iter().skip(late).sum::<f64>() / energy.iter().sum::<f64>();
    if share < 0.03 {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "these are room responses (BRIRs), not an anechoic head: {:.0}% of their energy comes more than 20 ms after the direct sound",
        100.0 * share
    )))
}

fn coverage_warning(directions: &[Direction]) -> Option<String> {
    let count = directions.len();
    let spread: Matrix3<f64> =
        directions.iter().map(|d| d.0 * d.0.transpose()).sum::<Matrix3<f64>>() / count as f64;
    let heights = Vector3::from_fn(|axis, _| spread[(axis, axis)].sqrt());
    let centre = directions.iter().map(|d| d.0).sum::<Vector3<f64>>() / count as f64;
    if count < FEW_DIRECTIONS {
        Some(format!(
            "so few directions (only {count}) give just a rough impression of those between them"
        ))
    } else if heights.z < 0.05 {
        Some("measured in the horizontal plane only: it has no elevation cues".into())
    } else if (spread - centre * centre.transpose()).symmetric_eigenvalues().min() < 0.0025 {
        Some("measured in one plane only: directions outside it are guessed".into())
    } else {
        None
    }
}

/// Receiver positions are often listed the wrong way round, so the data decides whether to warn.
fn swapped_ears_warning(set: &HrirSet) -> Option<String> {
    let lateral = (0..set.directions.len()).filter(|&index| set.directions[index].0.y.abs() > 0.5);
    let louder_near_db = median(lateral.map(|index| {
        let [left, right] = Ear::BOTH.map(|ear| energy(set.response(index, ear)));
        10.0 * (left / right).log10() * set.directions[index].0.y.signum()
    }));
    (louder_near_db < -1.0).then(|| {
        "receiver 0 is played as the left ear, but is louder for sources on the right: the ears may be swapped or the azimuths mirrored".into()
    })
}
