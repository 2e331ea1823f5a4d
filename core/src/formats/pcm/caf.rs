//! The header of CAF.

use std::io::Read;

use super::{Chunks, Coding, Header, big};
use crate::error::Result;

const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

pub(super) fn header(chunks: &mut Chunks<impl Read>) -> Result<Header> {
    let mut description = Vec::new();
    let stated = loop {
        let chunk = chunks.next(12)?;
        let size = big(&chunk, 4, 8);
        match &chunk[..4] {
            b"data" => break size,
            b"desc" => description = chunks.next(size)?,
            _ => drop(chunks.next(size)?),
        }
    };
    // The audio follows a count of edits.
    chunks.next(4)?;
    let flags = big(&description, 12, 4);
    Ok(Header {
        channels: big(&description, 24, 4),
        sample_rate_hz: f64::from_bits(big(&description, 0, 8)),
        frame_bytes: big(&description, 16, 4),
        coding: (description.get(8..12) == Some(b"lpcm")).then_some(if flags & IS_FLOAT == 0 {
            Coding::Signed
        } else {
            Coding::Float
        }),
        big_endian: flags & IS_LITTLE_ENDIAN == 0,
        mask: 0,
        bytes: (stated != u64::MAX).then(|| stated.saturating_sub(4)),
    })
}
