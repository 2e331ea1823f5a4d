//! The HDF5 container, read so that no damage in it can crash or hang the caller.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use hdf5_pure::{AttrValue, Dataset, File, FormatError, Source};

use crate::error::{Error, Result};
use crate::hrir::MAX_SAMPLES;

/// What a read costs beyond its bytes, so that many small reads run the allowance down too.
const READ_COST: i64 = 256;
/// What one step (opening, or reading one variable) may read beyond a few times the file.
const SPARE_ALLOWANCE: i64 = 4 << 20;
/// A loop in one of the file's trees makes the parser recurse until its allowance is spent.
const STACK_BYTES: usize = 256 << 20;

/// The file's bytes, with an allowance for reading them. A sound file is read a few times over
/// at most; one whose structure loops would be read for ever.
struct Rationed {
    bytes: Vec<u8>,
    allowance: AtomicI64,
}

struct Shared(Arc<Rationed>);

impl Source for Shared {
    fn len(&self) -> u64 {
        self.0.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::result::Result<(), FormatError> {
        let cost = buffer.len() as i64 + READ_COST;
        let allowed = self.0.allowance.fetch_sub(cost, Ordering::Relaxed) > 0;
        let start = usize::try_from(offset).unwrap_or(usize::MAX);
        match self.0.bytes.get(start..).and_then(|rest| rest.get(..buffer.len())) {
            Some(bytes) if allowed => {
                buffer.copy_from_slice(bytes);
                Ok(())
            }
            _ => Err(FormatError::UnexpectedEof {
                expected: start.saturating_add(buffer.len()),
                available: self.0.bytes.len(),
            }),
        }
    }
}

pub(super) struct Container {
    file: File,
    source: Arc<Rationed>,
    attributes: HashMap<String, AttrValue>,
    variables: Vec<String>,
}

/// Opens the bytes and runs `read` on them, on a thread whose panic becomes an error.
pub(super) fn contained<T: Send>(
    bytes: Vec<u8>,
    read: impl FnOnce(&Container) -> Result<T> + Send,
) -> Result<T> {
    if !hdf5_pure::is_hdf5_bytes(&bytes) {
        return Err(Error::invalid(if bytes.starts_with(b"CDF") {
            "this is classic netCDF, not a SOFA file (which is netCDF-4)"
        } else {
            "this is neither a SOFA file nor a .tragus model"
        }));
    }
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reader = reader.spawn_scoped(scope, || read(&Container::open(bytes)?))?;
        reader.join().unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
    })
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the SOFA file is damaged or cut short ({cause})"))
}

impl Container {
    fn open(mut bytes: Vec<u8>) -> Result<Self> {
        super::layout_version::rewrite_version_5(&mut bytes);
        let source = Arc::new(Rationed { bytes, allowance: AtomicI64::new(SPARE_ALLOWANCE) });
        let file = File::from_source(Shared(source.clone())).map_err(damaged)?;
        let mut container =
            Self { file, source, attributes: HashMap::new(), variables: Vec::new() };
        container.renew_allowance();
        container.attributes = container.file.root().attrs().map_err(damaged)?;
        container.variables = container.file.root().datasets().map_err(damaged)?;
        Ok(container)
    }

    fn renew_allowance(&self) {
        self.source
            .allowance
            .store(SPARE_ALLOWANCE + 8 * self.source.bytes.len() as i64, Ordering::Relaxed);
    }

    fn find(&self, name: &str) -> Option<&String> {
        let exact = self.variables.iter().find(|variable| *variable == name);
        exact.or_else(|| self.variables.iter().find(|variable| variable.eq_ignore_ascii_case(name)))
    }

