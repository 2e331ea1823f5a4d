//! Turns values that arrive now and then into values that move steadily.

use crate::geometry::{Direction, Pose, Position};

/// How long a lone change takes, and the interval expected of a sender that has just begun.
const FIRST_INTERVAL_S: f64 = 0.02;
/// After a longer pause than this, a change is a lone one.
const LONGEST_INTERVAL_S: f64 = 0.1;

/// A value that has a shortest way to another.
pub trait Interpolate: Copy + PartialEq {
    /// A `fraction` of that way.
    #[must_use]
    fn part_way(self, other: Self, fraction: f64) -> Self;
}

macro_rules! interpolate_by_towards {
    ($($type:ty),*) => {$(
        impl Interpolate for $type {
            fn part_way(self, other: Self, fraction: f64) -> Self {
                self.towards(other, fraction)
            }
        }
    )*};
}
interpolate_by_towards!(Pose, Position, Direction);

impl Interpolate for f64 {
    fn part_way(self, other: Self, fraction: f64) -> Self {
        self + (other - self) * fraction
    }
}

/// Moves to each new target at a steady speed, timed to arrive as the next is expected. Steady
/// motion that is sent in steps, by a tracker or by a host's automation, comes out steady again.
#[derive(Debug, Clone, Copy)]
pub struct Glide<T> {
    value: T,
    target: T,
    remaining_s: f64,
    since_change_s: f64,
    interval_s: f64,
}

impl<T: Interpolate> Glide<T> {
    /// At rest at `value`.
    pub fn new(value: T) -> Self {
        Self {
            value,
            target: value,
            remaining_s: 0.0,
            since_change_s: f64::INFINITY,
            interval_s: FIRST_INTERVAL_S,
        }
    }

    /// The value after `step_s` more on the way to `target`; an infinite step is a jump.
    pub fn follow(&mut self, target: T, step_s: f64) -> T {
        if target != self.target {
            let lone = self.since_change_s > LONGEST_INTERVAL_S;
            self.interval_s = if lone {
                FIRST_INTERVAL_S
            } else {
                self.interval_s.part_way(self.since_change_s, 0.2)
            };
            (self.target, self.remaining_s, self.since_change_s) = (target, self.interval_s, 0.0);
        }
        self.value = if step_s >= self.remaining_s {
            target
        } else {
            self.value.part_way(target, step_s / self.remaining_s)
        };
        self.remaining_s = (self.remaining_s - step_s).max(0.0);
        self.since_change_s += step_s;
        self.value
    }
}

/// How a tracker's poses are steadied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Smoothing {
    /// The delay of a second-order low-pass after the glide. At 0 there is no glide either, nor
    /// prediction: each pose is used as it comes.
    pub smoothing_s: f64,
    /// How far ahead the smoothed motion is carried on.
    pub prediction_s: f64,
}

impl Default for Smoothing {
    fn default() -> Self {
        Self { smoothing_s: 0.015, prediction_s: 0.015 }
    }
}

/// Follows a tracker's poses. Does not allocate.
#[derive(Debug, Clone, Copy)]
pub struct Follower {
    glide: Glide<Pose>,
    stages: [Pose; 2],
}

impl Follower {
    /// At rest at `pose`.
    pub fn new(pose: Pose) -> Self {
        Self { glide: Glide::new(pose), stages: [pose; 2] }
    }

    /// The pose after `step_s` more, given the last one that arrived.
    pub fn follow(&mut self, latest: Pose, step_s: f64, smoothing: Smoothing) -> Pose {
        if smoothing.smoothing_s <= 0.0 || step_s.is_infinite() {
            *self = Self::new(latest);
        }
        let glided = self.glide.follow(latest, step_s);
        // Coming exactly to rest lets the engine stop making filters.
        if glided == latest && self.stages.iter().all(|stage| stage.angle_deg(latest) < 1e-3) {
            self.stages = [latest; 2];
            return latest;
        }
        let stage_s = smoothing.smoothing_s / 2.0;
        let share = step_s / (step_s + stage_s);
        self.stages[0] = self.stages[0].towards(glided, share);
        self.stages[1] = self.stages[1].towards(self.stages[0], share);
        // In steady motion the first stage is `stage_s` ahead of the second, which gives the speed.
        self.stages[1].towards(self.stages[0], (smoothing.prediction_s / stage_s).min(8.0))
    }
}
