/// A gain that moves in a straight line to each new target, from the very sample it is given on.
#[derive(Clone, Copy, Default)]
pub(super) struct Ramp {
    /// `None` until the first target, which it takes at once.
    target: Option<f32>,
    step: f32,
    remaining: i32,
}

impl Ramp {
    pub fn aim(&mut self, target: f32, samples: f64) {
        if self.target.is_some_and(|old| old != target) {
            let (now, remaining) = (self.at(-1), samples as i32 + 1);
            (self.step, self.remaining) = ((target - now) / remaining as f32, remaining);
        }
        self.target = Some(target);
    }

    /// The gain for the sample `offset` from now.
    pub fn at(self, offset: i32) -> f32 {
        self.target.unwrap_or(0.0) - self.step * (self.remaining - 1 - offset).max(0) as f32
    }

    pub fn is_zero(self) -> bool {
        self.remaining == 0 && self.at(0) == 0.0
    }

    /// Moves on, and returns the ramp as it was.
    pub fn advance(&mut self, samples: usize) -> Self {
        let before = *self;
        self.remaining = (self.remaining - samples as i32).max(0);
        before
    }
}
