//! Runs programs, and copies files.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::paths::{root, target};

/// Runs a command to its end, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("cannot start {program}"))?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(())
}

/// Cargo, in the workspace's root.
pub fn cargo(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments).current_dir(root());
    command
}

/// The Python of the project's own virtual environment, which is made if it is not there or its
/// requirements have changed.
pub fn python() -> Result<PathBuf> {
    let folder = target().join("venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let (requirements, installed) =
        (root().join("tests/requirements.txt"), folder.join("requirements.txt"));
    if !python.exists() || fs::read(&installed).ok() != Some(fs::read(&requirements)?) {
        let system = if cfg!(windows) { "python" } else { "python3" };
        run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder))
            .context("the tests need Python 3 with its venv module")?;
        run(Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"])
            .arg(&requirements))?;
        fs::copy(requirements, installed)?;
    }
    Ok(python)
}

/// Copies a file or a folder. What was at `to` is removed first, not written over, since a host may
/// have it loaded.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let copy = || {
        if let Ok(existing) = to.symlink_metadata() {
            if existing.is_dir() { fs::remove_dir_all(to)? } else { fs::remove_file(to)? }
        }
        fs::create_dir_all(if from.is_dir() { to } else { to.parent().unwrap_or(to) })?;
        if !from.is_dir() {
            return Ok(fs::copy(from, to).map(drop)?);
        }
        fs::read_dir(from)?.try_for_each(|entry| {
            entry.map(|entry| copy(&entry.path(), &to.join(entry.file_name())))?
        })
    };
    copy().with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}
