//! Tragus as an app of its own, on JACK or the system's audio. `--help` lists its options.

use std::process::ExitCode;

fn main() -> ExitCode {
    if nice_plug::nice_export_standalone::<tragus_plugin::Tragus>() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
