//! Builds, tests, measures and packs Tragus: `cargo xtask <command>`.

#[cfg(feature = "assets")]
mod assets;
mod bench;
mod bundle;
mod dist;
mod paths;
mod shell;
mod sources;
mod test;
mod validate;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Build Tragus.clap and Tragus.vst3 into target/bundled.
    Bundle,
    /// Build them and copy them into this user's plugin folders.
    Install,
    /// Run every test. Those on public SOFA files run if TRAGUS_CORPUS names their folder.
    Test {
        /// Build the standalone app too, for its test. On Linux it needs the ALSA and JACK headers.
        #[arg(long)]
        standalone: bool,
        /// Passed on to `cargo test`.
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        arguments: Vec<String>,
    },
    /// Check the bundles in our own hosts, then with the validators that are on the PATH.
    Validate,
    /// Time the engine beside sofar's renderer.
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Fit the built-in heads anew from their pinned sources.
    Assets,
    /// Make an archive of the bundles and the command line in target/dist.
    Dist,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bundle => bundle::build().map(drop),
        Task::Install => bundle::install(),
        Task::Test { standalone, arguments } => test::run(standalone, &arguments),
        Task::Validate => validate::run(),
        Task::Bench { arguments } => bench::run(&arguments),
        #[cfg(feature = "assets")]
        Task::Assets => assets::rebuild(),
        #[cfg(not(feature = "assets"))]
        Task::Assets => shell::run(&mut shell::cargo(
            "run --release --locked --package xtask --features assets -- assets".split(' '),
        )),
        Task::Dist => dist::run(),
    }
}
