//! OpenTrack's "UDP over network": six doubles and no header.

use super::presets::YAW_RIGHT;
use super::{Damaged, Event};
use crate::geometry::Position;

/// Where OpenTrack sends unless it is told otherwise.
pub const OPENTRACK_PORT: u16 = 4242;

/// Centimetres to the left, up and back; then yaw to the right, pitch up and roll, in degrees.
///
/// # Errors
/// If the packet is not 48 bytes of plausible numbers.
pub fn decode_opentrack(packet: &[u8]) -> Result<Vec<Event>, Damaged> {
    let (&[a, b, c, d, e, f], []) = packet.as_chunks::<8>() else { return Err(Damaged) };
    let values @ [left, up, back, ..] = [a, b, c, d, e, f].map(f64::from_le_bytes);
    let pose = YAW_RIGHT
        .pose(&values[3..])
        .filter(|_| values.iter().all(|value| value.abs() < 1e4))
        .ok_or(Damaged)?;
    Ok(vec![
        Event::Pose(pose),
        Event::Position(Position::new(-back / 100.0, left / 100.0, up / 100.0)),
    ])
}
