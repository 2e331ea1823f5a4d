//! The filter pairs of point sources: the model, with tone, size and distance applied.

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::distance::{Distance, NEAREST_M};
use super::size::HeadSize;
use super::survey::{OVERSAMPLING, Survey};
use super::tone::NeutralTone;
use crate::geometry::{Direction, Ear, PerEar, grid};
use crate::kernels::{Aligned, Kernels, LANES};
use crate::model::{Aim, Logs, Model, Synthesizer};

/// Enough directions for the diffuse field to settle within a tenth of a decibel.
const SURVEY_DIRECTIONS: usize = 192;

/// A source as the head meets it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub direction: Direction,
    /// `None` at the distance of the measurement.
    pub distance_m: Option<f64>,
    pub gain: f32,
}

impl Point {
    pub fn measured(direction: Direction) -> Self {
        Self { direction, distance_m: None, gain: 1.0 }
    }
}

/// The settings that shape every filter.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Voicing {
    /// From 0, raw, to 1.
    pub neutral: f32,
    /// The share by which the interaural delay grows.
    pub growth: f32,
    pub air: bool,
}

impl Voicing {
    /// Raw and neutral, with nothing else on.
    pub const TONES: [Self; 2] = [
        Self { neutral: 0.0, growth: 0.0, air: false },
        Self { neutral: 1.0, growth: 0.0, air: false },
    ];
}

pub(super) struct PointFilters {
    synthesizer: Synthesizer,
    distance: Distance,
    pub tone: NeutralTone,
    pub size: HeadSize,
    /// The level of the measurements, which neutral tone takes out.
    raw_gain: f32,
    taps: Aligned<Complex32>,
    /// The filter at the very centre of the head.
    centre: Aligned<Complex32>,
}

impl PointFilters {
    /// Also returns the diffuse field of the raw and of the neutral head.
    pub fn new(model: &Model, kernels: Kernels) -> (Self, [Survey; 2]) {
        let form = model.form();
        let mut filters = Self {
            synthesizer: Synthesizer::new(model, kernels),
            distance: Distance::new(form, model.info().distance_m),
            tone: NeutralTone::flat(form, model.info().head_radius_m),
            size: HeadSize::unmeasured(),
            raw_gain: 1.0,
            taps: Aligned::zeroed(form.taps),
            centre: Aligned::zeroed(form.taps),
        };
        let mut raw = filters.survey(SURVEY_DIRECTIONS, OVERSAMPLING, Voicing::TONES[0]);
        filters.tone.design(&raw);
        filters.size.measure(&raw, form.sample_rate_hz);
        filters.raw_gain = form.gain.abs().clamp(1e-12, 1e12) as f32;
        for ears in &mut raw.spectra {
            ears.left
                .iter_mut()
                .chain(&mut ears.right)
                .for_each(|bin| *bin *= f64::from(filters.raw_gain));
        }
        let neutral = filters.survey(SURVEY_DIRECTIONS, OVERSAMPLING, Voicing::TONES[1]);
        (filters, [raw, neutral])
    }

    /// Allocates.
    pub fn survey(&mut self, count: usize, oversampling: usize, voicing: Voicing) -> Survey {
        let (directions, mut filters) = (grid::spiral(count), Vec::new());
        for batch in directions.chunks(LANES) {
            let points: Vec<Point> = batch.iter().copied().map(Point::measured).collect();
            self.make(&points, voicing, |_, taps| filters.push(taps.to_vec()));
        }
        Survey::new(directions, &filters, oversampling * self.taps.len())
    }

    /// Makes the filters of up to `LANES` points at the model's rate, and hands each to `done` with
    /// its index. Does not allocate.
    pub fn make(
        &mut self,
        points: &[Point],
        voicing: Voicing,
        mut done: impl FnMut(usize, &[Complex32]),
    ) {
        // Within the head a source has less and less of a direction, and at its centre none. So it
        // can pass through, from one ear to the other, without a jump.
        let outside = |point: &Point| {
            point.distance_m.map_or(1.0, |distance_m| (distance_m / NEAREST_M).min(1.0) as f32)
        };
        if points.iter().any(|point| outside(point) < 1.0) {
            let centre = Point { distance_m: Some(NEAREST_M), ..Point::measured(Direction::FRONT) };
            let seen = self.evaluate(&[centre])[0];
            self.shape(0, &centre, seen, voicing);
            self.centre.copy_from_slice(&self.taps);
        }
        for (lane, (point, seen)) in points.iter().zip(self.evaluate(points)).enumerate() {
            self.shape(lane, point, seen, voicing);
            let outside = outside(point);
            if outside < 1.0 {
                let inside = (1.0 - outside) * point.gain;
                self.taps
                    .iter_mut()
                    .zip(&*self.centre)
                    .for_each(|(tap, centre)| *tap = *tap * outside + centre * inside);
            }
            done(lane, &self.taps);
        }
    }

    /// Returns the direction that each ear was evaluated at.
    fn evaluate(&mut self, points: &[Point]) -> ArrayVec<PerEar<Direction>, LANES> {
        let seen = |point: &Point| {
            PerEar::from_fn(|ear| match point.distance_m {
                Some(distance_m) => {
                    self.distance.seen_from(ear, point.direction, distance_m.max(NEAREST_M))
                }
                None => point.direction,
            })
        };
        let directions: ArrayVec<_, LANES> = points.iter().take(LANES).map(seen).collect();
        self.synthesizer.evaluate(&directions);
        directions
    }

    fn shape(&mut self, lane: usize, point: &Point, seen: PerEar<Direction>, voicing: Voicing) {
        let gain = if voicing.neutral < 1.0 {
            point.gain * self.raw_gain.powf(1.0 - voicing.neutral)
        } else {
            point.gain
        };
        let later = (voicing.growth != 0.0).then(|| self.size.later_ear(point.direction));
        for ear in Ear::BOTH {
            let delay_samples =
                later.filter(|later| later.0 == ear).map_or(0.0, |later| later.1 * voicing.growth);
            let aim =
                Aim { from_centre: point.direction, from_ear: seen[ear], gain, delay_samples };
            let mut logs = Logs::default();
            let mut bass_gain = gain;
            if let Some(distance_m) = point.distance_m {
                self.distance.add_to(
                    &mut logs,
                    ear,
                    point.direction,
                    distance_m.max(NEAREST_M),
                    voicing.air,
                );
                bass_gain *=
                    logs.levels.iter().map(|(weight, row)| weight * row[0]).sum::<f32>().exp2();
            }
            if voicing.neutral > 0.0 {
                self.tone.add_to(&mut logs, voicing.neutral);
            }
            let spectrum = self.synthesizer.shape(lane, ear, &aim, &logs);
            if voicing.neutral > 0.0 {
                self.tone.extend_bass(
                    spectrum,
                    voicing.neutral,
                    point.direction.cos(ear.axis()),
                    bass_gain,
                    delay_samples,
                );
            }
        }
        self.synthesizer.taps(&mut self.taps);
    }
}
