//! The bundles in our own hosts, and in the validators that are installed.

use std::process::Command;

use anyhow::Result;

use crate::{paths, shell, test};

pub fn run() -> Result<()> {
    test::run(false, &["--test", "plugin"].map(String::from))?;
    let [clap, vst3] = paths::bundles();
    let validators = [
        ("clap-validator", &["validate", "--only-failed"][..], clap),
        ("pluginval", &["--strictness-level", "8", "--skip-gui-tests", "--validate"], vst3),
    ];
    println!("Passed: our own checks, through clack-host and pedalboard.");
    for (name, arguments, bundle) in validators {
        if paths::on_path(name) {
            shell::run(Command::new(name).args(arguments).arg(bundle))?;
            println!("Passed: {name}.");
        } else {
            println!("Not run: {name} was not found on the PATH.");
        }
    }
    Ok(())
}
