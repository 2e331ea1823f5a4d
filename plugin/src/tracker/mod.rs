//! An instance's head tracker, off the audio thread: what has arrived, and from whom.

mod socket;
mod status;

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use socket::{Listener, Subscription};
pub use status::Status;
use tragus_core::internal::tracking::{self, Correction, Event, Object, OscDecoder, PRESETS};
use tragus_core::{MAX_SOURCES, Pose, Position};
use triple_buffer::{Input, Output, triple_buffer};

use crate::params::Protocol;

/// What the parameters ask for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wish {
    pub protocol: Protocol,
    pub port: Option<u16>,
    pub sender: usize,
}

impl Wish {
    pub const OFF: Self = Self { protocol: Protocol::Off, port: None, sender: 0 };
}

/// The newest of all that has been sent, on its way to the audio thread.
#[derive(Clone, Copy, PartialEq)]
pub struct Tracked {
    /// As they were sent.
    pub pose: Pose,
    pub position: Position,
    /// The mounting and the centre; the signs are parameters.
    pub correction: Correction,
    /// Counts the recentrings, so that the audio thread can tell a new one from its own.
    pub centrings: u32,
    pub objects: [Option<Object>; MAX_SOURCES],
}

impl Default for Tracked {
    fn default() -> Self {
        Self {
            pose: Pose::default(),
            position: Position::default(),
            correction: Correction::default(),
            centrings: 0,
            objects: [None; MAX_SOURCES],
        }
    }
}

/// What only the audio thread knows, on its way back.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Heard {
    /// The last pose that came by MIDI, and how many have, sound and damaged.
    pub midi_pose: Pose,
    pub midi_poses: u64,
    pub midi_damaged: u64,
    /// The pose and position when the Recentre parameter last fired, and how often it has.
    pub centre: (Pose, Position),
    pub centrings: u32,
}

/// The audio thread's ends of two wait-free triple buffers.
pub struct AudioEnds {
    pub tracked: Output<Tracked>,
    pub heard: Input<Heard>,
}

struct State {
    wish: Wish,
    osc: OscDecoder,
    tracked: Tracked,
    to_audio: Input<Tracked>,
    from_audio: Output<Heard>,
    heard: Heard,
    status: Status,
    /// What the editor was last told to draw.
    shown: (Tracked, Status),
}

impl State {
    fn publish(&mut self) {
        self.to_audio.write(self.tracked);
    }

    fn centre_on(&mut self, pose: Pose, position: Position) {
        (self.tracked.correction.centre, self.tracked.correction.origin) = (pose, position);
        self.tracked.centrings = self.tracked.centrings.wrapping_add(1);
    }

    fn catch_up_with_audio(&mut self) {
        let now = *self.from_audio.read();
        let before = std::mem::replace(&mut self.heard, now);
        if self.wish.protocol == Protocol::Midi && now != before {
            self.tracked.pose = now.midi_pose;
            self.status
                .count_poses(now.midi_poses - before.midi_poses, || "MIDI from the host".into());
            self.status.damaged += now.midi_damaged - before.midi_damaged;
        }
        if now.centrings != before.centrings {
            (self.tracked.correction.centre, self.tracked.correction.origin) = now.centre;
        }
    }
}

struct Inbox {
    state: Mutex<State>,
    allows_remote: AtomicBool,
}

impl Listener for Inbox {
    fn hear(&self, packet: &[u8], from: SocketAddr) {
        let state = &mut *self.state.lock();
        let (events, what) = match state.wish.protocol {
            Protocol::OpenTrack => (tracking::decode_opentrack(packet), "OpenTrack"),
            _ => (
                state.osc.decode(packet, PRESETS.get(state.wish.sender).unwrap_or(&PRESETS[0])),
                state.osc.last_address(),
            ),
        };
        let Ok(events) = events else {
            state.status.damaged += 1;
            return;
        };
        state
            .status
            .count_poses(events.iter().any(|event| matches!(event, Event::Pose(_))).into(), || {
                format!("{what} from {}", from.ip())
            });
        for event in events {
            match event {
                Event::Pose(pose) => state.tracked.pose = pose,
                Event::Position(position) => state.tracked.position = position,
                Event::Recentre => state.centre_on(state.tracked.pose, state.tracked.position),
                Event::Object(index, object) => state.tracked.objects[index] = Some(object),
                Event::NotUnderstood(address) => state.status.not_understood = Some(address),
            }
        }
        state.publish();
    }

