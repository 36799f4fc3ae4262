//! Files and folders that must not outlive this process, even if a signal ends it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file or folder that is removed when this is dropped, if it is still there.
pub struct Temporary(PathBuf);

impl Temporary {
    /// Takes charge of the path that `create` makes, and passes on what else it returns.
    pub fn new<T>(create: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut paths = paths();
        let (made, path) = create()?;
        paths.push(path.clone());
        Ok((made, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Does `first`, removes all that exist, and does `last`. Meanwhile other threads can neither make nor drop one.
    pub fn remove_all(first: impl FnOnce(), last: impl FnOnce()) {
        let paths = paths();
        first();
        paths.iter().for_each(|path| remove(path));
        last();
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut paths = paths();
        remove(&self.0);
        paths.retain(|path| *path != self.0);
    }
}

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove(path: &Path) {
    let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
}
