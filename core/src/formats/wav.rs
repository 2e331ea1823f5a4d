//! Reads WAV as a stream. The usual crates stop at RF64, at the channel mask, or at the wrong
//! length that a pipe leaves in the header, and multichannel work has all three.

use std::io::{self, Read};

use crate::error::{Error, Result};

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;
/// Writers that cannot seek back leave a length of zero, or one this large.
const PLACEHOLDER_BYTES: u64 = 0x7FFF_0000;

/// Whether `bytes` start as a WAV file does.
pub fn recognises(bytes: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|magic| bytes.starts_with(*magic))
        && bytes.get(8..12) == Some(b"WAVE")
}

/// The samples of a WAV, RF64 or BW64 file.
pub struct Reader<R> {
    /// From 1 up.
    pub channels: usize,
    /// From 1 up.
    pub sample_rate_hz: u32,
    /// The speaker bits; 0 if it has none.
    pub mask: u32,
    /// Its length, if that can be known before reading it.
    pub frames: Option<u64>,
    /// Set if the file is shorter than it says.
    pub warning: Option<String>,
    data: io::Take<R>,
    sample_bytes: usize,
    float: bool,
    buffer: Vec<u8>,
}

/// A little-endian number; bytes past the end count as zero.
fn integer(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes.iter().skip(at).take(size).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl<R: Read> Reader<R> {
    /// Reads up to the first sample. `file_bytes` is the whole file's length, if it has one.
    ///
    /// # Errors
    /// If the header is damaged, or the samples are neither integers nor floats.
    pub fn new(mut source: R, file_bytes: Option<u64>) -> Result<Self> {
        let mut position = 0;
        let mut next = |size: u64, keep: u64| -> Result<Vec<u8>> {
            let mut kept = Vec::new();
            let read = (&mut source).take(size.min(keep)).read_to_end(&mut kept)? as u64;
            position += size;
            if read + io::copy(&mut (&mut source).take(size - read), &mut io::sink())? < size {
                return Err(Error::invalid("the WAV file ends before its audio begins"));
            }
            Ok(kept)
        };
        let riff = next(12, 12)?;
        let (mut format, mut long_bytes) = (Vec::new(), None);
        let stated = loop {
            let header = next(8, 8)?;
            let size = integer(&header, 4, 4);
            match &header[..4] {
                b"data" => break size,
                b"fmt " => format = next(size + size % 2, 64)?,
                b"ds64" => long_bytes = Some(integer(&next(size + size % 2, 64)?, 8, 8)),
                _ => drop(next(size + size % 2, 0)?),
            }
        };
        let (channels, sample_rate_hz, frame_bytes) = (
            integer(&format, 2, 2) as usize,
            integer(&format, 4, 4) as u32,
            integer(&format, 12, 2),
        );
        if !recognises(&riff)
            || channels == 0
            || sample_rate_hz == 0
            || !(frame_bytes as usize).is_multiple_of(channels)
        {
            return Err(Error::invalid("the WAV file's format chunk is missing or damaged"));
        }
        let extensible = integer(&format, 0, 2) as u16 == EXTENSIBLE;
        let (coding, sample_bytes) = (
            integer(&format, if extensible { 24 } else { 0 }, 2) as u16,
            frame_bytes as usize / channels,
        );
        if !matches!((coding, sample_bytes), (INTEGER, 1..=4) | (FLOAT, 4 | 8)) {
            return Err(Error::invalid(format!(
                "the WAV file's coding ({coding:#06x}, {sample_bytes} bytes) is not integer or float PCM"
            )));
        }

        let left = file_bytes.map(|bytes| bytes.saturating_sub(position));
        // An empty data chunk with other chunks after it is truly empty if the outer length is right.
        let finished = file_bytes == Some(integer(&riff, 4, 4) + 8);
        let stated = match long_bytes.filter(|_| stated == u64::from(u32::MAX)) {
            Some(long) => Some(long).filter(|&long| long > 0 && long < 1 << 62),
            None if finished && left >= Some(stated) => Some(stated),
            // Past 4 GB a plain header's length has wrapped round.
            None => Some(stated)
                .filter(|&stated| (1..PLACEHOLDER_BYTES).contains(&stated) && left < Some(1 << 32)),
        };
        let warning =
            stated.zip(left).filter(|(stated, left)| stated > left).map(|(stated, left)| {
                format!(
                    "the file has {} of the {} samples that its header states",
                    left / frame_bytes,
                    stated / frame_bytes
                )
            });
        let bytes = stated.into_iter().chain(left).min();
        Ok(Self {
            mask: if extensible { integer(&format, 20, 4) as u32 } else { 0 },
            frames: bytes.map(|bytes| bytes / frame_bytes),
            data: source.take(bytes.unwrap_or(u64::MAX)),
            float: coding == FLOAT,
            buffer: Vec::new(),
            channels,
            sample_rate_hz,
            warning,
            sample_bytes,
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
        let bytes = &self.buffer[..self.buffer.len() - self.buffer.len() % frame_bytes];
        let scaled = |top_bytes: [u8; 4]| i32::from_le_bytes(top_bytes) as f32 / 2_147_483_648.0;
        match (self.float, self.sample_bytes) {
            (true, 4) => {
                samples.extend(bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)))
            }
            (true, _) => samples.extend(
                bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample) as f32),
            ),
            (_, 1) => samples.extend(bytes.iter().map(|&byte| scaled([0, 0, 0, byte ^ 0x80]))),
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
