//! What the input's channels are, and how the scene moves.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use tragus_core::internal::{HeadTrack, Trajectory};
use tragus_core::{
    Ambisonics, ChannelOrder, Direction, Layout, MAX_SOURCES, Pose, Position, Room, Scene, Source,
    Tone,
};

use super::Arguments;
use crate::audio::AudioReader;
use crate::terminal;

pub struct Staging {
    /// Before any motion.
    pub scene: Scene,
    channels: usize,
    head_track: Option<HeadTrack>,
    trajectory: Option<Trajectory>,
    orbit_deg_per_s: Option<f64>,
}

impl Staging {
    pub fn new(arguments: &Arguments, input: &AudioReader) -> Result<Self> {
        let (name, channels) = (&input.name, input.channels);
        ensure!(
            channels <= MAX_SOURCES,
            "{name}: {channels} channels are over the limit of {MAX_SOURCES}"
        );
        let head_track = arguments.head_track.as_ref().map(HeadTrack::open).transpose()?;
        if let Some((path, track)) = arguments.head_track.as_ref().zip(head_track.as_ref())
            && input.frames.is_some_and(|frames| {
                track.start_s() * f64::from(input.sample_rate_hz) > frames as f64
            })
        {
            terminal::warn(
                path.display(),
                format_args!(
                    "it starts at {} s, after the audio has ended; times count from the audio's start",
                    track.start_s()
                ),
            );
        }
        let trajectory = arguments.trajectory.as_ref().map(Trajectory::open).transpose()?;
        let moved: Vec<usize> = trajectory.iter().flat_map(Trajectory::sources).collect();
        if let Some((path, last)) =
            arguments.trajectory.as_ref().zip(moved.last()).filter(|(_, last)| **last >= channels)
        {
            bail!(
                "{}: it moves source {}, but {name} has {}",
                path.display(),
                last + 1,
                count(channels)
            );
        }

        let mut scene = Scene::default();
        if let Some(format) = arguments.ambisonics.map(Ambisonics::from) {
            format.order_of(channels).map_err(|error| error.in_file(&arguments.input))?;
            scene.ambisonics = Some(format);
        } else if moved.len() < channels
            || !arguments.source.is_empty()
            || arguments.layout.is_some()
        {
            scene.sources[..channels].copy_from_slice(&sources(arguments, input)?);
        }
        moved.iter().for_each(|&index| scene.sources[index].lfe = false);
        for channel in arguments.lfe.iter().copied().map(usize::from) {
            ensure!(
                channel <= channels,
                "{name}: --lfe names channel {channel}, but it has {}",
                count(channels)
            );
            scene.sources[channel - 1].lfe = true;
        }
        scene
            .sources
            .iter_mut()
            .filter(|source| source.lfe)
            .for_each(|source| source.gain *= 10f32.powf(arguments.lfe_gain as f32 / 20.0));
        set_listener_and_room(arguments, &mut scene);
        Ok(Self { scene, channels, head_track, trajectory, orbit_deg_per_s: arguments.orbit })
    }

    pub fn move_to(&self, time_s: f64, scene: &mut Scene) {
        scene.sources[..self.channels].copy_from_slice(&self.scene.sources[..self.channels]);
        scene.head = self.scene.head;
        if let Some((pose, moved)) = self.head_track.as_ref().map(|track| track.at(time_s)) {
            let start = self.scene.head_position;
            scene.head = self.scene.head.then(pose);
            scene.head_position =
                Position::new(start.x + moved.x, start.y + moved.y, start.z + moved.z);
        }
        if let Some(trajectory) = &self.trajectory {
            trajectory.apply(time_s, scene);
        }
        if let Some(back) =
            self.orbit_deg_per_s.map(|speed| Pose::from_degrees(-speed * time_s, 0.0, 0.0))
        {
            if scene.ambisonics.is_some() {
                scene.head = back.then(scene.head);
            }
            let orbiting =
                scene.sources[..self.channels].iter_mut().map(|source| &mut source.direction);
            orbiting.for_each(|direction: &mut Direction| *direction = back.to_head(*direction));
        }
    }
}

fn count(channels: usize) -> String {
    format!("{channels} channel{}", if channels == 1 { "" } else { "s" })
}

fn sources(arguments: &Arguments, input: &AudioReader) -> Result<Vec<Source>> {
    let (name, channels, order) = (&input.name, input.channels, arguments.channel_order.into());
    if !arguments.source.is_empty() {
        ensure!(
            arguments.source.len() == channels,
            "{name}: it has {}, and each needs one --source, but there are {}",
            count(channels),
            arguments.source.len()
        );
        return Ok(arguments.source.clone());
    }
    let layout = match &arguments.layout {
        Some(layout) => named_layout(layout, order)?,
        None => own_layout(input, order)?,
    };
    ensure!(
        layout.loudspeakers.len() == channels,
        "{name}: it has {}, but the layout {} has {}",
        count(channels),
        layout.name,
        layout.loudspeakers.len()
    );
    Ok(layout.loudspeakers.iter().map(|loudspeaker| loudspeaker.source).collect())
}

fn named_layout(name: &Path, order: ChannelOrder) -> Result<Layout> {
    let is_file = name.is_file()
        || name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    Ok(Layout::named(&name.to_string_lossy(), order)
        .or_else(|unknown| if is_file { Layout::open(name) } else { Err(unknown) })?)
}

/// By the file's mask, or else by its channel count.
fn own_layout(input: &AudioReader, order: ChannelOrder) -> Result<Layout> {
    let (name, channels) = (&input.name, input.channels);
    // Writers mark a mono file as front left as often as centre.
    if let Some(layout) = Layout::from_mask(input.mask, order)
        .filter(|layout| layout.loudspeakers.len() == channels && channels > 1)
    {
        return Ok(layout);
    }
    let Some(layout) = Layout::for_channels(channels, order) else {
        bail!(
            "{name}: no standard layout has {channels} channels; say what they are with --source, --layout or --ambisonics"
        );
    };
    if input.mask != 0 && channels > 1 {
        terminal::warn(
            name,
            format_args!(
                "its channel mask {:#x} does not fit its {channels} channels; playing them as {}",
                input.mask, layout.name
            ),
        );
    } else if channels > 2 {
        terminal::note(format_args!(
            "{name}: playing {channels} channels as {}; --layout or --ambisonics says otherwise",
            layout.name
        ));
    }
    Ok(layout)
}

fn set_listener_and_room(arguments: &Arguments, scene: &mut Scene) {
    scene.head = arguments.head.unwrap_or_default();
    scene.head_position =
        arguments.head_position.map(|[x, y, z]| Position::new(x, y, z)).unwrap_or_default();
    scene.tone = if arguments.raw { Tone::Raw } else { Tone::Neutral };
    scene.head_circumference_cm = arguments.head_circumference;
    scene.rolloff = arguments.rolloff;
    scene.air_absorption = !arguments.no_air;
    scene.room = arguments.room.map(|name| {
        let mut room = Room::new(name.into());
        room.size = arguments.room_size.unwrap_or(room.size);
        room.decay_s = arguments.room_decay.unwrap_or(room.decay_s);
        room.amount = arguments.room_amount.unwrap_or(room.amount);
        room
    });
}
