//! All tests, with what they need.

use anyhow::Result;

use crate::{bundle, shell};

/// Builds what the end-to-end tests load, and runs `cargo test` with these arguments.
pub fn run(standalone: bool, arguments: &[String]) -> Result<()> {
    let cargo = |command: &str| {
        let mut cargo = shell::cargo([command, "--release"]);
        cargo
            .args(bundle::PRODUCT)
            .args(standalone.then_some("--features=tragus-plugin/standalone"));
        cargo
    };
    shell::python()?;
    // In one build with the tests, because their dependencies would otherwise cause a second.
    shell::run(cargo("build").args(["--lib", "--bins", "--tests"]))?;
    bundle::pack()?;
    if std::env::var_os("TRAGUS_CORPUS").is_none() {
        eprintln!("TRAGUS_CORPUS is not set, so the tests on public SOFA files are skipped.");
    }
    shell::run(cargo("test").args(arguments))
}
