//! The one place where a user's file becomes text.

use crate::error::{Error, Result};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// Reads a text file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&bytes(path, limit)?))
}

/// Reads a file of at most `limit` bytes.
pub fn bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path).map_err(Error::io(path))?, Vec::new());
    let too_large = file.metadata().is_ok_and(|metadata| metadata.len() > limit);
    if too_large || file.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(path))? as u64 > limit {
        return Err(Error::file(path.display(), None, format!("larger than the limit of {} MB", limit >> 20)));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`. Any other code page is read as
/// Windows-1252, which changes no number.
pub fn decode(bytes: &[u8]) -> String {
    // This serves only where there is no byte-order mark. UTF-16 then shows in the zero half of its first character.
    let unmarked = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = unmarked.decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}
