use std::time::{Duration, Instant};

/// The rate is counted over this long, and a tracker that sends nothing for as long is silent.
const WINDOW: Duration = Duration::from_secs(1);

/// What the editor says of the tracker.
#[derive(Debug, Clone, Default)]
pub struct Status {
    /// Why the port is not open.
    pub trouble: Option<String>,
    /// Who sent the last pose; `None` until one has come.
    pub sender: Option<String>,
    /// Poses a second; 0 until that is known.
    pub rate_hz: u32,
    pub silent: bool,
    pub not_understood: Option<String>,
    pub damaged: u64,
    last_pose: Option<Instant>,
    /// When counting began, and the poses since.
    counting: Option<(Instant, u64)>,
}

impl Status {
    pub(super) fn count_poses(&mut self, poses: u64, sender: impl FnOnce() -> String) {
        if poses > 0 {
            (self.last_pose, self.silent) = (Some(Instant::now()), false);
            match &mut self.counting {
                Some((_, count)) => *count += poses,
                // The sender is read once a window, so that one message for each axis does not flicker.
                None => (self.counting, self.sender) = (Some((Instant::now(), 0)), Some(sender())),
            }
        }
    }

    pub(super) fn tick(&mut self, trouble: Option<String>) {
        self.trouble = trouble;
        self.silent = self.last_pose.is_some_and(|last| last.elapsed() > WINDOW);
        if let Some((since, count)) = self.counting.take_if(|(since, _)| since.elapsed() >= WINDOW)
        {
            self.rate_hz = (count as f64 / since.elapsed().as_secs_f64()).round() as u32;
        }
    }

    pub(super) fn looks_like(&self, other: &Self) -> bool {
        (&self.trouble, &self.sender, self.rate_hz, self.silent, &self.not_understood, self.damaged)
            == (
                &other.trouble,
                &other.sender,
                other.rate_hz,
                other.silent,
                &other.not_understood,
                other.damaged,
            )
    }
}
