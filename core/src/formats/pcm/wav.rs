//! The header of WAV, RF64 and BW64.

use std::io::Read;

use super::{Chunks, Coding, Header, little};
use crate::error::Result;

const EXTENSIBLE: u64 = 0xFFFE;
/// Writers that cannot seek back leave a length of zero, or one this large.
const PLACEHOLDER_BYTES: u64 = 0x7FFF_0000;

pub(super) fn header(chunks: &mut Chunks<impl Read>, riff_bytes: u64) -> Result<Header> {
    // An empty data chunk with other chunks after it is truly empty if the outer length is right.
    let finished = chunks.left == Some(riff_bytes);
    chunks.next(4)?;
    let (mut format, mut long_bytes) = (Vec::new(), None);
    let stated = loop {
        let chunk = chunks.next(8)?;
        let size = little(&chunk, 4, 4);
        match &chunk[..4] {
            b"data" => break size,
            b"fmt " => format = chunks.next(size + size % 2)?,
            b"ds64" => long_bytes = Some(little(&chunks.next(size + size % 2)?, 8, 8)),
            _ => drop(chunks.next(size + size % 2)?),
        }
    };
    let (channels, frame_bytes, extensible) =
        (little(&format, 2, 2), little(&format, 12, 2), little(&format, 0, 2) == EXTENSIBLE);
    Ok(Header {
        sample_rate_hz: little(&format, 4, 4) as f64,
        coding: match little(&format, if extensible { 24 } else { 0 }, 2) {
            1 if frame_bytes == channels => Some(Coding::Unsigned),
            1 => Some(Coding::Signed),
            3 => Some(Coding::Float),
            _ => None,
        },
        big_endian: false,
        mask: if extensible { little(&format, 20, 4) as u32 } else { 0 },
        bytes: match long_bytes.filter(|_| stated == u64::from(u32::MAX)) {
            Some(long) => Some(long).filter(|&long| long > 0 && long < 1 << 62),
            None if finished && chunks.left >= Some(stated) => Some(stated),
            // Past 4 GB a plain header's length has wrapped round.
            None => Some(stated).filter(|stated| {
                (1..PLACEHOLDER_BYTES).contains(stated) && chunks.left < Some(1 << 32)
            }),
        },
        channels,
        frame_bytes,
    })
}
