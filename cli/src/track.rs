//! `tragus track`.

use std::io::{ErrorKind, Write};
use std::net::{Ipv4Addr, UdpSocket};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tragus_core::internal::tracking::{
    self, Correction, Event, MAX_PACKET_BYTES, OscDecoder, PRESETS,
};
use tragus_core::{Pose, Position};

use crate::output::{self, Output};
use crate::{terminal, values};

/// Lines are printed no more often than this, so that they can be read. All poses are recorded.
const LINE_INTERVAL: Duration = Duration::from_millis(100);
/// A longer gap is a silence, through which the recorded head holds still as the live one does.
const LONGEST_GAP_S: f64 = 0.1;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protocol {
    /// OSC, on port 9000.
    Osc,
    /// The same, on ADM-OSC's port 4001.
    #[value(alias = "adm-osc")]
    Adm,
    /// OpenTrack's "UDP over network", on port 4242.
    Opentrack,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Axis {
    Yaw,
    Pitch,
    Roll,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// What the tracker speaks.
    #[arg(long, value_name = "P", default_value = "osc", ignore_case = true)]
    protocol: Protocol,
    /// The UDP port [default: the protocol's].
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Record the poses, for `render --head-track`.
    #[arg(long, value_name = "FILE.csv")]
    record: Option<PathBuf>,
    /// The OSC sender, where its signs differ from the standard ones.
    #[arg(long, value_name = "NAME", default_value = PRESETS[0].id, value_parser = sender())]
    sender: usize,
    /// Reverse these axes.
    #[arg(long, value_name = "AXIS,AXIS", value_delimiter = ',')]
    flip: Vec<Axis>,
    /// The sender describes the scene's rotation, not the head's.
    #[arg(long)]
    inverse: bool,
    /// Listen to other devices, such as a phone, and not only to this computer.
    #[arg(long)]
    allow_remote: bool,
    /// Stop after this long, and not at Ctrl-C.
    #[arg(long, value_name = "SECONDS", value_parser = values::within(0.0, 1e6))]
    seconds: Option<f64>,
}

fn sender() -> impl TypedValueParser<Value = usize> {
    let names = PossibleValuesParser::new(
        PRESETS.iter().map(|preset| PossibleValue::new(preset.id).help(preset.name)),
    );
    names.map(|id| PRESETS.iter().position(|preset| preset.id == id).unwrap_or(0))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    output::exit_on_interrupt(0);
    let port = arguments.port.unwrap_or(match arguments.protocol {
        Protocol::Osc => tracking::OSC_PORT,
        Protocol::Adm => 4001,
        Protocol::Opentrack => tracking::OPENTRACK_PORT,
    });
    let address = if arguments.allow_remote { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
    let socket = UdpSocket::bind((address, port)).with_context(|| {
        format!("cannot listen on port {port}; is a plugin or another program using it?")
    })?;
    socket.set_read_timeout(Some(LINE_INTERVAL))?;
    let flips = [Axis::Yaw, Axis::Pitch, Axis::Roll].map(|axis| arguments.flip.contains(&axis));
    let mut listener = Listener {
        correction: Correction { flips, inverse: arguments.inverse, ..Correction::default() },
        recording: arguments.record.as_deref().map(|path| Output::create(path, [])).transpose()?,
        ..Listener::default()
    };
    terminal::note(format_args!("Listening on {}. Ctrl-C stops.", socket.local_addr()?));

    let (start, mut printed) = (Instant::now(), None::<Instant>);
    let (mut decoder, mut packet, mut damaged) =
        (OscDecoder::default(), vec![0; 4 * MAX_PACKET_BYTES], 0u64);
    // The newest line about the head, and about anything else.
    let mut lines: [Option<String>; 2] = [None, None];
    loop {
        match socket.recv_from(&mut packet) {
            Ok((length, from)) => {
                let (events, what) = match arguments.protocol {
                    Protocol::Opentrack => {
                        (tracking::decode_opentrack(&packet[..length]), "OpenTrack")
                    }
                    _ => (
                        decoder.decode(&packet[..length], &PRESETS[arguments.sender]),
                        decoder.last_address(),
                    ),
                };
                let prefix = format!("{:8.2} s  {from}", start.elapsed().as_secs_f64());
                match events.map(|events| listener.hear(&events)) {
                    Ok(heard) => {
                        let (head, other) = heard?;
                        lines[0] = head
                            .map(|head| format!("{prefix}  {what}  {head}"))
                            .or(lines[0].take());
                        lines[1] =
                            other.map(|other| format!("{prefix}  {other}")).or(lines[1].take());
                    }
                    Err(_) => {
                        damaged += 1;
                        lines[1] = Some(format!(
                            "{prefix}  dropped a damaged packet of {length} bytes ({damaged} so far)"
                        ));
                    }
                }
            }
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                ) => {}
            Err(error) => return Err(error.into()),
        }
        let over =
            arguments.seconds.is_some_and(|seconds| start.elapsed().as_secs_f64() >= seconds);
        if over || printed.is_none_or(|printed| printed.elapsed() >= LINE_INTERVAL) {
            for line in lines.iter_mut().filter_map(Option::take) {
                say!("{line}");
                printed = Some(Instant::now());
            }
        }
        if over {
            if listener.first_pose.is_none() {
                terminal::warn(format_args!("port {port}"), "no pose arrived");
            }
            return Ok(());
        }
    }
}

#[derive(Default)]
struct Listener {
    correction: Correction,
    /// As they were sent.
    pose: Pose,
    position: Position,
    first_pose: Option<Instant>,
    recording: Option<Output>,
    /// The time of the last row, and the rest of it.
    last_row: Option<(f64, String)>,
}

impl Listener {
    /// How a packet was read: what it says of the head, and the last other thing that it says.
    fn hear(&mut self, events: &[Event]) -> Result<(Option<String>, Option<String>)> {
        let (mut moved, mut other) = (false, None);
        for event in events {
            match *event {
                Event::Pose(pose) => (self.pose, moved) = (pose, true),
                Event::Position(position) => (self.position, moved) = (position, true),
                Event::Recentre => {
                    (self.correction.centre, self.correction.origin, moved) =
                        (self.pose, self.position, true)
                }
                Event::Object(index, object) => {
                    let place = object.place.map(|(at, metres)| {
                        format!(
                            "azimuth {:.1}  elevation {:.1}  {metres:.2} m  ",
                            at.azimuth_deg(),
                            at.elevation_deg()
                        )
                    });
                    other = Some(format!(
                        "object {}  {}gain {:.2}",
                        index + 1,
                        place.unwrap_or_default(),
                        object.gain
                    ));
                }
                Event::NotUnderstood(ref address) => {
                    other = Some(format!("{address}  not understood"))
                }
            }
        }
        if !moved {
            return Ok((None, other));
        }
        let ([yaw, pitch, roll], at) =
            (self.correction.pose(self.pose).to_degrees(), self.correction.position(self.position));
        let is_first = self.first_pose.is_none();
        let time_s = self.first_pose.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
        // Each row is written as it comes, so that a recording survives however it ends.
        if let Some(recording) = &self.recording {
            let values =
                format!("{yaw:.3},{pitch:.3},{roll:.3},{:.4},{:.4},{:.4}", at.x, at.y, at.z);
            let before = match self.last_row.replace((time_s, values.clone())) {
                None => "time,yaw,pitch,roll,x,y,z\n".into(),
                Some((last_s, held)) if time_s - last_s > LONGEST_GAP_S => {
                    format!("{:.4},{held}\n", time_s - LONGEST_GAP_S)
                }
                Some(_) => String::new(),
            };
            let rows = format!("{before}{time_s:.4},{values}\n");
            recording.named((&recording.file).write_all(rows.as_bytes()))?;
            if is_first {
                recording.keep()?;
            }
        }
        let place = if at == Position::default() {
            String::new()
        } else {
            format!("  at {:.2}, {:.2}, {:.2} m", at.x, at.y, at.z)
        };
        Ok((Some(format!("yaw {yaw:6.1}  pitch {pitch:5.1}  roll {roll:6.1}{place}")), other))
    }
}
