//! Plays a headphone EQ: biquads for its parametric part, a long filter for the rest.

use super::fir::Fir;
use super::glide;
use crate::formats::{Biquad, HeadphoneEq};
use crate::geometry::{Ear, PerEar};
use crate::kernels::{Aligned, Kernels};

/// Nothing here allocates after `new`.
pub(super) struct Equalizer {
    gains: PerEar<f64>,
    /// Each with its two states.
    biquads: PerEar<Vec<(Biquad, [f64; 2])>>,
    fir: Option<Fir>,
    tail_samples: usize,
    /// The EQ's share of the output at the start and the end of this update.
    shares: [f32; 2],
    wide: Vec<f64>,
    wet: PerEar<Aligned<f32>>,
}

impl Equalizer {
    pub fn new(kernels: Kernels, eq: &HeadphoneEq, sample_rate_hz: f64, block: usize) -> Self {
        let biquads = PerEar::from_fn(|ear| {
            eq.biquads(ear, sample_rate_hz).map(|biquad| (biquad, [0.0; 2])).collect::<Vec<_>>()
        });
        let ringing =
            biquads.left.iter().chain(&biquads.right).map(|(biquad, _)| biquad.ringing_samples());
        let mut tail_samples = ringing.fold(0.0, f64::max).min(sample_rate_hz) as usize;
        let fir = eq.taps(sample_rate_hz).map(|taps| {
            tail_samples += taps.left.len().max(taps.right.len());
            Fir::new(kernels, block, &taps)
        });
        Self {
            gains: PerEar::from_fn(|ear| eq.preamp(ear)),
            shares: [0.0; 2],
            wide: vec![0.0; block],
            wet: PerEar::from_fn(|_| Aligned::zeroed(block)),
            biquads,
            fir,
            tail_samples,
        }
    }

    pub fn tail_samples(&self) -> usize {
        self.tail_samples
    }

    pub fn reset(&mut self) {
        self.biquads
            .left
            .iter_mut()
            .chain(&mut self.biquads.right)
            .for_each(|(_, state)| *state = [0.0; 2]);
        self.fir.iter_mut().for_each(Fir::reset);
    }

    pub fn update(&mut self, on: bool, jump: bool) {
        let target = f32::from(on);
        self.shares =
            if jump { [target; 2] } else { [self.shares[1], glide(self.shares[1], target)] };
        if self.shares[0] == 0.0 && on {
            self.reset();
        }
        // A dying resonance would end in denormals.
        for (_, state) in self.biquads.left.iter_mut().chain(&mut self.biquads.right) {
            if !(1e-20..1e20).contains(&(state[0].abs() + state[1].abs())) {
                *state = [0.0; 2];
            }
        }
    }

    /// Filters a run that starts at `position` within the update.
    pub fn process(&mut self, position: usize, left: &mut [f32], right: &mut [f32]) {
        if self.shares == [0.0; 2] {
            return;
        }
        let (length, block) = (left.len(), self.wide.len() as f32);
        for (ear, dry) in Ear::BOTH.into_iter().zip([&*left, &*right]) {
            let wide = &mut self.wide[..length];
            for (wide, &dry) in wide.iter_mut().zip(dry) {
                // Sample by sample through all sections, so that their recursions overlap in time.
                *wide = self.biquads[ear]
                    .iter_mut()
                    .fold(f64::from(dry) * self.gains[ear], |x, (biquad, state)| {
                        biquad.step(state, x)
                    });
            }
            self.wet[ear]
                .iter_mut()
                .zip(wide)
                .for_each(|(wet, wide)| *wet = if wide.abs() < 1e-20 { 0.0 } else { *wide as f32 });
        }
        if let Some(fir) = &mut self.fir {
            fir.process(&mut self.wet.left[..length], &mut self.wet.right[..length]);
        }
        let [from, to] = self.shares;
        for (ear, output) in Ear::BOTH.into_iter().zip([left, right]) {
            for ((sample, wet), at) in
                output.iter_mut().zip(&*self.wet[ear]).zip(position as i32 + 1..)
            {
                let share = from + (to - from) * at as f32 / block;
                *sample = share * wet + (1.0 - share) * *sample;
            }
        }
    }
}
