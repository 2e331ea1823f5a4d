//! Text as any editor or spreadsheet saves it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`.
///
/// Anything else is read as Windows-1252. All that matters in these files is ASCII, which the
/// legacy code pages share, so a wrong guess can only garble a title.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let zeros_at = |parity: usize| {
        bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let many = bytes.len().min(400) / 4;
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_at(1) > many => UTF_16LE,
        None if zeros_at(0) > many => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        None => WINDOWS_1252,
    };
    let mut text = encoding.decode(bytes).0;
    if encoding == WINDOWS_1252 {
        // In the East Asian code pages a character's second byte may be a backslash's.
        let before = std::iter::once(' ').chain(text.chars());
        text = text
            .chars()
            .zip(before)
            .filter(|&(c, before)| c != '\\' || before.is_ascii())
            .map(|pair| pair.0)
            .collect();
    }
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::invalid(
            "this is not a text file in UTF-8, UTF-16 or a Windows code page",
        ));
    }
    let plain = |c: char| match c {
        '\r' => Some('\n'),
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{202f}' | '\u{2009}' => Some('\u{a0}'),
        '\u{feff}' | '\u{200b}' => None,
        c => Some(c),
    };
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().filter_map(plain).collect())
}

/// A finite number, with a point or a comma as its decimal mark.
pub(super) fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The start of a line or a value, for a message.
pub(super) fn quoted(text: &str) -> String {
    let start: String = text.trim().chars().take(60).collect();
    format!("\"{start}{}\"", if start.len() < text.trim().len() { "..." } else { "" })
}

pub(super) fn at_line(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("line {line}: {cause}"))
}
