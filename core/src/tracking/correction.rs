use crate::geometry::{Pose, Position};

/// What turns a sender's idea of a pose into the head's.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Correction {
    /// Negates yaw, pitch and roll.
    pub flips: [bool; 3],
    /// The sender describes the scene's rotation and not the head's.
    pub inverse: bool,
    /// The rotation from the head's axes to the tracker's, found by [`calibrate`](super::calibrate).
    pub mounting: Pose,
    /// The pose as it was sent when the listener last looked straight ahead.
    pub centre: Pose,
    /// The position as it was sent then.
    pub origin: Position,
}

impl Correction {
    fn with_signs(&self, sent: Pose) -> Pose {
        let mut pose = sent;
        if self.flips != [false; 3] {
            let angles = sent.to_degrees();
            let [yaw, pitch, roll] =
                [0, 1, 2].map(|axis| if self.flips[axis] { -angles[axis] } else { angles[axis] });
            pose = Pose::from_degrees(yaw, pitch, roll);
        }
        if self.inverse { pose.inverse() } else { pose }
    }

    /// The head's pose.
    pub fn pose(&self, sent: Pose) -> Pose {
        let since_centre = self.with_signs(self.centre).inverse().then(self.with_signs(sent));
        self.mounting.inverse().then(since_centre).then(self.mounting)
    }

    /// The head's position, with the listener's straight ahead as x. A sender that knows positions
    /// has the head's own axes, so its `mounting` stands for reversed signs and turns no position.
    pub fn position(&self, sent: Position) -> Position {
        let ahead = self.mounting.inverse().then(self.with_signs(self.centre)).then(self.mounting);
        Position::of(ahead.0.inverse_transform_vector(&(sent.vector() - self.origin.vector())))
    }
}
