//! Seeded damage.

/// Numbers that readers tend to get wrong, as text.
const EXTREMES: [&str; 9] =
    ["0", "-1", "1e308", "1e-320", "4294967296", "18446744073709551615", "NaN", "null", "999999"];

/// Copies of `original`, each with a few bytes, runs or numbers changed, cut or repeated.
pub fn mutants(original: &[u8], count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(original.len() as u64);
    (0..count).map(move |_| {
        let mut bytes = original.to_vec();
        for _ in 0..random.usize(1..=3) {
            let at = random.usize(..bytes.len());
            let end = bytes.len().min(at + random.usize(1..=8));
            match random.u8(..12) {
                0..3 => bytes[at] ^= 1 << random.u8(..8),
                3 | 4 => bytes[at] = random.u8(..),
                5 => bytes[at..end].fill([0, 0xFF][random.usize(..2)]),
                6 => bytes.truncate(at.max(1)),
                7 => drop(bytes.drain(at.max(1)..end)),
                8 => drop(bytes.splice(at..at, bytes[at..end].repeat(random.usize(1..40)))),
                _ => {
                    let first = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
                    let digits = bytes[first..]
                        .iter()
                        .take_while(|byte| byte.is_ascii_digit() || **byte == b'.')
                        .count();
                    bytes.splice(
                        first..first + digits,
                        EXTREMES[random.usize(..EXTREMES.len())].bytes(),
                    );
                }
            }
        }
        bytes
    })
}

/// A `.tragus` file of version 1, with a right checksum, round any payload.
pub fn packed_model(payload: &[u8]) -> Vec<u8> {
    let mut bytes =
        [&b"TRAGUS\r\n\x01\0\0\0"[..], &miniz_oxide::deflate::compress_to_vec(payload, 0)].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}
