//! The error of everything that reads, fits or builds.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why something could not be read, fitted or built.
///
/// It displays as one line: the file, if there is one, and the cause.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    cause: String,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read the file.
    Io,
    /// The contents are damaged, or are not what they should be.
    Invalid,
    /// The input is over one of the documented limits.
    TooLarge,
    /// The file was written by a later release.
    TooNew,
    /// The progress callback asked for the work to stop.
    Cancelled,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        // Causes quote files, and a file must not be able to break the line or steer a terminal.
        Self { kind, file: None, cause: one_line(&cause.to_string()) }
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn too_large(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::TooLarge, cause)
    }

    /// Names the file that the error is about, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => Self::new(ErrorKind::Io, "no such file"),
            _ => Self::new(ErrorKind::Io, error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{}: {}", file.display(), self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Error {}

/// `text` with each run of white space and control characters turned into one space.
pub(crate) fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Reads a whole file of at most `limit_mb` megabytes and parses it, naming the file in any error.
pub(crate) fn read_file<T>(
    path: &Path,
    limit_mb: u64,
    parse: impl FnOnce(Vec<u8>) -> Result<T>,
) -> Result<T> {
    let read = || {
        let metadata = std::fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(Error::invalid("this is a folder, not a file"));
        }
        let limit = limit_mb << 20;
        let mut bytes = Vec::new();
        if metadata.len() <= limit {
            bytes.reserve_exact(metadata.len() as usize);
            // A pipe or a device states no length, so the reading itself is bounded too.
            let mut file = std::io::Read::take(std::fs::File::open(path)?, limit + 1);
            std::io::Read::read_to_end(&mut file, &mut bytes)?;
        }
        if metadata.len().max(bytes.len() as u64) > limit {
            return Err(Error::too_large(format!("the file is over the limit of {limit_mb} MB")));
        }
        if bytes.is_empty() {
            return Err(Error::invalid("the file is empty"));
        }
        parse(bytes)
    };
    read().map_err(|error| error.in_file(path))
}
