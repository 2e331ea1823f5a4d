//! Speed and memory, beside `sofar` in the same run.

mod players;
mod resources;
mod timing;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use tragus_core::internal::Kernels;
use tragus_core::{
    Ambisonics, ChannelOrder, FitOptions, HeadphoneEq, Layout, Method, Model, Room, RoomPreset,
};

use players::{Motion, Peer, RATE_HZ, ours};
use timing::{Player, Timing, race};

/// The block size of every comparison that does not vary it.
const BLOCK: usize = 128;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// 32 sources with each set of vector instructions.
    Kernels,
    /// Sources by block sizes, moving and still.
    Grid,
    /// The whole monitoring chain, other rates, and damaged input.
    Chain,
    /// Time and memory of fitting, and of a plugin instance.
    Resources,
}

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Arguments {
    /// Run only these parts.
    parts: Vec<Part>,
    /// A SOFA file to play, in place of the built-in KU 100 and the file that it was fitted to.
    #[arg(long)]
    hrtf: Option<PathBuf>,
    /// How to fit it.
    #[arg(long, default_value = "auto", requires = "hrtf")]
    method: Method,
    /// Measure one thing in this process, which is a fresh one, and print it.
    #[arg(long, hide = true)]
    child: Option<String>,
    /// The file that the built-in head was fitted to.
    #[arg(long, hide = true)]
    ku100: Option<PathBuf>,
    /// The user's folder, which Cargo has left.
    #[arg(long, hide = true, default_value = ".")]
    folder: PathBuf,
}

fn main() -> Result<()> {
    // Cargo adds `--bench`, unless it is only running all targets as tests.
    let (flags, arguments): (Vec<_>, Vec<_>) =
        std::env::args_os().partition(|argument| argument == "--bench");
    if flags.is_empty() {
        return Ok(());
    }
    let arguments = Arguments::parse_from(arguments);
    let file = arguments.hrtf.as_ref().or(arguments.ku100.as_ref());
    let sofa =
        arguments.folder.join(file.context("run `cargo xtask bench`, which fetches a head")?);
    if let Some(what) = &arguments.child {
        return resources::measure(what, &sofa);
    }
    let model = match &arguments.hrtf {
        Some(_) => Model::open(&sofa, &FitOptions::new().method(arguments.method))?,
        None => Model::from_bytes(tragus_assets::KU100)?,
    };
    let peer =
        Peer::open(&sofa).with_context(|| format!("sofar cannot read {}", sofa.display()))?;
    let info = model.info();
    println!(
        "{}: {}{}, {} taps; {} at 48 kHz. Times are microseconds per block.",
        info.credits.name,
        info.method,
        info.order.map_or_else(String::new, |order| format!(" of order {order}")),
        model.taps(),
        Kernels::best().name()
    );
    let wanted = |part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    if wanted(Part::Kernels) {
        heading("32 sources, blocks of 128");
        for (kernels, motion) in Kernels::available()
            .into_iter()
            .rev()
            .flat_map(|kernels| [(kernels, Motion::Sources), (kernels, Motion::Still)])
        {
            let player =
                ours(players::builder(&model, 32).kernels(kernels), 32, BLOCK, motion, |_| {})?;
            row(
                &format!("{}, {}", kernels.name(), motion.name()),
                BLOCK,
                player,
                peer.players(32, BLOCK, motion)?,
            );
        }
    }
    if wanted(Part::Grid) {
        for motion in [Motion::Sources, Motion::Still] {
            heading(motion.name());
            for (sources, block) in [1, 8, 32, 64]
                .into_iter()
                .flat_map(|sources| [32, 64, 128, 256, 512, 1024].map(|block| (sources, block)))
            {
                let player =
                    ours(players::builder(&model, sources), sources, block, motion, |_| {})?;
                row(
                    &format!("{sources:>2} sources, blocks of {block}"),
                    block,
                    player,
                    peer.players(sources, block, motion)?,
                );
            }
        }
    }
    if wanted(Part::Chain) {
        chain(&model, &peer)?;
    }
    if wanted(Part::Resources) {
        resources::report(&sofa)?;
    }
    Ok(())
}

