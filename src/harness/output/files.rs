//! Writing a file whole or not at all.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| out.write_all(contents.as_ref()))
}

/// Fills a temporary file beside `path`, then renames it.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        let file = temporary(path.parent().unwrap_or(Path::new(".")))?;
        self::fill(file.as_file(), fill)?;
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(Error::io(path))
}

/// Through a buffer, and down to the disk.
pub fn fill(file: &File, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    fill(&mut out)?;
    out.into_inner()?.sync_data()
}

/// Whether both exist, and are one file.
pub fn is_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Finds out before a long run whether its results can be written.
pub fn prepare(folder: &Path) -> Result<()> {
    temporary(folder).map(drop).map_err(Error::io(folder))
}

fn temporary(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    std::fs::create_dir_all(folder)?;
    tempfile::Builder::new().prefix(".partial-").make_in(folder, |path| File::create_new(path))
}
