//! The one place where a user's file becomes text.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::Read;
use std::path::Path;

/// Reads at most `limit` bytes of UTF-8 or UTF-16, and turns every line end into `\n`.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(Error::io(path))?;
    if bytes.len() as u64 > limit {
        return Err(Error::file(path.display(), None, format!("larger than the limit of {} MB", limit >> 20)));
    }
    // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
    let encoding = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, _) => UTF_8,
    };
    let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A legacy code page does no harm within a comment.
    let is_damaged = |line: &str| line.split('#').next().is_some_and(|code| code.contains(char::REPLACEMENT_CHARACTER));
    match text.lines().position(|line| damaged && is_damaged(line)) {
        Some(line) => Err(Error::file(path.display(), Some(line + 1), "not UTF-8 or UTF-16; save the file as UTF-8")),
        None => Ok(text),
    }
}
