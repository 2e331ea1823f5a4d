//! Lets the parser read the compressed variables of HDF5 2.0's latest format.
//!
//! Their layout message has version 5, which the parser refuses. It differs from version 4 only in
//! the width of a chunk's size, and the parser takes that width from the chunk index. So the version
//! is rewritten in memory, with the checksum of the object header that holds it.

use std::ops::Range;

const LAYOUT: u8 = 0x08;
const CONTINUATION: u8 = 0x10;
/// Where a file without a user block has its superblock's version.
const SUPERBLOCK_VERSION: usize = 8;

pub(super) fn rewrite_version_5(bytes: &mut [u8]) {
    if bytes.get(SUPERBLOCK_VERSION).is_none_or(|&version| version < 3) {
        return;
    }
    // Sound headers do not overlap, so together they are no longer than the file.
    let mut allowance = bytes.len();
    for start in 0..bytes.len() {
        if bytes[start..].starts_with(b"OHDR\x02") {
            rewrite_header(bytes, start, &mut allowance);
        }
    }
}

fn number(bytes: &[u8], at: usize, width: usize) -> Option<usize> {
    let digits = bytes.get(at..)?.get(..width)?;
    digits.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)).try_into().ok()
}

/// Stops at the first thing that is amiss, which the parser will report.
fn rewrite_header(bytes: &mut [u8], start: usize, allowance: &mut usize) -> Option<()> {
    let flags = *bytes.get(start + 5)?;
    let optional = |bit: u8, size: usize| if flags >> bit & 1 == 1 { size } else { 0 };
    let (size_at, width) = (start + 6 + optional(5, 16) + optional(4, 4), 1 << (flags & 3));
    let end = (size_at + width).checked_add(number(bytes, size_at, width)?)?;
    // Each block up to its checksum, and where its messages start.
    let mut blocks: Vec<(Range<usize>, usize)> = vec![(start..end, size_at + width)];
    while let Some((block, mut at)) = blocks.pop() {
        *allowance = allowance.checked_sub(bytes.get(block.clone())?.len().max(1))?;
        if number(bytes, block.end, 4)? != lookup3(&bytes[block.clone()]) as usize {
            return None;
        }
        while at + 4 + optional(2, 2) < block.end {
            let body = at + 4 + optional(2, 2);
            if bytes[at] == LAYOUT && bytes[body] == 5 {
                bytes[body] = 4;
            } else if bytes[at] == CONTINUATION {
                let (address, length) = (number(bytes, body, 8)?, number(bytes, body + 8, 8)?);
                let end = address.checked_add(length.checked_sub(4)?)?;
                blocks.push((address..end, address.checked_add(4)?));
            }
            at = body + number(bytes, at + 1, 2)?;
        }
        let checksum = lookup3(&bytes[block.clone()]);
        bytes[block.end..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    Some(())
}

/// Bob Jenkins's hash of that name with a seed of 0, which is HDF5's checksum.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xDEAD_BEEF_u32.wrapping_add(bytes.len() as u32); 3];
    let mut pieces = bytes.chunks(12).peekable();
    while let Some(piece) = pieces.next() {
        for (at, &byte) in piece.iter().enumerate() {
            state[at / 4] = state[at / 4].wrapping_add(u32::from(byte) << (8 * (at % 4)));
        }
        if pieces.peek().is_some() {
            for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [a, b, c] = [step % 3, (step + 1) % 3, (step + 2) % 3];
                state[a] = state[a].wrapping_sub(state[c]) ^ state[c].rotate_left(turn);
                state[c] = state[c].wrapping_add(state[b]);
            }
        } else {
            for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let [from, to] = [(step + 1) % 3, (step + 2) % 3];
                state[to] = (state[to] ^ state[from]).wrapping_sub(state[from].rotate_left(turn));
            }
        }
    }
    state[2]
}
