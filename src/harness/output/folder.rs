//! Replacing all of a run's files in a folder, or none.

use super::files::{self, PartialFile};
use super::ledger::{FileLedger, checksum};
use super::overwrite::{Overwrite, Ownership};
use crate::error::{Error, Result};
use crate::solvers::temporary::Temporary;
use indexmap::IndexSet;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The ledger of a folder that holds one run's files.
pub const LEDGER: &str = ".phasecheck-files";
/// Files that are copied or checked out together may differ so much in their times.
const TIME_SLACK: Duration = Duration::from_secs(2);

/// The files that one command keeps in a folder. Their names start from the folder, and may have `/` in them.
pub struct FileSet {
    folder: PathBuf,
    ledger: PathBuf,
    overwrite: Overwrite,
    inputs: Vec<PathBuf>,
    /// The files of a run that left no ledger, and the time after which a change is the user's.
    unlisted: (BTreeSet<String>, SystemTime),
}

/// A run's files, which wait in a hidden folder until all of them are whole.
pub struct Staged<'a> {
    set: &'a FileSet,
    staging: Temporary,
    _lock: PartialFile,
    names: IndexSet<String>,
}

impl FileSet {
    pub fn new(folder: &Path, ledger: &str, overwrite: Overwrite) -> Self {
        let unlisted = (BTreeSet::new(), SystemTime::UNIX_EPOCH);
        Self { folder: folder.to_owned(), ledger: folder.join(ledger), overwrite, inputs: Vec::new(), unlisted }
    }

    /// The run reads these files. They are never deleted, and replaced only by force.
    pub fn with_inputs(self, inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect(), ..self }
    }

    /// In a folder without a ledger, `names` are ours if they are no newer than `last`, which their run wrote last.
    pub fn with_unlisted(self, last: &Path, names: impl FnOnce() -> Vec<String>) -> Self {
        match last.metadata().and_then(|last| last.modified()) {
            Ok(time) if !self.ledger.exists() => {
                Self { unlisted: (names().into_iter().collect(), time + TIME_SLACK), ..self }
            }
            _ => self,
        }
    }

    /// Refuses if a file of one of these names may not be replaced.
    pub fn check(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let ledger = FileLedger::read(&self.ledger);
        names.into_iter().try_for_each(|name| {
            let path = self.folder.join(name.as_ref());
            let ownership =
                || if self.is_input(&path) { Ok(Ownership::Input) } else { self.ownership(&ledger, name.as_ref()) };
            self.overwrite.permit(&path, ownership)
        })
    }

    pub fn stage(&self) -> Result<Staged<'_>> {
        files::prepare(&self.folder)?;
        let lock = PartialFile::new(&self.folder).map_err(Error::io(&self.folder))?;
        let staging = lock.folder().map_err(Error::io(&self.folder))?;
        Ok(Staged { set: self, staging, _lock: lock, names: IndexSet::new() })
    }

    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    fn ownership(&self, ledger: &FileLedger, name: &str) -> io::Result<Ownership> {
        let (path, (unlisted, until)) = (self.folder.join(name), &self.unlisted);
        let is_unchanged = match ledger.is_unchanged(name, &path)? {
            Some(is_unchanged) => is_unchanged,
            None if unlisted.contains(name) => path.metadata()?.modified()? <= *until,
            None => return Ok(Ownership::Foreign),
        };
        Ok(if is_unchanged { Ownership::Ours } else { Ownership::Changed })
    }

    /// The files of the run before that are unchanged.
    fn ours(&self) -> BTreeSet<String> {
        let ledger = FileLedger::read(&self.ledger);
        let is_ours = |name: &&String| {
            // The names come from a file, and must not lead out of the folder.
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
                && self.folder.join(name).symlink_metadata().is_ok_and(|file| file.is_file())
                && self.ownership(&ledger, name).is_ok_and(|ownership| ownership == Ownership::Ours)
        };
        ledger.names().chain(&self.unlisted.0).filter(is_ours).cloned().collect()
    }
}

impl Staged<'_> {
    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |out| out.write_all(contents.as_ref()))
    }

    pub fn write_with(&mut self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.names.insert(name.to_owned());
        let path = self.staging.path().join(name);
        fs::create_dir_all(files::parent(&path))
            .and_then(|()| files::fill(&File::create(&path)?, fill))
            .map_err(Error::io(&self.set.folder.join(name)))
    }

    /// Takes the place of the unchanged files of the run before. The file that was written last is the first to go
    /// and the last to come, so its presence tells of a whole set.
    pub fn commit(self) -> Result<()> {
        let (set, staging) = (self.set, self.staging.path());
        set.check(&self.names).map_err(|refusal| self.set_aside(refusal))?;
        let sum = |path: PathBuf| checksum(&path).map_err(Error::io(&path));
        // Wherever this is cut off, the ledger must vouch for each file that is ours, old or new.
        let (mut meanwhile, mut after, mut outdated) = (FileLedger::new(), FileLedger::new(), Vec::new());
        for name in set.ours() {
            let (path, old) = (set.folder.join(&name), sum(set.folder.join(&name))?);
            meanwhile.add(&name, &old);
            match (self.names.contains(&name), set.is_input(&path)) {
                (true, _) if self.names.last() == Some(&name) => outdated.insert(0, path),
                (true, _) => {}
                (false, true) => after.add(&name, &old),
                (false, false) => outdated.push(path),
            }
        }
        for name in &self.names {
            let new = sum(staging.join(name))?;
            meanwhile.add(name, &new);
            after.add(name, &new);
        }
        meanwhile.write(&set.ledger)?;
        outdated.iter().try_for_each(|path| fs::remove_file(path).map_err(Error::io(path)))?;
        let mut folders = BTreeSet::new();
        for name in &self.names {
            let path = set.folder.join(name);
            let folder = files::parent(&path);
            fs::create_dir_all(folder)
                .and_then(|()| fs::rename(staging.join(name), &path))
                .map_err(Error::io(&path))?;
            folders.insert(folder.to_owned());
        }
        folders.iter().try_for_each(|folder| files::sync_folder(folder).map_err(Error::io(folder)))?;
        after.write(&set.ledger)
    }

    /// A file that may not be replaced has appeared during the run. The results must not be lost for that.
    fn set_aside(&self, refusal: Error) -> Error {
        let rename = |path: &Path| match path.exists() {
            true => Err(io::ErrorKind::AlreadyExists.into()),
            false => fs::rename(self.staging.path(), path),
        };
        match tempfile::Builder::new().prefix("results-").disable_cleanup(true).make_in(&self.set.folder, rename) {
            Ok(aside) => Error::input(format!("{refusal}. The results of this run are in {}", aside.path().display())),
            Err(_) => refusal,
        }
    }
}
