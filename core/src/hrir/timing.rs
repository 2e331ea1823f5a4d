//! Moves all responses of a set in time, alike.

use super::{HrirSet, window};
use crate::geometry::{Ear, grid};

/// Longer than sound takes from the nearer ear to the centre of the head.
const REACH_S: f64 = 1e-3;

/// Simulations refer their phase to the centre of the head, so the nearer ear hears the sound
/// before time zero, at the end of the buffer. Turns the buffers round if that is so: if their
/// energy rises again at the end, and goes on at the start.
pub(super) fn make_causal(samples: &mut [f64], taps: usize, sample_rate_hz: f64) {
    let early = ((REACH_S * sample_rate_hz) as usize).min(taps / 4);
    let energy = |first: usize, count: usize| {
        let part = samples.chunks(taps).flat_map(|response| &response[first..][..count]);
        part.filter(|sample| sample.is_finite()).map(|sample| sample * sample).sum::<f64>()
    };
    let [start, before, end] =
        [0, taps - 2 * early, taps - early].map(|first| energy(first, early));
    if end > 4.0 * before && end.min(start) > 0.002 * energy(0, taps) {
        samples.chunks_mut(taps).for_each(|response| response.rotate_right(early));
    }
}

impl HrirSet {
    /// This set with the common delay of `other`, another measurement of the head, to a sample.
    pub(crate) fn timed_like(mut self, other: &Self) -> Self {
        let [own, others] =
            [&self, other].map(|set| window::onset(&window::energy_over_time(set)) as isize);
        let reach = (REACH_S * self.sample_rate_hz) as isize;
        let pairs: Vec<[&[f64]; 2]> = grid::nearest_to_spiral(&self.directions, 50)
            .into_iter()
            .map(|index| (index, grid::nearest(&other.directions, self.directions[index])))
            .flat_map(|(a, b)| Ear::BOTH.map(|ear| [self.response(a, ear), other.response(b, ear)]))
            .collect();
        let sample = |response: &[f64], at: isize| *response.get(at as usize).unwrap_or(&0.0);
        let likeness = |delay: isize| -> f64 {
            let of_pair = |&[a, b]: &[&[f64]; 2]| {
                (own - reach..own + 3 * reach)
                    .map(|at| sample(a, at) * sample(b, at + delay))
                    .sum::<f64>()
            };
            pairs.iter().map(of_pair).sum()
        };
        let delays = (-reach..=reach).map(|step| others - own + step);
        let best = delays.map(|delay| (likeness(delay), delay)).max_by(|a, b| a.0.total_cmp(&b.0));
        let delay = best.map_or(0, |best| best.1);
        let taps = self.taps.saturating_add_signed(delay).max(1);
        let moved = |response| (0..taps as isize).map(move |at| sample(response, at - delay));
        self.samples = self.samples.chunks(self.taps).flat_map(moved).collect();
        Self { taps, ..self }
    }
}
