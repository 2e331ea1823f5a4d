//! Reads uncompressed audio as a stream. The usual crates stop at RF64, at the channel mask, at the
//! wrong length that a pipe leaves in a header, or at a few dozen channels, and multichannel work
//! has all of those.

mod aiff;
mod caf;
mod wav;

use std::io::{self, Read};

use crate::error::{Error, Result};

/// Whether `bytes` start as a WAV, RF64, BW64, AIFF or CAF file does.
pub fn recognises(bytes: &[u8]) -> bool {
    matches!(
        (bytes.get(..4), bytes.get(8..12)),
        (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE"))
            | (Some(b"FORM"), Some(b"AIFF" | b"AIFC"))
            | (Some(b"caff"), Some(_))
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    Signed,
    Unsigned,
    Float,
}

/// What a header says.
struct Header {
    channels: u64,
    sample_rate_hz: f64,
    frame_bytes: u64,
    /// `None` for compressed audio.
    coding: Option<Coding>,
    big_endian: bool,
    mask: u32,
    /// The length of the audio, unless it is only a placeholder.
    bytes: Option<u64>,
}

/// The start of a file, read in order.
struct Chunks<R> {
    source: R,
    /// What follows, if the file has a length.
    left: Option<u64>,
}

impl<R: Read> Chunks<R> {
    /// Passes `size` bytes, and returns the first 64 of them.
    fn next(&mut self, size: u64) -> Result<Vec<u8>> {
        let mut kept = Vec::new();
        let read = (&mut self.source).take(size.min(64)).read_to_end(&mut kept)? as u64;
        if read + io::copy(&mut (&mut self.source).take(size - read), &mut io::sink())? < size {
            return Err(Error::invalid("the file ends before its audio begins"));
        }
        self.left = self.left.map(|left| left.saturating_sub(size));
        Ok(kept)
    }
}

/// A little-endian number; bytes past the end count as zero.
fn little(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes.iter().skip(at).take(size).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn big(bytes: &[u8], at: usize, size: usize) -> u64 {
    little(bytes, at, size).swap_bytes() >> (64 - 8 * size)
}

/// The samples of such a file.
pub struct Reader<R> {
    /// From 1 up.
    pub channels: usize,
    /// From 1 up.
    pub sample_rate_hz: u32,
    /// A WAV file's speaker bits; 0 if it has none.
    pub mask: u32,
    /// Its length, if that can be known before reading it.
    pub frames: Option<u64>,
    /// Set if the file is shorter than it says.
    pub warning: Option<String>,
    data: io::Take<R>,
    sample_bytes: usize,
    coding: Coding,
    big_endian: bool,
    buffer: Vec<u8>,
}

impl<R: Read> Reader<R> {
    /// Reads up to the first sample. `file_bytes` is the whole file's length, if it has one.
    ///
    /// # Errors
    /// If the header is damaged, or the samples are neither integers nor floats.
    pub fn new(source: R, file_bytes: Option<u64>) -> Result<Self> {
        let mut chunks = Chunks { source, left: file_bytes };
        let start = chunks.next(8)?;
        let Header { channels, sample_rate_hz, frame_bytes, coding, big_endian, mask, bytes } =
            match &start[..4] {
                b"FORM" => aiff::header(&mut chunks)?,
                b"caff" => caf::header(&mut chunks)?,
                _ => wav::header(&mut chunks, little(&start, 4, 4))?,
            };
        if !(1..=0xFFFF).contains(&channels)
            || !(1.0..1e9).contains(&sample_rate_hz)
            || coding.is_some() && !frame_bytes.is_multiple_of(channels)
        {
            return Err(Error::invalid("the description of the audio is missing or damaged"));
        }
        let sample_bytes = (frame_bytes / channels) as usize;
        let coding = coding
            .filter(|&coding| {
                matches!(
                    (coding, sample_bytes),
                    (Coding::Signed, 1..=4) | (Coding::Unsigned, 1) | (Coding::Float, 4 | 8)
                )
            })
            .ok_or_else(|| {
                Error::invalid(
                    "the audio is compressed; save it as integer or float PCM, or as FLAC",
                )
            })?;
        let warning =
            bytes.zip(chunks.left).filter(|(stated, left)| stated > left).map(|(stated, left)| {
                format!(
                    "the file has {} of the {} samples that its header states",
                    left / frame_bytes,
                    stated / frame_bytes
                )
            });
        let bytes = bytes.into_iter().chain(chunks.left).min();
        Ok(Self {
            channels: channels as usize,
            sample_rate_hz: sample_rate_hz.round() as u32,
            frames: bytes.map(|bytes| bytes / frame_bytes),
            data: chunks.source.take(bytes.unwrap_or(u64::MAX)),
            buffer: Vec::new(),
            mask,
            warning,
            sample_bytes,
            coding,
            big_endian,
        })
    }

    /// Appends up to `frames` interleaved frames; none at the end.
    ///
    /// # Errors
    /// If reading fails.
    pub fn read(&mut self, frames: usize, samples: &mut Vec<f32>) -> Result<()> {
        let frame_bytes = self.channels * self.sample_bytes;
        self.buffer.clear();
        (&mut self.data).take((frames * frame_bytes) as u64).read_to_end(&mut self.buffer)?;
        if self.big_endian {
            self.buffer.chunks_mut(self.sample_bytes).for_each(<[u8]>::reverse);
        }
        let bytes = &self.buffer[..self.buffer.len() - self.buffer.len() % frame_bytes];
        let scaled = |top_bytes: [u8; 4]| i32::from_le_bytes(top_bytes) as f32 / 2_147_483_648.0;
        match (self.coding, self.sample_bytes) {
            (Coding::Float, 4) => {
                samples.extend(bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)))
            }
            (Coding::Float, _) => samples.extend(
                bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample) as f32),
            ),
            (Coding::Unsigned, _) => {
                samples.extend(bytes.iter().map(|&byte| scaled([0, 0, 0, byte ^ 0x80])))
            }
            (_, 1) => samples.extend(bytes.iter().map(|&byte| scaled([0, 0, 0, byte]))),
            (_, 2) => samples
                .extend(bytes.as_chunks().0.iter().map(|&[low, high]| scaled([0, 0, low, high]))),
            (_, 3) => samples.extend(
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[low, middle, high]| scaled([0, low, middle, high])),
            ),
            _ => samples.extend(bytes.as_chunks().0.iter().map(|&sample| scaled(sample))),
        }
        Ok(())
    }
}
