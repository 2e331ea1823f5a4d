//! Where the tasks put things. The tests look for them by `tests/src/paths.rs`.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace").into()
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// The CLAP and the VST3.
pub fn bundles() -> [PathBuf; 2] {
    ["clap", "vst3"].map(|format| target().join(format!("bundled/Tragus.{format}")))
}

/// Whether a program is on the PATH.
pub fn on_path(name: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders)
        .any(|folder| folder.join(format!("{name}{EXE_SUFFIX}")).is_file())
}
