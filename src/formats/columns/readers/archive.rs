//! The zip archive around npz and xlsx, and the limits on what it may unpack to.

use crate::formats::columns::MAX_BYTES;
use std::io::{Cursor, Read};

pub const MAGIC: &[u8] = b"PK\x03\x04";
const MAX_ENTRIES: usize = 10_000;

fn damaged(error: impl std::fmt::Display) -> String {
    format!("is a damaged or unusual zip archive: {error}")
}

/// The name and the bytes of each file. The sizes that the archive declares are checked before anything is unpacked, and
/// a file that outgrows its own is refused as soon as it does.
pub fn unpack(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>, String> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let sizes = (0..zip.len()).map(|index| zip.by_index_raw(index).map(|entry| u128::from(entry.size())));
    let size = sizes.sum::<Result<u128, _>>().map_err(damaged)?;
    if zip.len() > MAX_ENTRIES {
        return Err(format!("is an archive of more than {MAX_ENTRIES} files, which is the limit"));
    } else if size > MAX_BYTES.into() {
        return Err(format!("unpacks to {} MB, beyond the limit of {} MB", size >> 20, MAX_BYTES >> 20));
    }
    let count = zip.len();
    let file = |index: usize| {
        let (entry, mut bytes) = (zip.by_index(index).map_err(damaged)?, Vec::new());
        let (name, declared) = (String::from_utf8_lossy(entry.name_raw()).into_owned(), entry.size());
        match entry.take(declared + 1).read_to_end(&mut bytes).map_err(damaged)? as u64 > declared {
            true => Err(damaged(format!("`{name}` unpacks beyond the size that it declares"))),
            false => Ok((name, bytes)),
        }
    };
    (0..count).map(file).collect()
}
