//! Replacing all of a run's files in a folder, or none.

use super::files;
use crate::error::{Error, Result};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A run's files, which wait in a hidden folder until all of them are whole.
pub struct Staged {
    folder: PathBuf,
    staging: tempfile::TempDir,
    names: Vec<String>,
}

impl Staged {
    pub fn new(folder: &Path) -> Result<Self> {
        let staging =
            fs::create_dir_all(folder).and_then(|()| tempfile::Builder::new().prefix(".partial-").tempdir_in(folder));
        Ok(Self { folder: folder.to_owned(), staging: staging.map_err(Error::io(folder))?, names: Vec::new() })
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |out| out.write_all(contents.as_ref()))
    }

    pub fn write_with(&mut self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        if !self.names.iter().any(|known| known == name) {
            self.names.push(name.to_owned());
        }
        File::create(self.staging.path().join(name))
            .and_then(|file| files::fill(&file, fill))
            .map_err(Error::io(&self.folder.join(name)))
    }

    /// Takes the place of the files of the run before. The file that was written last is the first to go and the last
    /// to come, so its presence tells of a whole set.
    pub fn commit(self, before: &[String]) -> Result<()> {
        if let Some(path) = self.names.iter().map(|name| self.folder.join(name)).find(|path| path.is_dir()) {
            return Err(Error::file(path.display(), None, "is a folder, where a file of the results belongs"));
        }
        // The list comes from a file, and must not lead out of the folder.
        let is_plain = |name: &&String| Path::new(name).file_name().is_some_and(|own| own == name.as_str());
        for path in
            self.names.last().into_iter().chain(before.iter().filter(is_plain)).map(|name| self.folder.join(name))
        {
            if path.is_file() {
                fs::remove_file(&path).map_err(Error::io(&path))?;
            }
        }
        self.names.iter().try_for_each(|name| {
            let path = self.folder.join(name);
            fs::rename(self.staging.path().join(name), &path).map_err(Error::io(&path))
        })
    }
}

/// Keeps other runs out of a folder for as long as the result lives, where the file system has locks.
pub fn claim(folder: &Path) -> Result<Option<File>> {
    files::prepare(folder)?;
    let handle = File::open(folder).ok();
    match handle.as_ref().map(File::try_lock) {
        Some(Err(TryLockError::WouldBlock)) => {
            Err(Error::file(folder.display(), None, "another run is writing here; choose another `--out`"))
        }
        _ => Ok(handle),
    }
}
