//! Head trackers that reach the plugin as MIDI from the host.

use nice_plug::prelude::SysExMessage;
use tragus_core::Pose;
use tragus_core::internal::tracking::{MidiDecoder, SUPPERWARE_START, SUPPERWARE_STOP};

/// A Supperware tracker is asked to start this often while no pose comes.
const ASKING_INTERVAL_S: f64 = 1.0;
/// Longer than any tracker's message.
const LONGEST: usize = 32;

/// A short SysEx message.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SysEx([u8; LONGEST], usize);

impl SysExMessage for SysEx {
    type Buffer = [u8; LONGEST];

    fn from_buffer(buffer: &[u8]) -> Option<Self> {
        let mut bytes = [0; LONGEST];
        bytes.get_mut(..buffer.len())?.copy_from_slice(buffer);
        Some(Self(bytes, buffer.len()))
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.0, self.1)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Midi {
    /// A controller and its value.
    Control(u8, u8),
    SysEx(SysEx),
}

#[derive(Default)]
pub(super) struct MidiTracker {
    pub pose: Pose,
    pub poses: u64,
    pub damaged: u64,
    decoder: MidiDecoder,
    /// For each of MrHeadTracker's values, its last high byte in this block and the sample of that.
    high_bytes: [Option<(usize, u8)>; 4],
    /// Seconds until the start message is due; `None` while MIDI is not the chosen tracker.
    ask_in_s: Option<f64>,
}

impl MidiTracker {
    pub fn hear(&mut self, time: usize, event: Midi) {
        let pose = match event {
            Midi::SysEx(SysEx(bytes, length)) => MidiDecoder::sysex(&bytes[..length])
                .unwrap_or_else(|_| {
                    self.damaged += 1;
                    None
                }),
            Midi::Control(controller @ 16..=19, value) => {
                self.high_bytes[usize::from(controller - 16)] = Some((time, value));
                self.decoder.control_change(controller, value)
            }
            // VST3 carries controllers as parameters, so two on one sample come in any order. A low
            // byte that has come second still belongs to its high byte.
            Midi::Control(controller @ 48..=51, value) => {
                self.decoder.control_change(controller, value);
                let high =
                    self.high_bytes[usize::from(controller - 48)].filter(|high| high.0 == time);
                high.and_then(|(_, high)| self.decoder.control_change(controller - 32, high))
            }
            Midi::Control(..) => None,
        };
        if let Some(pose) = pose {
            (self.pose, self.poses, self.ask_in_s) =
                (pose, self.poses + 1, self.ask_in_s.map(|_| ASKING_INTERVAL_S));
        }
    }

    /// Returns the message for a Supperware tracker that is due, if any.
    pub fn finish_block(&mut self, chosen: bool, block_s: f64) -> Option<SysEx> {
        self.high_bytes = [None; 4];
        if !chosen {
            (self.pose, self.decoder) = Default::default();
            return self.ask_in_s.take().and_then(|_| SysEx::from_buffer(&SUPPERWARE_STOP));
        }
        let remaining_s =
            self.ask_in_s.map(|seconds| seconds - block_s).filter(|&seconds| seconds > 0.0);
        self.ask_in_s = Some(remaining_s.unwrap_or(ASKING_INTERVAL_S));
        SysEx::from_buffer(&SUPPERWARE_START).filter(|_| remaining_s.is_none())
    }
}
