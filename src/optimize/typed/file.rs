//! Reads a rule from a file `NAME.m`.

use std::io::Read;
use std::path::Path;

use super::{MOST_BYTES, Mistake};
use crate::{Error, Result};

/// Whether `path` is named like a rule's file. No id of a built-in method is.
pub(crate) fn is_rule_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("m"))
}

/// What the method in this file is called.
pub(crate) fn name_of_rule_file(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file's text, in whatever encoding an editor saved it.
pub(crate) fn read_rule_file(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(Error::reading(path))?;
    file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::reading(path))?;
    if bytes.len() > MOST_BYTES {
        return Err(Mistake::too_long().in_rule(path.display()));
    }
    Ok(decode_text(&bytes).unwrap_or_else(|| bytes.iter().copied().map(from_windows_1252).collect()))
}

/// Text as editors save it: UTF-8, or whatever a byte-order mark says.
pub(crate) fn decode_text(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).collect::<Result<String, _>>().ok()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
}

/// Older editors on Windows save in this code page. Only its quotes, dashes and dots matter outside comments.
fn from_windows_1252(byte: u8) -> char {
    match byte {
        0x85 => '…',
        0x91 => '‘',
        0x92 => '’',
        0x96 => '–',
        0x97 => '—',
        0x80..0xa0 => char::REPLACEMENT_CHARACTER,
        latin_1 => latin_1.into(),
    }
}