fn heading(title: &str) {
    println!(
        "\n{title:<44}{:>9}{:>9}{:>9}{:>9}{:>9}{:>13}",
        "mean", "99.9%", "of core", "sofar", "99.9%", "times sofar"
    );
}

/// Races `player` against each way of setting the peer up, and prints it beside the fastest.
fn row(name: &str, block: usize, player: Player, peers: Vec<Player>) {
    let timings = race([player].into_iter().chain(peers).collect());
    let Timing { mean_us, worst_us } = timings[0];
    let peer = timings[1..]
        .iter()
        .fold(timings[1], |best, &peer| if peer.mean_us < best.mean_us { peer } else { best });
    let share = mean_us / 1e4 / (block as f64 / RATE_HZ);
    println!(
        "{name:<44}{mean_us:>9.1}{worst_us:>9.1}{share:>8.2}%{:>9.1}{:>9.1}{:>13.2}",
        peer.mean_us,
        peer.worst_us,
        peer.mean_us / mean_us
    );
}

fn chain(model: &Model, peer: &Peer) -> Result<()> {
    heading("Head turning; sofar on the bare 7.1.4");
    let bare = || peer.players(11, BLOCK, Motion::Sources);
    let layout = Layout::named("7.1.4", ChannelOrder::Wav)?;
    let bands: String = (0..10)
        .map(|band| format!("Filter: ON PK Fc {} Hz Gain {} dB Q 1.4\n", 30 << band, band % 5 - 2))
        .collect();
    let points: String = (0..127)
        .map(|at| {
            format!("{:.0} {:.1}; ", 20.0 * 1.0563f64.powi(at), 4.0 * (f64::from(at) / 7.0).sin())
        })
        .collect();
    let cases = [
        ("7.1.4", None),
        ("7.1.4, room, parametric EQ", Some(bands)),
        ("7.1.4, room, graphic EQ", Some(format!("GraphicEQ: {points}"))),
    ];
    for (name, eq) in cases {
        let eq = eq.map(|text| HeadphoneEq::from_bytes(text.as_bytes())).transpose()?;
        let builder = eq
            .iter()
            .cloned()
            .fold(players::builder(model, 12), tragus_core::EngineBuilder::headphone_eq);
        let player = ours(builder, 12, BLOCK, Motion::Head, |scene| {
            scene
                .sources
                .iter_mut()
                .zip(&layout.loudspeakers)
                .for_each(|(source, loudspeaker)| *source = loudspeaker.source);
            scene.room = eq.map(|_| Room::new(RoomPreset::Studio));
        })?;
        row(name, BLOCK, player, bare()?);
    }
    for order in [3, 7] {
        let channels = (order + 1) * (order + 1);
        let player = ours(
            players::builder(model, channels).ambisonics(),
            channels,
            BLOCK,
            Motion::Head,
            |scene| scene.ambisonics = Some(Ambisonics::AmbiX),
        )?;
        row(&format!("Ambisonics of order {order}"), BLOCK, player, bare()?);
    }

    heading("32 moving sources; sofar on the plain case");
    let plain = || peer.players(32, BLOCK, Motion::Sources);
    let near = ours(players::builder(model, 32), 32, BLOCK, Motion::Sources, |scene| {
        scene.sources.iter_mut().for_each(|source| source.distance_m = Some(0.7))
    })?;
    row("at 0.7 m", BLOCK, near, plain()?);
    let room = ours(players::builder(model, 32), 32, BLOCK, Motion::Sources, |scene| {
        scene.room = Some(Room::new(RoomPreset::Studio))
    })?;
    row("in a room", BLOCK, room, plain()?);
    for (name, rate_hz, block) in
        [("at 44.1 kHz", 44_100.0, 128), ("at 96 kHz, blocks of 256", 96_000.0, 256)]
    {
        let player = ours(
            tragus_core::Engine::builder(model, rate_hz).inputs(32),
            32,
            block,
            Motion::Sources,
            |_| {},
        )?;
        row(name, (block as f64 * RATE_HZ / rate_hz) as usize, player, plain()?);
    }
    row(
        "fed NaN, infinity and denormals",
        BLOCK,
        ours(players::builder(model, 32), 32, BLOCK, Motion::SourcesDamaged, |_| {})?,
        plain()?,
    );
    Ok(())
}
