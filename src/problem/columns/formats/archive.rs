//! The zip archive around npz and xlsx, and the limits on what it may unpack to.

use crate::problem::columns::limits::MAX_BYTES;
use std::io::{self, Cursor, Read, Write};
use zip::ZipArchive;

pub const MAGIC: &[u8] = b"PK\x03\x04";
const MAX_ENTRIES: usize = 10_000;

pub struct Zip<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    names: Vec<String>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("is a damaged or unusual zip archive: {error}")
}

impl<'a> Zip<'a> {
    /// Refuses by the sizes that the archive declares, before anything is unpacked.
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if zip.len() > MAX_ENTRIES {
            return Err(format!("is an archive of more than the limit of {MAX_ENTRIES} files"));
        }
        let (mut names, mut size) = (Vec::new(), 0u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index).map_err(damaged)?;
            names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
            size = size.saturating_add(entry.size());
        }
        if size > MAX_BYTES {
            return Err(format!("unpacks to {} MB, beyond the limit of {} MB", size >> 20, MAX_BYTES >> 20));
        }
        Ok(Self { zip, names })
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Unpacks a file, and stops as soon as it outgrows its declared size.
    pub fn unpack(&mut self, index: usize, to: &mut dyn Write) -> Result<(), String> {
        let entry = self.zip.by_index(index).map_err(damaged)?;
        let declared = entry.size();
        if io::copy(&mut entry.take(declared + 1), to).map_err(damaged)? > declared {
            return Err(damaged(format!("`{}` unpacks beyond the size that it declares", self.names[index])));
        }
        Ok(())
    }

    /// For a reader that would trust them.
    pub fn check_sizes(&mut self) -> Result<(), String> {
        (0..self.names.len()).try_for_each(|index| self.unpack(index, &mut io::sink()))
    }
}
