//! The plugin's bundles.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::shell;

/// Builds both bundles and the command line, optimised. Returns the CLAP's path and the VST3's.
pub fn build() -> Result<[PathBuf; 2]> {
    // One build for the whole workspace, so that the tests can reuse its dependencies.
    shell::run(&mut shell::cargo([
        "build",
        "--release",
        "--locked",
        "--workspace",
        "--exclude",
        "xtask",
    ]))?;
    std::env::set_current_dir(shell::root())?;
    nice_plug_xtask::bundle(&shell::target(), "tragus-plugin", &["--release".into()], false)?;
    Ok([tragus_tests::paths::clap(), tragus_tests::paths::vst3()])
}

pub fn install() -> Result<()> {
    let home = std::env::home_dir().context("there is no home folder")?;
    let folders = if cfg!(windows) {
        let common =
            PathBuf::from(std::env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?)
                .join("Programs/Common");
        ["CLAP", "VST3"].map(|format| common.join(format))
    } else if cfg!(target_os = "macos") {
        ["CLAP", "VST3"].map(|format| home.join("Library/Audio/Plug-Ins").join(format))
    } else {
        [".clap", ".vst3"].map(|format| home.join(format))
    };
    for (bundle, folder) in build()?.iter().zip(folders) {
        let destination = folder.join(bundle.file_name().context("a bundle has no name")?);
        shell::copy(bundle, &destination)?;
        println!("Installed {}", destination.display());
    }
    Ok(())
}
