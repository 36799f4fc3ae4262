//! Writing a file whole or not at all.

use crate::error::{Error, Result};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| out.write_all(contents.as_ref()))
}

/// Fills a temporary file beside `path`, then renames it.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        let mut out = BufWriter::new(temporary(path.parent().unwrap_or(Path::new(".")))?);
        fill(&mut out)?;
        let file = out.into_inner()?;
        file.as_file().sync_data()?;
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(Error::io(path))
}

/// Finds out before a long run whether its results can be written.
pub fn prepare(folder: &Path) -> Result<()> {
    temporary(folder).map(drop).map_err(Error::io(folder))
}

fn temporary(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    std::fs::create_dir_all(folder)?;
    tempfile::Builder::new().prefix(".partial-").make_in(folder, |path| std::fs::File::create_new(path))
}
