//! All tests, with what they need.

use anyhow::Result;

use crate::{bundle, shell};

/// Builds what the end-to-end tests load, and runs `cargo test` with these arguments.
pub fn run(arguments: &[String]) -> Result<()> {
    shell::python()?;
    bundle::build()?;
    if std::env::var_os("TRAGUS_CORPUS").is_none() {
        eprintln!("TRAGUS_CORPUS is not set, so the tests on public SOFA files are skipped.");
    }
    shell::run(
        shell::cargo(["test", "--release", "--locked", "--workspace", "--exclude", "xtask"])
            .args(arguments),
    )
}