    fn dataset(&self, name: &str) -> Result<Dataset> {
        let name = self
            .find(name)
            .ok_or_else(|| Error::invalid(format!("the variable {name} is missing")))?;
        self.renew_allowance();
        self.file.dataset(name).map_err(damaged)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A global attribute; empty if there is none.
    pub fn attribute(&self, name: &str) -> String {
        self.text(&self.attributes, name)
    }

    /// An attribute of a variable, in lower case; empty if there is none.
    pub fn attribute_of(&self, variable: &str, name: &str) -> Result<String> {
        Ok(self.text(&self.dataset(variable)?.attrs().map_err(damaged)?, name).to_lowercase())
    }

    fn text(&self, attributes: &HashMap<String, AttrValue>, name: &str) -> String {
        let value = attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        let text = value
            .and_then(|(_, value)| value.as_strings())
            .map_or(String::new(), |parts| parts.join(" "));
        self.undo_replacement(&text)
            .unwrap_or(text)
            .trim_matches(|c: char| c.is_whitespace() || c == '\0')
            .into()
    }

    /// The parser replaces whatever is not UTF-8, such as MATLAB's Latin-1. Finds the bytes that
    /// the text came from and decodes them properly.
    fn undo_replacement(&self, text: &str) -> Option<String> {
        let known = text.find(char::REPLACEMENT_CHARACTER).filter(|_| text.len() < 2000)?;
        let mut windows = self.source.bytes.windows(text.chars().count()).take(4 << 20);
        let original = windows.find(|bytes| {
            bytes.get(known).is_some_and(|byte| !byte.is_ascii())
                && bytes
                    .iter()
                    .zip(text.chars())
                    .all(|(&byte, c)| if c.is_ascii() { byte == c as u8 } else { !byte.is_ascii() })
        })?;
        Some(encoding_rs::WINDOWS_1252.decode_without_bom_handling(original).0.into_owned())
    }

    pub fn shape(&self, name: &str) -> Result<Vec<usize>> {
        let shape = self.dataset(name)?.shape().map_err(damaged)?;
        Ok(shape.into_iter().map(|size| usize::try_from(size).unwrap_or(usize::MAX)).collect())
    }

    /// All of a variable's numbers, once it is certain that there are no more than `most`.
    pub fn numbers(&self, name: &str, most: usize) -> Result<Vec<f64>> {
        let dataset = self.dataset(name)?;
        let size = |shape: &[u64]| shape.iter().fold(1u64, |size, &n| size.saturating_mul(n));
        let shape = dataset.shape().map_err(damaged)?;
        if size(&shape) > most.min(MAX_SAMPLES) as u64 {
            return Err(Error::too_large(format!(
                "{name} has the shape {shape:?}, which is too large for it"
            )));
        }
        let chunk = dataset.chunk_shape().map_err(damaged)?.unwrap_or_default();
        if dataset.element_size().map_err(damaged)? > 16 || size(&chunk) > size(&shape).max(1 << 22)
        {
            return Err(damaged(format!("{name} is stored in pieces larger than itself")));
        }
        let numbers = dataset.read_f64().map_err(|cause| match cause.to_string() {
            // netCDF checksums before it shuffles, and the parser undoes only the other order.
            cause if cause.contains("shuffle: data length") => Error::invalid(format!(
                "{name} is both shuffled and checksummed (Fletcher-32), which cannot be read; save it without the checksum"
            )),
            cause if cause.contains("filter") => Error::invalid(format!("{name} cannot be unpacked ({cause})")),
            cause => damaged(format!("{name}: {cause}")),
        })?;
        if numbers.len() as u64 != size(&shape) {
            return Err(damaged(format!("{name} is shorter than its shape")));
        }
        Ok(numbers)
    }

    /// A variable with `width` numbers for each of `rows` measurements, or for all at once.
    pub fn rows(&self, name: &str, rows: usize, width: usize) -> Result<Vec<f64>> {
        let numbers = self.numbers(name, rows * width)?;
        match numbers.len() {
            len if len == rows * width => Ok(numbers),
            len if len == width || len == 1 && width < 3 => Ok(numbers.repeat(rows * width / len)),
            len => Err(Error::invalid(format!("{name} has {len} values for {rows} measurements"))),
        }
    }
}
