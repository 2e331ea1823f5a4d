//! The plugin's bundles.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::{paths, shell};

/// Everything but the tasks.
pub const PRODUCT: [&str; 4] = ["--locked", "--workspace", "--exclude", "xtask"];

/// Builds both bundles and the command line. Returns the CLAP's path and the VST3's.
pub fn build() -> Result<[PathBuf; 2]> {
    shell::run(
        shell::cargo(["build", "--release"]).args(PRODUCT).args(["--exclude", "tragus-tests"]),
    )?;
    pack()
}

/// Makes the bundles of the library that was last built.
pub fn pack() -> Result<[PathBuf; 2]> {
    std::env::set_current_dir(paths::root())?;
    nice_plug_xtask::bundle(&paths::target(), "tragus-plugin", &["--release".into()], false)?;
    Ok(paths::bundles())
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
