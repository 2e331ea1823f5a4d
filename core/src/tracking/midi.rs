//! Trackers that speak MIDI. This runs on the audio thread, so nothing here allocates.

use super::Damaged;
use super::presets::{NOSE_DOWN, OF_HEAD, SUPPERWARE_QUATERNION, Unit, angles};
use crate::geometry::Pose;

/// Asks a Supperware tracker for quaternions at 100 Hz.
pub const SUPPERWARE_START: [u8; 12] =
    [0xF0, 0x00, 0x21, 0x42, 0x00, 0x00, 0x28, 0x01, 0x05, 0x03, 0x40, 0xF7];
/// Asks it to stop.
pub const SUPPERWARE_STOP: [u8; 8] = [0xF0, 0x00, 0x21, 0x42, 0x00, 0x00, 0x40, 0xF7];
const SUPPERWARE_POSE: [u8; 5] = [0xF0, 0x00, 0x21, 0x42, 0x40];

/// Reads MrHeadTracker's 14-bit controllers and Supperware's SysEx.
#[derive(Debug, Clone, Default)]
pub struct MidiDecoder {
    low_bytes: [u8; 4],
    /// From -1 to 1. A value is sent only when it changes, so some may never have been.
    values: [Option<f64>; 4],
}

impl MidiDecoder {
    /// A control change on any channel. The low byte comes first, and the high byte commits. The
    /// tracker does not say whether it sends angles or a quaternion; a fourth value gives it away.
    pub fn control_change(&mut self, controller: u8, value: u8) -> Option<Pose> {
        match usize::from(controller) {
            low @ 48..=51 => {
                self.low_bytes[low - 48] = value & 0x7F;
                None
            }
            high @ 16..=19 => {
                self.values[high - 16] = Some(
                    (128.0 * f64::from(value & 0x7F) + f64::from(self.low_bytes[high - 16]))
                        / 8192.0
                        - 1.0,
                );
                let [a, b, c, d] = self.values.map(|value| value.unwrap_or(0.0));
                // So short a quaternion is angles, and a fourth value from before the switch.
                if self.values[0].is_some() && a * a + b * b + c * c + d * d < 0.5 {
                    self.values[3] = None;
                }
                match self.values {
                    [_, _, _, None] => NOSE_DOWN.pose(&[a, b, c].map(|value| 180.0 * value)),
                    [w, ..] => OF_HEAD.pose(&[w.unwrap_or(1.0), b, c, d]),
                }
            }
            _ => None,
        }
    }

    /// A whole SysEx message, from `F0` to `F7`; `None` if it is no Supperware pose.
    ///
    /// # Errors
    /// If it starts as one but is not.
    pub fn sysex(message: &[u8]) -> Result<Option<Pose>, Damaged> {
        let Some(body) = message.strip_prefix(&SUPPERWARE_POSE) else { return Ok(None) };
        let [kind, data @ .., 0xF7] = body else { return Err(Damaged) };
        let mut values = [0.0; 9];
        for (value, &[high, low]) in values.iter_mut().zip(data.as_chunks().0) {
            // Fourteen bits, signed, with eleven after the point.
            *value = f64::from((i16::from(high) << 9 | i16::from(low) << 2) >> 2) / 2048.0;
        }
        let pose = match (kind, data.len()) {
            _ if !data.is_ascii() => None,
            (0, 6) => angles([1, 2, 3], Unit::Radians).pose(&values),
            (1, 8) => SUPPERWARE_QUATERNION.pose(&values),
            (2, 18) => {
                let matrix = nalgebra::Matrix3::from_row_slice(&values);
                let turn = nalgebra::UnitQuaternion::from_rotation_matrix(
                    &nalgebra::Rotation3::from_matrix_unchecked(matrix),
                );
                SUPPERWARE_QUATERNION
                    .pose(&[turn.w, turn.i, turn.j, turn.k])
                    .filter(|_| (matrix.determinant() - 1.0).abs() < 0.1)
            }
            _ => None,
        };
        pose.map(Some).ok_or(Damaged)
    }
}
