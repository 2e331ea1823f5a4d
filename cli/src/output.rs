//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use anyhow::{Context, Result, bail};
use same_file::Handle;
use tempfile::TempPath;

/// The temporary file being written, where the interrupt handler can delete it.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

fn replace_unfinished(path: Option<TempPath>) -> Option<TempPath> {
    std::mem::replace(&mut UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner), path)
}

/// From now on an interrupt deletes any unfinished file and exits with `code`. The first call counts.
pub fn exit_on_interrupt(code: i32) {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        let _ = ctrlc::set_handler(move || {
            // The lock is held to the end, so that no new file can be begun.
            let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
            drop(unfinished.take());
            std::process::exit(code);
        });
        // With this signal caught, a file-size limit is an error like a full disk, and not death.
        #[cfg(unix)]
        let _ =
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    });
}

/// Whether an input, which may be `-`, is the plain file at `output`.
fn is_same(input: &Path, output: &Path) -> bool {
    let handle = if input == "-" {
        Some(Handle::stdin())
    } else {
        input.is_file().then(|| Handle::from_path(input))
    };
    matches!((handle, Handle::from_path(output)), (Some(Ok(input)), Ok(output)) if input == output)
}

/// Written beside its destination and renamed over it by `keep`; deleted if dropped before. Only
/// one may be unfinished at a time.
pub struct Output {
    pub file: File,
    /// As the user gave it.
    pub name: PathBuf,
    /// `None` for a pipe or a device, which is written directly.
    destination: Option<PathBuf>,
}

impl Output {
    /// Refuses to replace any of `inputs`.
    pub fn create<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self> {
        exit_on_interrupt(130);
        let existing = fs::metadata(path).ok();
        let open = || {
            if path == "-" {
                bail!("the output needs a file's name");
            } else if let Some(existing) = &existing {
                if existing.is_dir() {
                    bail!("this is a folder; the output needs a file's name");
                } else if !existing.is_file() {
                    return Ok((File::options().write(true).open(path)?, None));
                } else if inputs.into_iter().any(|input| is_same(input, path)) {
                    bail!("the output would replace an input; choose another name");
                } else if existing.permissions().readonly() {
                    bail!("the file is read-only");
                }
            }
            let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let folder = destination
                .parent()
                .filter(|folder| folder.is_dir())
                .context("its folder does not exist")?;
            let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
            let (file, temporary) = tempfile::Builder::new()
                .prefix(".tragus-")
                .make_in(folder, |path| File::create_new(path))?
                .into_parts();
            if let Some(existing) = &existing {
                file.set_permissions(existing.permissions())?;
            }
            *unfinished = Some(temporary);
            Ok((file, Some(destination)))
        };
        let (file, destination) = open().with_context(|| path.display().to_string())?;
        Ok(Self { file, name: path.to_owned(), destination })
    }

    /// Whether it is a plain file, in which one can seek.
    pub fn is_file(&self) -> bool {
        self.destination.is_some()
    }

    /// Names this file in an error.
    pub fn named<T>(&self, result: std::io::Result<T>) -> Result<T> {
        result.with_context(|| self.name.display().to_string())
    }

    /// Puts the file in place. It can still be written to afterwards.
    pub fn keep(&self) -> Result<()> {
        let Some(destination) = &self.destination else { return Ok(()) };
        self.named(self.file.sync_all())?;
        self.named(
            replace_unfinished(None)
                .map_or(Ok(()), |path| path.persist(destination).map_err(|error| error.error)),
        )
    }

    /// Writes all of the file and puts it in place.
    pub fn write_whole(self, contents: &[u8]) -> Result<()> {
        self.named(std::io::Write::write_all(&mut &self.file, contents))?;
        self.keep()
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        replace_unfinished(None);
    }
}
