//! `tragus demo`: a short scene, synthesised from nothing.

use std::f64::consts::TAU;
use std::path::PathBuf;

use anyhow::Result;
use tragus_core::{Direction, Engine, Pose, Room, RoomPreset, Scene, Source};

use crate::audio::StereoWriter;
use crate::heads::Fitting;
use crate::output::Output;

const RATE_HZ: u32 = 48_000;
const RATE: f64 = RATE_HZ as f64;
/// Each of the four parts is two bars.
const PART_S: f64 = 5.0;
const BEAT_S: f64 = PART_S / 16.0;
const PEAK: f32 = 0.7;

const GUIDE: &str = "\
Put headphones on, and listen for:
   0 s  a shaker that circles you once, to the left first, without a click or a step
   5 s  the shaker again, rising from the front, over your head and down behind you
  10 s  a bee that comes from far on the right, rounds your neck and stops at your left ear
  15 s  strings ahead and the shaker on the left, which stay put in the room as the
        listener looks left and right: turn your head with it, and they stand still";

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write it.
    #[arg(short, long, default_value = "demo.wav")]
    output: PathBuf,
    /// A SOFA file, a .tragus model, or a built-in head: ku100 or kemar.
    #[arg(long, value_name = "FILE", default_value = "ku100")]
    hrtf: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let output = Output::create(&arguments.output, [arguments.hrtf.as_path()])?;
    let mut engine =
        Engine::builder(&Fitting::default().model(&arguments.hrtf)?, RATE).inputs(3).build()?;
    engine.scene_mut().room = Some(Room::new(RoomPreset::Studio));
    let length = (4.0 * PART_S * RATE) as usize + engine.tail_samples();
    let (mut left, mut right) = (vec![0.0; length], vec![0.0; length]);
    engine.process_with(
        &[shaker(length), bee(length), strings(length)],
        &mut left,
        &mut right,
        |scene, at| stage(at as f64 / RATE, scene),
    )?;

    let peak = left.iter().chain(&right).fold(1e-6, |peak: f32, sample| peak.max(sample.abs()));
    left.iter_mut().chain(&mut right).for_each(|sample| *sample *= PEAK / peak);
    let mut writer = StereoWriter::new(output, RATE_HZ)?;
    writer.write(&left, &right)?;
    writer.finish()?;
    say!("{GUIDE}");
    Ok(())
}

/// From 0 to 1 over a part, gently at both ends.
fn eased(time_s: f64, part: usize) -> f64 {
    let share = (time_s / PART_S - part as f64).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

fn stage(time_s: f64, scene: &mut Scene) {
    let shaker = match (time_s / PART_S) as usize {
        0 => Direction::from_degrees(360.0 * eased(time_s, 0), 0.0),
        1 => Direction::from_degrees(0.0, 180.0 * eased(time_s, 1)),
        _ => Direction::from_degrees(180.0 - 120.0 * eased(time_s, 2), 0.0),
    };
    let flight = eased(time_s, 2);
    let bee = Source::new(Direction::from_degrees(
        -50.0 - 220.0 * flight,
        8.0 * (TAU * 0.9 * time_s).sin(),
    ));
    scene.sources[..3].copy_from_slice(&[
        Source::new(shaker),
        bee.with_distance_m(4.0 * (0.22f64 / 4.0).powf(flight)),
        Source::new(Direction::from_degrees(-10.0, 0.0)),
    ]);
    scene.head = Pose::from_degrees(60.0 * (TAU * eased(time_s, 3)).sin(), 0.0, 0.0);
}

/// Bursts of noise, bright and wide in spectrum, because that is what the outer ear works on.
fn shaker(length: usize) -> Vec<f32> {
    let (mut random, mut low) = (fastrand::Rng::with_seed(1), 0.0);
    let sample = |at: usize| {
        let (time_s, noise) = (at as f64 / RATE, 2.0 * random.f64() - 1.0);
        low += 0.12 * (noise - low);
        let (stroke, since_s) = ((2.0 * time_s / BEAT_S) as usize, time_s % (BEAT_S / 2.0));
        let envelope = [1.0, 0.45, 0.7, 0.45][stroke % 4]
            * (since_s / 0.008).min(1.0)
            * (-since_s / 0.035).exp();
        if matches!((time_s / PART_S) as usize, 0 | 1 | 3) {
            (0.35 * envelope * (0.6 * noise + 1.5 * low)) as f32
        } else {
            0.0
        }
    };
    (0..length).map(sample).collect()
}

/// A wavering buzz.
fn bee(length: usize) -> Vec<f32> {
    let mut cycles = 0.0;
    let sample = |at: usize| {
        let (time_s, share) = (at as f64 / RATE, at as f64 / RATE / PART_S - 2.0);
        if !(0.0..1.0).contains(&share) {
            return 0.0;
        }
        cycles +=
            (196.0 + 9.0 * (TAU * 1.3 * time_s).sin() + 4.0 * (TAU * 7.1 * time_s).sin()) / RATE;
        let buzz: f64 = (1..=60)
            .map(f64::from)
            .map(|harmonic| (TAU * harmonic * cycles).sin() / (harmonic + 2.0))
            .sum();
        (0.016 * buzz * (20.0 * share.min(1.0 - share)).min(1.0)) as f32
    };
    (0..length).map(sample).collect()
}

/// Plucked strings, by Karplus and Strong's method.
fn strings(length: usize) -> Vec<f32> {
    let (mut random, mut samples) = (fastrand::Rng::with_seed(2), vec![0.0; length]);
    let semitones = [0, 7, 12, 16, 19, 16, 12, 7, -3, 4, 9, 12, 5, 12, 17, 16];
    for (beat, semitone) in semitones.into_iter().enumerate() {
        let period =
            (RATE / (196.0 * 2f64.powf(f64::from(semitone) / 12.0)) + 0.5).round() as usize;
        let mut string: Vec<f32> = (0..period).map(|_| random.f32()).collect();
        let mean = string.iter().sum::<f32>() / period as f32;
        string.iter_mut().for_each(|sample| *sample -= mean);
        let start = ((3.0 * PART_S + beat as f64 * BEAT_S) * RATE) as usize;
        let held = ((0.8 * RATE) as usize).min((4.0 * PART_S * RATE) as usize - start);
        for (at, sample) in samples[start..start + held].iter_mut().enumerate() {
            *sample +=
                0.5 * string[at % period] * (8.0 * (held - at) as f32 / held as f32).min(1.0);
            string[at % period] = 0.497 * (string[at % period] + string[(at + 1) % period]);
        }
    }
    samples
}
