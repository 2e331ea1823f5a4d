//! The archive that is handed out.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{bundle, paths, shell};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "tragus.bash"),
    ("zsh", "_tragus"),
    ("fish", "tragus.fish"),
    ("powershell", "_tragus.ps1"),
];

pub fn run() -> Result<()> {
    let (root, dist) = (paths::root(), paths::target().join("dist"));
    let name = format!("tragus-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let [clap, vst3] = bundle::build()?;
    let program = paths::target().join(format!("release/tragus{EXE_SUFFIX}"));
    let texts = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"]
        .map(|text| (root.join(text), text.to_owned()));
    let built = [
        (clap, "Tragus.clap".into()),
        (vst3, "Tragus.vst3".into()),
        (program.clone(), format!("tragus{EXE_SUFFIX}")),
    ];
    for (from, to) in built
        .into_iter()
        .chain(texts)
        .chain([(root.join("assets/CREDITS.md"), "assets/CREDITS.md".into())])
    {
        shell::copy(&from, &folder.join(to))?;
    }
    fs::create_dir_all(folder.join("completions"))?;
    for (shell_name, file) in COMPLETIONS {
        let script = fs::File::create(folder.join("completions").join(file))?;
        shell::run(Command::new(&program).args(["completions", shell_name]).stdout(script))?;
    }
    fs::write(folder.join("DEPENDENCIES.txt"), dependencies()?)?;

    // Every system has a `tar`, and Windows' makes a zip if it is asked for one.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    shell::run(Command::new("tar").args(["-caf", &archive, &name]).current_dir(&dist))?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}

/// The crates that are compiled in, each with its licence.
fn dependencies() -> Result<String> {
    let tree = shell::cargo(
        "tree --locked -p tragus -p tragus-plugin -e normal --prefix none --no-dedupe".split(' '),
    )
    .args(["--format", "{p}|{l}"])
    .output()?;
    ensure!(tree.status.success(), "cargo tree failed");
    let tree = String::from_utf8(tree.stdout)?;
    let crates = tree
        .lines()
        .filter(|line| !line.starts_with("tragus"))
        .filter_map(|line| line.split_once('|'));
    let lines: std::collections::BTreeSet<String> =
        crates.map(|(package, licence)| format!("{package}: {licence}\n")).collect();
    Ok(lines.into_iter().fold(
        "Tragus is built with these crates, under these licences.\n\n".into(),
        |text: String, line| text + &line,
    ))
}
