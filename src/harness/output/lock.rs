//! One run at a time in a folder.

use super::files;
use crate::error::{Error, Result};
use crate::solvers::temporary::Temporary;
use std::fs::{File, TryLockError};
use std::path::Path;

const LOCK: &str = ".phasecheck-lock";

/// Keeps other runs out of a folder for as long as it lives, where the file system has locks.
///
/// It locks a file in the folder, since Windows cannot lock a folder, and NFS cannot do so across computers. It locks
/// the folder too where it can, so that a script can keep runs out with `flock DIR`.
pub struct FolderLock {
    name: Option<Temporary>,
    file: File,
    _folder: Option<File>,
}

impl FolderLock {
    pub fn new(folder: &Path) -> Result<Self> {
        files::prepare(folder)?;
        let is_taken = |file: &File| matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        let taken = || Error::file(folder.display(), None, "another run is writing here; choose another `--out`");
        let (path, whole) = (folder.join(LOCK), File::open(folder).ok());
        if whole.as_ref().is_some_and(is_taken) {
            return Err(taken());
        }
        let file = File::options().write(true).create(true).truncate(false).open(&path).map_err(Error::io(&path))?;
        if is_taken(&file) || file.metadata().is_ok_and(|file| file.len() > 0) {
            return Err(taken());
        }
        let (file, name) = Temporary::new(|| Ok((file, path))).map_err(Error::io(folder))?;
        Ok(Self { name: Some(name), file, _folder: whole })
    }
}

impl Drop for FolderLock {
    /// A run that has just opened the file must not take its lock once its name is gone. Its length says so.
    fn drop(&mut self) {
        if self.name.take().map(|name| name.path().to_owned()).is_some_and(|path| !path.exists()) {
            let _ = self.file.set_len(1);
        }
    }
}
