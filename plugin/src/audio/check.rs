//! The channel check: a burst of pink noise from each loudspeaker in turn, in place of the input.

use std::sync::atomic::Ordering::Relaxed;

use tragus_core::Scene;

use super::{Piece, RAMP_S, Ramp};
use crate::live::Live;

const TURN_S: f64 = 0.9;
const BURST_S: f64 = 0.7;

pub(super) struct ChannelCheck {
    /// The check's share of the input.
    share: Ramp,
    channel: usize,
    /// Samples into this channel's turn.
    position: usize,
    random: fastrand::Rng,
    poles: [f32; 3],
}

impl Default for ChannelCheck {
    fn default() -> Self {
        Self {
            share: Ramp::default(),
            channel: 0,
            position: 0,
            random: fastrand::Rng::with_seed(1),
            poles: [0.0; 3],
        }
    }
}

impl ChannelCheck {
    pub fn play(
        &mut self,
        live: &Live,
        scene: &Scene,
        inputs: &mut [Piece],
        count: usize,
        sample_rate_hz: f64,
    ) {
        self.share.aim(live.checking.load(Relaxed).into(), RAMP_S * sample_rate_hz);
        let share = self.share.advance(count);
        if share.is_zero() {
            (self.channel, self.position) = (0, 0);
            return;
        }
        for at in 0..count {
            let share = share.at(at as i32);
            inputs.iter_mut().for_each(|input| input[at] *= 1.0 - share);
            // Unused and muted channels have no turn.
            while self.position == 0
                && self.channel < inputs.len()
                && scene.sources[self.channel].gain == 0.0
            {
                self.channel += 1;
            }
            let Some(input) = inputs.get_mut(self.channel) else { continue };
            let time_s = self.position as f64 / sample_rate_hz;
            input[at] += share
                * (time_s.min(BURST_S - time_s) / RAMP_S).clamp(0.0, 1.0) as f32
                * self.pink_noise();
            (self.channel, self.position) = if time_s < TURN_S {
                (self.channel, self.position + 1)
            } else {
                (self.channel + 1, 0)
            };
        }
        live.checked.store(self.channel, Relaxed);
        if self.channel >= inputs.len() {
            live.checking.store(false, Relaxed);
        }
    }

    /// Three low-passes a decade apart, at about -26 dBFS.
    fn pink_noise(&mut self) -> f32 {
        let white = self.random.f32() - 0.5;
        for (state, (pole, gain)) in
            self.poles.iter_mut().zip([(0.995, 0.1), (0.95, 0.32), (0.55, 1.0)])
        {
            *state = pole * *state + gain * white;
        }
        0.06 * self.poles.iter().sum::<f32>()
    }
}
