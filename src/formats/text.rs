//! The one place where a user's file becomes text.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// Reads a TOML file of at most `limit` bytes. A legacy code page does no harm within its comments.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let (text, is_unicode) = decode(bytes(path, limit)?);
    let is_foreign = |line: &str| line.split('#').next().is_some_and(|code| !code.is_ascii());
    match text.lines().position(|line| !is_unicode && is_foreign(line)) {
        Some(line) => Err(Error::file(path.display(), Some(line + 1), "not UTF-8 or UTF-16; save the file as UTF-8")),
        None => Ok(text),
    }
}

pub fn bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path).map_err(Error::io(path))?, Vec::new());
    let too_large = file.metadata().is_ok_and(|metadata| metadata.len() > limit);
    if too_large || file.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(path))? as u64 > limit {
        return Err(Error::file(path.display(), None, format!("larger than the limit of {} MB", limit >> 20)));
    }
    Ok(bytes)
}

/// The text with every line end as `\n`, and whether it was UTF-8 or UTF-16. A code page changes no number, so the
/// commonest is as good as any.
pub fn decode(bytes: Vec<u8>) -> (String, bool) {
    // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
    let encoding = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, _) if str::from_utf8(&bytes).is_ok() => UTF_8,
        (None, _) => WINDOWS_1252,
    };
    let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
    let text = text.trim_start_matches('\u{feff}');
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
    (text, !damaged && encoding != WINDOWS_1252)
}
