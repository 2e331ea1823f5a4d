//! Fits the interaural delay to the listener's head, by a pure delay that leaves the colour alone.

use std::f64::consts::{PI, TAU};

use super::survey::Survey;
use crate::geometry::{Direction, Ear};
use crate::hrir::cues::itd_s;
use crate::sh::{self, Harmonics};

const ORDER: usize = 5;
/// From a small child's head to a very large adult's.
const MOST_CHANGE: f64 = 0.3;

/// The head's own interaural delay, as a smooth function of direction.
pub(super) struct HeadSize {
    harmonics: Harmonics,
    /// In samples, positive when the left ear leads.
    coefficients: [f64; sh::count(ORDER)],
}

impl HeadSize {
    pub fn unmeasured() -> Self {
        Self { harmonics: Harmonics::new(ORDER), coefficients: [0.0; sh::count(ORDER)] }
    }

    pub fn measure(&mut self, survey: &Survey, sample_rate_hz: f64) {
        let bin_hz = sample_rate_hz / (2 * (survey.bins() - 1)) as f64;
        for (ears, &direction) in survey.spectra.iter().zip(&survey.directions) {
            let share = itd_s(&ears.left, &ears.right, bin_hz) * sample_rate_hz * 4.0 * PI
                / survey.directions.len() as f64;
            let values = self.harmonics_at(direction);
            self.coefficients.iter_mut().zip(values).for_each(|(sum, value)| *sum += share * value);
        }
    }

    fn harmonics_at(&self, direction: Direction) -> [f64; sh::count(ORDER)] {
        let mut values = [0.0; sh::count(ORDER)];
        self.harmonics.evaluate(direction.0, &mut values);
        values
    }

    /// The share by which a head of `circumference_cm` exceeds one of `radius_m`.
    pub fn growth(circumference_cm: f64, radius_m: f64) -> f32 {
        (circumference_cm / (100.0 * TAU * radius_m) - 1.0).clamp(-MOST_CHANGE, MOST_CHANGE) as f32
    }

    /// The ear that hears a direction later, and by how many samples. Only that ear is moved, so a
    /// smaller head never needs sound before its first arrival.
    pub fn later_ear(&self, direction: Direction) -> (Ear, f32) {
        let itd: f64 = self
            .harmonics_at(direction)
            .iter()
            .zip(&self.coefficients)
            .map(|(value, c)| value * c)
            .sum();
        (if itd > 0.0 { Ear::Right } else { Ear::Left }, itd.abs() as f32)
    }
}
