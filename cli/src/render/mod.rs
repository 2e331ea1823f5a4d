//! `tragus render`: streams a file through the engine.

mod arguments;
mod staging;

use std::path::PathBuf;

use anyhow::Result;
pub use arguments::Arguments;
use tragus_core::{Engine, HeadphoneEq};

use crate::audio::{AudioReader, StereoWriter};
use crate::output::Output;
use crate::terminal;
use staging::Staging;

/// About this many frames are read and written at a time, whatever the block size.
const PIECE: usize = 8192;

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut input = AudioReader::open(&arguments.input)?;
    let staging = Staging::new(arguments, &input)?;
    let optional =
        [&arguments.layout, &arguments.head_track, &arguments.trajectory, &arguments.headphone_eq];
    let inputs =
        [&arguments.input, &arguments.hrtf].into_iter().chain(optional.into_iter().flatten());
    let output = Output::create(&arguments.output, inputs.map(PathBuf::as_path))?;
    let mut engine = engine(arguments, &input)?;
    *engine.scene_mut() = staging.scene.clone();
    let mut writer = StereoWriter::new(output, input.sample_rate_hz)?;

    let (block, rate) = (arguments.block as usize, f64::from(input.sample_rate_hz));
    let (piece, gain) = (PIECE.next_multiple_of(block), 10f32.powf(arguments.gain as f32 / 20.0));
    let (mut channels, mut left, mut right) =
        (vec![Vec::new(); input.channels], vec![0.0; piece], vec![0.0; piece]);
    let (mut done, mut tail) = (0, engine.tail_samples());
    let bar = terminal::progress("Rendering", input.frames);
    loop {
        let read = input.read(piece, &mut channels)?;
        let frames = read + tail.min(piece - read);
        tail -= frames - read;
        if frames == 0 {
            break;
        }
        channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        let mut slices: Vec<&[f32]> = Vec::with_capacity(channels.len());
        for start in (0..frames).step_by(block) {
            let range = start..frames.min(start + block);
            slices.clear();
            slices.extend(channels.iter().map(|channel| &channel[range.clone()]));
            engine.process_with(
                &slices,
                &mut left[range.clone()],
                &mut right[range],
                |scene, ahead| {
                    staging.move_to((done + start + ahead) as f64 / rate, scene);
                },
            )?;
        }
        left[..frames].iter_mut().chain(&mut right[..frames]).for_each(|sample| *sample *= gain);
        writer.write(&left[..frames], &right[..frames])?;
        done += frames;
        bar.set_position(done as u64);
    }
    bar.finish_and_clear();
    input.warnings().for_each(|warning| terminal::warn(&input.name, warning));
    writer.finish()
}

fn engine(arguments: &Arguments, input: &AudioReader) -> Result<Engine> {
    let eq = arguments
        .headphone_eq
        .as_ref()
        .map(|path| HeadphoneEq::open(path).map(|eq| (path, eq)))
        .transpose()?;
    let model = arguments.fitting.model(&arguments.hrtf)?;
    let mut builder = Engine::builder(&model, input.sample_rate_hz.into()).inputs(input.channels);
    if arguments.ambisonics.is_some() {
        builder = builder.ambisonics();
    }
    if let Some((path, eq)) = eq {
        eq.warnings().iter().for_each(|warning| terminal::warn(path.display(), warning));
        builder = builder.headphone_eq(eq);
    }
    let own_cm = 100.0 * std::f64::consts::TAU * model.info().head_radius_m;
    if arguments.head_circumference.is_some_and(|cm| (cm / own_cm - 1.0).abs() > 0.3) {
        terminal::warn(
            "--head-circumference",
            format_args!("held to within 30% of this head's own {own_cm:.0} cm"),
        );
    }
    Ok(builder.build().map_err(|error| error.in_file(&arguments.input))?)
}
