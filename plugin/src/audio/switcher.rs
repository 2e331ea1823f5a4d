//! Plays one engine, and crossfades to another when the head changes or a new rig arrives.

use tragus_core::{Scene, Tone};

use super::{PIECE, Piece};
use crate::routing::Routing;
use crate::session::{Match, Rig, Session};

/// The new engine first runs unheard until its filters are full, and then fades in.
const WARM_UP_S: f64 = 0.015;
const FADE_S: f64 = 0.04;

struct Fade {
    /// The slot that fades out: of the old rig if there is one, and otherwise of the current.
    slot: usize,
    old_rig: Option<Box<Rig>>,
    samples: usize,
}

pub(super) struct Switcher {
    rig: Box<Rig>,
    slot: usize,
    fade: Option<Fade>,
    /// A rig that is done with, until there is room for it in the trash.
    spent: Option<Box<Rig>>,
    /// How long the input has been silent. If the tail has died too, no fade is needed.
    silent_samples: usize,
    scene: Scene,
    leaving: Box<[Piece; 2]>,
}

impl Switcher {
    pub fn new(rig: Box<Rig>) -> Self {
        Self {
            rig,
            slot: 0,
            fade: None,
            spent: None,
            silent_samples: usize::MAX,
            scene: Scene::default(),
            leaving: Box::new([[0.0; PIECE]; 2]),
        }
    }

    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    pub fn tail_samples(&self) -> usize {
        self.rig.engines[self.slot].tail_samples()
    }

    pub fn reset(&mut self, scene: &Scene) {
        self.end_fade();
        self.silent_samples = usize::MAX;
        self.rig.engines[self.slot].reset();
        self.rig.engines[self.slot].scene_mut().clone_from(scene);
    }

    /// A fade begins only while `spent` is empty, so nothing is dropped here.
    fn end_fade(&mut self) {
        if let Some(old_rig) = self.fade.take().and_then(|fade| fade.old_rig) {
            self.spent = Some(old_rig);
        }
    }

    /// Before each piece: takes up a new rig or slot, unless the last change is still under way.
    pub fn follow(
        &mut self,
        session: &Session,
        wanted_slot: usize,
        sounding: bool,
        samples: usize,
    ) {
        if self.spent.is_some() {
            self.spent = session.trash.swap(self.spent.take());
        }
        if self.fade.is_none() && self.spent.is_none() {
            let idle = self.silent_samples > self.tail_samples();
            let old_rig = session.mailbox.take().map(|new| std::mem::replace(&mut self.rig, new));
            let slot = wanted_slot.min(self.rig.engines.len() - 1);
            if old_rig.is_some() || slot != self.slot {
                self.fade = Some(Fade {
                    slot: std::mem::replace(&mut self.slot, slot),
                    old_rig,
                    samples: 0,
                });
                self.rig.engines[slot].reset();
                if idle {
                    self.end_fade();
                }
            }
        }
        self.silent_samples =
            if sounding { 0 } else { self.silent_samples.saturating_add(samples) };
    }

    /// Renders a piece into the start of `ears`. `stage` makes the scene of each update, from the
    /// update's first sample in the piece and its length in seconds.
    pub fn render(
        &mut self,
        inputs: &[&[f32]],
        ears: &mut [Piece; 2],
        mut stage: impl FnMut(&Routing, usize, f64) -> Scene,
    ) {
        let (rate, count) = (self.rig.bus.sample_rate_hz, inputs[0].len());
        let interval = self.rig.engines[self.slot].update_interval();
        play(&mut self.rig, self.slot, inputs, ears, |routing, scene, ahead| {
            self.scene = stage(routing, ahead - interval, interval as f64 / rate);
            scene.clone_from(&self.scene);
        });
        let Some(fade) = &mut self.fade else { return };
        play(
            fade.old_rig.as_mut().unwrap_or(&mut self.rig),
            fade.slot,
            inputs,
            &mut self.leaving,
            |_, scene, _| scene.clone_from(&self.scene),
        );
        let share = |at: usize| {
            (((fade.samples + at) as f64 / rate - WARM_UP_S) / FADE_S).clamp(0.0, 1.0) as f32
        };
        for (ear, leaving) in ears.iter_mut().zip(&*self.leaving) {
            ear[..count]
                .iter_mut()
                .zip(leaving)
                .enumerate()
                .for_each(|(at, (new, old))| *new = old + (*new - old) * share(at));
        }
        if share(count) == 1.0 {
            self.end_fade();
        } else {
            fade.samples += count;
        }
    }
}

fn play(
    rig: &mut Rig,
    slot: usize,
    inputs: &[&[f32]],
    [left, right]: &mut [Piece; 2],
    mut update: impl FnMut(&Routing, &mut Scene, usize),
) {
    let (count, Match { gain, nearness }) = (inputs[0].len(), rig.matches[slot]);
    let played = rig.engines[slot].process_with(
        inputs,
        &mut left[..count],
        &mut right[..count],
        |scene, ahead| {
            update(&rig.routing, scene, ahead);
            if scene.tone == Tone::Raw {
                let placed_gain = gain * nearness.powf(scene.rolloff as f32);
                for source in scene.sources.iter_mut().filter(|source| !source.lfe) {
                    source.gain *= if source.distance_m.is_some() { placed_gain } else { gain };
                }
            }
        },
    );
    debug_assert!(played.is_ok(), "a rig is built for its bus");
}
