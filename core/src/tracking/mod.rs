//! From a tracker's bytes to a smoothly moving pose. There are no sockets here.

mod adm;
mod calibration;
mod correction;
mod follower;
mod midi;
mod opentrack;
mod osc;
mod presets;

pub use adm::{Object, UNIT_DISTANCE_M};
pub use calibration::calibrate;
pub use correction::Correction;
pub use follower::{Follower, Glide, Interpolate, Smoothing};
pub use midi::{MidiDecoder, SUPPERWARE_START, SUPPERWARE_STOP};
pub use opentrack::{OPENTRACK_PORT, decode_opentrack};
pub use osc::{MAX_PACKET_BYTES, OSC_PORT, OscDecoder};
pub use presets::{PRESETS, Preset};

use crate::geometry::{Pose, Position};

/// What a packet says.
#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    /// The head's rotation, before any [`Correction`].
    Pose(Pose),
    /// The head's position.
    Position(Position),
    /// The pose of now is to be straight ahead.
    Recentre,
    /// The object with this index, from 0, has changed.
    Object(usize, Object),
    /// A sound message at an address, or with arguments, that mean nothing here.
    NotUnderstood(String),
}

/// A packet that is cut short, oversized, nested too deep, or holds impossible numbers. Nothing in
/// it takes effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Damaged;
