//! The benchmark of `tests/benches`, with what it needs.

use anyhow::Result;

use crate::{bundle, shell, sources};

/// Builds the bundles and the benchmark, and runs it with these arguments.
pub fn run(arguments: &[String]) -> Result<()> {
    let (ku100, folder) = (sources::ku100_sofa()?, std::env::current_dir()?);
    let cargo = |command: &str| {
        let mut cargo = shell::cargo([command, "--bench", "engine"]);
        cargo.args(bundle::PRODUCT);
        cargo
    };
    shell::run(cargo("build").args(["--release", "--lib"]))?;
    bundle::pack()?;
    let mut bench = cargo("bench");
    bench.args(["--", "--ku100"]).arg(ku100).arg("--folder").arg(folder);
    shell::run(bench.args(arguments))
}
