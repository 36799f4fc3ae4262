//! A hidden list of the files that a command wrote in a folder, with their checksums.

use super::files;
use crate::error::Result;
use crate::formats::stored::Version;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

#[derive(Serialize, Deserialize)]
pub struct FileLedger {
    format_version: Version,
    /// The checksums of each file, with spaces between. A file that is being replaced has its old and its new one.
    files: BTreeMap<String, String>,
}

impl FileLedger {
    pub fn new() -> Self {
        Self { format_version: Version::CURRENT, files: BTreeMap::new() }
    }

    /// Reads a list. One that is missing, damaged or of a later format vouches for no file.
    pub fn read(path: &Path) -> Self {
        fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_else(Self::new)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        files::write_with(path, |out| writeln!(out, "{}", serde_json::to_string_pretty(self)?))
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.files.keys()
    }

    pub fn add(&mut self, name: &str, checksum: &str) {
        self.files
            .entry(name.to_owned())
            .and_modify(|known| *known += &format!(" {checksum}"))
            .or_insert(checksum.into());
    }

    /// Whether the file at `path` is as it was listed under `name`, if it was listed.
    pub fn is_unchanged(&self, name: &str, path: &Path) -> io::Result<Option<bool>> {
        let Some(known) = self.files.get(name) else { return Ok(None) };
        checksum(path).map(|sum| Some(known.split(' ').any(|known| known == sum)))
    }
}

/// A file's length and its CRC-32.
pub fn checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut crc, mut length) =
        (BufReader::with_capacity(1 << 16, File::open(path)?), crc32fast::Hasher::new(), 0);
    while let bytes @ [_, ..] = file.fill_buf()? {
        crc.update(bytes);
        let count = bytes.len();
        length += count as u64;
        file.consume(count);
    }
    Ok(format!("{length}:{:08x}", crc.finalize()))
}