    fn allows_remote(&self) -> bool {
        self.allows_remote.load(Relaxed)
    }
}

pub struct Tracker {
    inbox: Arc<Inbox>,
    /// Never dropped or made with the inbox locked: its thread may be waiting for that lock.
    subscription: Mutex<Option<Subscription>>,
}

impl Tracker {
    pub fn new() -> (Self, AudioEnds) {
        let ((to_audio, tracked), (heard, from_audio)) =
            (triple_buffer(&Tracked::default()), triple_buffer(&Heard::default()));
        let state = State {
            wish: Wish::OFF,
            osc: OscDecoder::default(),
            tracked: Tracked::default(),
            heard: Heard::default(),
            status: Status::default(),
            shown: Default::default(),
            to_audio,
            from_audio,
        };
        let inbox =
            Arc::new(Inbox { state: Mutex::new(state), allows_remote: AtomicBool::new(false) });
        (Self { inbox, subscription: Mutex::default() }, AudioEnds { tracked, heard })
    }

    /// Opens, changes or closes the port as the parameters ask, and brings the status up to date.
    pub fn follow(&self, wish: Wish) {
        let mut subscription = self.subscription.lock();
        let before = std::mem::replace(&mut self.inbox.state.lock().wish, wish);
        if (before.protocol, before.port) != (wish.protocol, wish.port) {
            *subscription = None;
            self.forget();
            *subscription = wish.port.map(|port| Subscription::new(port, self.inbox.clone()));
        }
        let trouble = subscription.as_ref().and_then(Subscription::trouble);
        let mut state = self.inbox.state.lock();
        state.catch_up_with_audio();
        state.status.tick(trouble);
    }

    /// What one tracker said means nothing for the next.
    fn forget(&self) {
        let mut state = self.inbox.state.lock();
        let Tracked { correction, centrings, .. } = state.tracked;
        (state.tracked, state.osc, state.status) = (
            Tracked { correction, centrings, ..Tracked::default() },
            OscDecoder::default(),
            Status::default(),
        );
        state.centre_on(Pose::default(), Position::default());
        state.publish();
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.inbox.state.lock();
        state.catch_up_with_audio();
        change(&mut state);
        state.publish();
    }

    pub fn recentre(&self) {
        self.change(|state| state.centre_on(state.tracked.pose, state.tracked.position));
    }

    /// Takes over the mounting and the centre of a calibration.
    pub fn calibrate(&self, found: Correction) {
        self.set_mounting(found.mounting);
        self.change(|state| state.centre_on(found.centre, state.tracked.position));
    }

    pub fn set_mounting(&self, mounting: Pose) {
        self.change(|state| state.tracked.correction.mounting = mounting);
    }

    pub fn mounting(&self) -> Pose {
        self.tracked().correction.mounting
    }

    pub fn allow_remote(&self, allow: bool) {
        self.inbox.allows_remote.store(allow, Relaxed);
    }

    pub fn allows_remote(&self) -> bool {
        self.inbox.allows_remote()
    }

    pub fn tracked(&self) -> Tracked {
        self.inbox.state.lock().tracked
    }

    pub fn status(&self) -> Status {
        self.inbox.state.lock().status.clone()
    }

    /// Whether anything that the editor shows has changed since the last call.
    pub fn has_news(&self) -> bool {
        let state = &mut *self.inbox.state.lock();
        let news = state.shown.0 != state.tracked || !state.shown.1.looks_like(&state.status);
        if news {
            state.shown = (state.tracked, state.status.clone());
        }
        news
    }
}
