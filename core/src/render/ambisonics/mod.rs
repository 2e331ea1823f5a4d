//! Plays an Ambisonic scene. The decoder's filters are turned against the head, not the signals,
//! so a channel is a slot like any other and turns with the same crossfade.

mod decoder;
mod format;

use arrayvec::ArrayVec;

pub use format::Ambisonics;

use super::points::{PointFilters, Voicing};
use super::resampler::Resampler;
use crate::geometry::Pose;
use crate::kernels::{Aligned, Kernels, Term};
use crate::model::{Form, Taps};
use crate::sh::{self, Rotator};
use decoder::{Decoder, TERMS};

/// Nothing here allocates after `new`.
pub(super) struct FieldFilters {
    kernels: Kernels,
    harmonics: usize,
    /// Floats in one filter pair.
    width: usize,
    /// Tones by powers of the head's growth by harmonics.
    decoders: Aligned<f32>,
    /// By harmonics, for `voicing`.
    decoder: Aligned<f32>,
    voicing: Option<Voicing>,
    rotator: Rotator,
    pose: Option<Pose>,
    filter: Aligned<f32>,
}

impl FieldFilters {
    pub fn new(
        kernels: Kernels,
        order: usize,
        form: &Form,
        points: &mut PointFilters,
        resampler: &mut Resampler,
    ) -> Self {
        let (harmonics, width) = (sh::count(order), 2 * resampler.taps());
        let mut decoders = Aligned::zeroed(Voicing::TONES.len() * TERMS * harmonics * width);
        let decoder = Decoder::new(order);
        let filters =
            Voicing::TONES.into_iter().flat_map(|tone| decoder.filters(form, points, tone));
        for (row, taps) in decoders.chunks_mut(width).zip(filters) {
            row.copy_from_slice(bytemuck::cast_slice(resampler.resample(Taps::new(&taps)).taps));
        }
        Self {
            decoder: Aligned::zeroed(harmonics * width),
            voicing: None,
            rotator: Rotator::new(order),
            pose: None,
            filter: Aligned::zeroed(width),
            kernels,
            harmonics,
            width,
            decoders,
        }
    }

    /// The filter pair of one input channel.
    pub fn filter(
        &mut self,
        channel: usize,
        format: Ambisonics,
        gain: f32,
        pose: Pose,
        voicing: Voicing,
    ) -> Taps<'_> {
        if self.voicing.replace(voicing) != Some(voicing) {
            let term = |at: usize| {
                let tone = if at < TERMS { 1.0 - voicing.neutral } else { voicing.neutral };
                (tone * voicing.growth.powi((at % TERMS) as i32), at * self.harmonics * self.width)
            };
            let terms: ArrayVec<Term, { 2 * TERMS }> =
                (0..2 * TERMS).map(term).filter(|term| term.0.abs() > 1e-9).collect();
            self.kernels.mix(&terms, &self.decoders, &mut self.decoder);
        }
        if self.pose.replace(pose) != Some(pose) {
            self.rotator.turn(pose);
        }
        let mut terms = ArrayVec::<Term, 15>::new();
        if let Some((harmonic, scale)) =
            format.harmonic(channel).filter(|&(harmonic, _)| harmonic < self.harmonics)
        {
            let mix = self
                .rotator
                .mix_of(harmonic)
                .map(|(row, weight)| (gain * (scale * weight) as f32, row * self.width));
            terms.extend(mix.filter(|term| term.0.abs() > 1e-9));
        }
        self.kernels.mix(&terms, &self.decoder, &mut self.filter);
        Taps::new(bytemuck::cast_slice(&self.filter))
    }
}
