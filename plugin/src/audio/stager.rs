//! Makes the scene of each update from the parameters and the tracker, moving smoothly.

use std::sync::atomic::Ordering::Relaxed;

use tragus_core::internal::tracking::{Follower, Glide};
use tragus_core::{Direction, MAX_SOURCES, Pose, Position, Scene};

use super::SysEx;
use super::midi::MidiTracker;
use crate::params::{DEFAULT_DISTANCE_M, Protocol, TragusParams};
use crate::routing::{Mode, Routing};
use crate::tracker::{AudioEnds, Heard};

#[derive(Clone, Copy)]
struct SourceGlides {
    direction: Glide<Direction>,
    distance_m: Glide<f64>,
    gain: Glide<f64>,
}

pub(super) struct Stager {
    pub scene: Scene,
    pub midi: MidiTracker,
    ends: AudioEnds,
    sources: [SourceGlides; MAX_SOURCES],
    head: Glide<Pose>,
    /// The position by the parameters, and by the tracker.
    positions: [Glide<Position>; 2],
    follower: Follower,
    /// The pose and position, as sent, that count as straight ahead.
    centre: (Pose, Position),
    /// The recentrings seen from elsewhere, and those made here by the parameter.
    centrings: [u32; 2],
    /// The `Recentre` parameter and the count of loaded states, as last seen.
    watched: (bool, u32),
    recentre_due: bool,
    rolloff: Glide<f64>,
    /// Nothing has played since the reset, so the scene may jump.
    fresh: bool,
}

impl Stager {
    pub fn new(ends: AudioEnds) -> Self {
        let glides = SourceGlides {
            direction: Glide::new(Direction::FRONT),
            distance_m: Glide::new(1.0),
            gain: Glide::new(1.0),
        };
        Self {
            scene: Scene::default(),
            midi: MidiTracker::default(),
            sources: [glides; MAX_SOURCES],
            head: Glide::new(Pose::default()),
            positions: [Glide::new(Position::default()); 2],
            follower: Follower::new(Pose::default()),
            centre: Default::default(),
            centrings: [0; 2],
            watched: (false, 0),
            recentre_due: false,
            rolloff: Glide::new(1.0),
            fresh: true,
            ends,
        }
    }

    /// The tracker's pose holds, as the listener's head does.
    pub fn reset(&mut self, params: &TragusParams) {
        self.fresh = true;
        self.watch(params);
        params.set_up(&mut self.scene);
    }

    /// At every change of the parameters, since a press may be shorter than an update. A state that
    /// was saved with `Recentre` on is no press.
    pub fn watch(&mut self, params: &TragusParams) {
        let now = (params.tracker.recentre.value(), params.session.live.restores.load(Relaxed));
        let before = std::mem::replace(&mut self.watched, now);
        self.recentre_due |= now.0 && before == (false, now.1);
    }

    /// The scene `step_s` later.
    pub fn stage(&mut self, params: &TragusParams, routing: &Routing, step_s: f64) -> &Scene {
        let step_s = if std::mem::take(&mut self.fresh) { f64::INFINITY } else { step_s };
        let (pose, position) = self.track(params);
        let tracked_pose = self.follower.follow(pose, step_s, params.tracker.smoothing());
        self.scene.head = self.head.follow(params.head.pose(), step_s).then(tracked_pose);
        let tracker_step_s =
            if params.tracker.smoothing().smoothing_s > 0.0 { step_s } else { f64::INFINITY };
        let own = self.positions[0].follow(params.head.position(Position::default()), step_s);
        let moved = self.positions[1].follow(position, tracker_step_s);
        self.scene.head_position = Position::new(own.x + moved.x, own.y + moved.y, own.z + moved.z);
        params.set_up(&mut self.scene);
        self.scene.rolloff = self.rolloff.follow(self.scene.rolloff, step_s);

        let (mode, osc) = (routing.mode(params), params.tracker.protocol.value() == Protocol::Osc);
        self.scene.ambisonics =
            if let Mode::Ambisonics(format) = mode { Some(format) } else { None };
        // To a listener who has moved, it matters how far away an object really is.
        let placed = mode == Mode::Objects && self.scene.head_position != Position::default();
        let objects = &self.ends.tracked.read().objects;
        for (index, (source, glides)) in
            self.scene.sources.iter_mut().zip(&mut self.sources).enumerate().take(routing.channels)
        {
            *source = mode.source(index, params, objects[index].filter(|_| osc));
            let wanted_m = source.distance_m.unwrap_or(DEFAULT_DISTANCE_M.into());
            let distance_m = glides.distance_m.follow(wanted_m, step_s);
            source.distance_m = if distance_m == wanted_m && !placed {
                source.distance_m
            } else {
                Some(distance_m)
            };
            source.direction = glides.direction.follow(source.direction, step_s);
            source.gain = glides.gain.follow(source.gain.into(), step_s) as f32;
        }
        &self.scene
    }

    /// The tracker's newest pose and position, corrected.
    fn track(&mut self, params: &TragusParams) -> (Pose, Position) {
        let tracked = self.ends.tracked.read();
        let sent = match params.tracker.protocol.value() {
            Protocol::Off => None,
            Protocol::Midi => Some((self.midi.pose, Position::default())),
            Protocol::Osc | Protocol::OpenTrack => Some((tracked.pose, tracked.position)),
        };
        if std::mem::replace(&mut self.centrings[0], tracked.centrings) != tracked.centrings {
            self.centre = (tracked.correction.centre, tracked.correction.origin);
        }
        if std::mem::take(&mut self.recentre_due) {
            (self.centre, self.centrings[1]) =
                (sent.unwrap_or_default(), self.centrings[1].wrapping_add(1));
        }
        let mut correction = params.tracker.correction(tracked.correction);
        (correction.centre, correction.origin) = self.centre;
        sent.map(|(pose, position)| (correction.pose(pose), correction.position(position)))
            .unwrap_or_default()
    }

    /// Reports to the other threads, and returns a message for a MIDI tracker if one is due.
    pub fn finish_block(&mut self, params: &TragusParams, block_s: f64) -> Option<SysEx> {
        let message =
            self.midi.finish_block(params.tracker.protocol.value() == Protocol::Midi, block_s);
        let MidiTracker { pose, poses, damaged, .. } = self.midi;
        self.ends.heard.write(Heard {
            midi_pose: pose,
            midi_poses: poses,
            midi_damaged: damaged,
            centre: self.centre,
            centrings: self.centrings[1],
        });
        message
    }
}
