//! The header of AIFF and AIFF-C.

use std::io::Read;

use super::{Chunks, Coding, Header, big};
use crate::error::Result;

pub(super) fn header(chunks: &mut Chunks<impl Read>) -> Result<Header> {
    let (plain, mut common) = (chunks.next(4)? == b"AIFF", Vec::new());
    loop {
        let chunk = chunks.next(8)?;
        let size = big(&chunk, 4, 4);
        match &chunk[..4] {
            b"SSND" => break,
            b"COMM" => common = chunks.next(size + size % 2)?,
            _ => drop(chunks.next(size + size % 2)?),
        }
    }
    let offset = big(&chunks.next(8)?, 0, 4);
    chunks.next(offset)?;
    let kind = common.get(18..22).filter(|_| !plain).unwrap_or(b"none").to_ascii_lowercase();
    let (channels, sample_bytes) = (big(&common, 0, 2), big(&common, 6, 2).div_ceil(8));
    Ok(Header {
        // An 80-bit float.
        sample_rate_hz: big(&common, 10, 8) as f64
            * 2f64.powi(big(&common, 8, 2) as i32 - 16_383 - 63),
        frame_bytes: channels * sample_bytes,
        coding: match &kind[..] {
            b"none" | b"twos" | b"sowt" | b"in24" | b"in32" => Some(Coding::Signed),
            b"raw " => Some(Coding::Unsigned),
            b"fl32" | b"fl64" => Some(Coding::Float),
            _ => None,
        },
        big_endian: kind != b"sowt",
        mask: 0,
        bytes: Some(big(&common, 2, 4) * channels * sample_bytes).filter(|&bytes| bytes > 0),
        channels,
    })
}
