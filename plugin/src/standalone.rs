//! Tragus as an app of its own, on JACK or the system's audio. `--help` lists its options.

use std::process::ExitCode;

/// nice-plug catches these signals, but then only stops the sound and leaves its window open.
#[cfg(unix)]
fn exit_on_interrupt() {
    use nix::sys::signal::{SigSet, Signal};

    let signals: SigSet = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter().collect();
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            signals.wait().map(|signal| std::process::exit(128 + signal as i32))
        });
    }
}

fn main() -> ExitCode {
    #[cfg(unix)]
    exit_on_interrupt();
    if nice_plug::nice_export_standalone::<tragus_plugin::Tragus>() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
