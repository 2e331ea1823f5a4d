//! OSC packets.

use rosc::{OscMessage, OscPacket, OscType};

use super::adm::{self, Objects};
use super::presets::{IEM_ROLL_FIRST, IEM_YAW_FIRST, OWNERS, Preset, Reading};
use super::{Damaged, Event};

/// Where OSC is listened for unless the user says otherwise.
pub const OSC_PORT: u16 = 9000;
/// Enough for a bundle that describes 64 objects. Receive into a larger buffer, so that a longer
/// packet is seen to be longer.
pub const MAX_PACKET_BYTES: usize = 16_384;
/// These two bound the recursion of bundles and of arrays.
const MAX_DEPTH: usize = 8;
const MAX_MESSAGE_BYTES: usize = 512;

/// What senders build up over several messages.
#[derive(Clone, Default)]
struct Memory {
    /// The arguments so far of a rotation that comes one number at a time.
    parts: Option<(Reading, [f64; 4])>,
    iem_yaw_first: bool,
    objects: Objects,
}

/// Reads one stream of OSC packets.
#[derive(Default)]
pub struct OscDecoder {
    memory: Memory,
    last_address: String,
}

impl OscDecoder {
    /// The address of the last message that was understood.
    pub fn last_address(&self) -> &str {
        &self.last_address
    }

    /// All that a packet says, with only the last of its poses.
    ///
    /// # Errors
    /// If any part of it is damaged.
    pub fn decode(&mut self, packet: &[u8], preset: &Preset) -> Result<Vec<Event>, Damaged> {
        let mut messages = Vec::new();
        unbundle(packet, 0, &mut messages)?;
        let (mut memory, mut events) = (self.memory.clone(), Vec::new());
        for message in &messages {
            let address = crate::error::one_line(&message.addr).chars().take(80).collect();
            if memory.read(message, preset, &mut events)? {
                self.last_address = address;
            } else {
                events.push(Event::NotUnderstood(address));
            }
        }
        self.memory = memory;
        let last_pose = events.iter().rposition(|event| matches!(event, Event::Pose(_)));
        Ok(events
            .into_iter()
            .enumerate()
            .filter(|(at, event)| !matches!(event, Event::Pose(_)) || Some(*at) == last_pose)
            .map(|(_, event)| event)
            .collect())
    }
}

/// Bundles are opened here, where their depth can be counted; `rosc` reads the messages.
fn unbundle(packet: &[u8], depth: usize, messages: &mut Vec<OscMessage>) -> Result<(), Damaged> {
    if packet.len() > MAX_PACKET_BYTES || depth > MAX_DEPTH || !packet.len().is_multiple_of(4) {
        return Err(Damaged);
    }
    let Some(bundle) = packet.strip_prefix(b"#bundle\0") else {
        return match (packet.starts_with(b"/") && packet.len() <= MAX_MESSAGE_BYTES)
            .then(|| rosc::decoder::decode_udp(packet))
        {
            Some(Ok((_, OscPacket::Message(message)))) => {
                messages.push(message);
                Ok(())
            }
            _ => Err(Damaged),
        };
    };
    // The time tag is skipped: a pose is wanted as soon as it is there.
    let mut rest = bundle.get(8..).ok_or(Damaged)?;
    while let Some((size, after)) = rest.split_first_chunk::<4>() {
        let (element, later) =
            after.split_at_checked(u32::from_be_bytes(*size) as usize).ok_or(Damaged)?;
        unbundle(element, depth + 1, messages)?;
        rest = later;
    }
    Ok(())
}

impl Memory {
    /// Returns whether the message was understood.
    fn read(
        &mut self,
        message: &OscMessage,
        preset: &Preset,
        events: &mut Vec<Event>,
    ) -> Result<bool, Damaged> {
        let number = |argument: &OscType| match *argument {
            OscType::Float(value) => Some(f64::from(value)),
            OscType::Double(value) => Some(value),
            OscType::Int(value) => Some(f64::from(value)),
            OscType::Long(value) => Some(value as f64),
            OscType::Bool(value) => Some(f64::from(value)),
            _ => None,
        };
        let Some(arguments) = message.args.iter().map(number).collect::<Option<Vec<f64>>>() else {
            return Ok(false);
        };
        if !arguments.iter().all(|argument| argument.abs() < 1e9) {
            return Err(Damaged);
        }
        let address = message.addr.to_lowercase();
        match (address.as_str(), &arguments[..]) {
            // A button sends 1 as it is pressed and 0 as it is let go.
            ("/tragus/recentre" | "/tragus/recenter", [0.0]) => {}
            ("/tragus/recentre" | "/tragus/recenter", [] | [_]) => events.push(Event::Recentre),
            ("/scenerotator/rotationsequence", &[sequence]) => self.iem_yaw_first = sequence < 0.5,
            ("/adm/lis/xyz", &[x, y, z]) => {
                events.push(Event::Position(adm::listener_position([x, y, z])))
            }
            _ if address.starts_with("/adm/obj/") => {
                return Ok(self.objects.read(&address, &arguments, events));
            }
            _ => return self.read_rotation(&address, &arguments, preset, events),
        }
        Ok(true)
    }

    fn read_rotation(
        &mut self,
        address: &str,
        arguments: &[f64],
        preset: &Preset,
        events: &mut Vec<Event>,
    ) -> Result<bool, Damaged> {
        let route = preset.routes.iter().chain(OWNERS).find_map(|&(addresses, reading)| {
            let part = addresses.iter().position(|known| known.eq_ignore_ascii_case(address))?;
            Some((
                if self.iem_yaw_first && reading == IEM_ROLL_FIRST {
                    IEM_YAW_FIRST
                } else {
                    reading
                },
                (addresses.len() > 1).then_some(part),
            ))
        });
        match (route, arguments) {
            (Some((reading, None)), _) if arguments.len() == reading.count() => {
                events.push(Event::Pose(reading.pose(arguments).ok_or(Damaged)?));
                self.parts = Some((
                    reading,
                    std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(0.0)),
                ));
            }
            (Some((reading, Some(part))), &[value]) => {
                let mut parts = self
                    .parts
                    .filter(|parts| parts.0 == reading)
                    .map_or(reading.at_rest(), |parts| parts.1);
                parts[part] = value;
                self.parts = Some((reading, parts));
                // A quaternion may pass through zero while its parts are coming in.
                events.extend(reading.pose(&parts).map(Event::Pose));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
