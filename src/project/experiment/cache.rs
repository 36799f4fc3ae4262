//! The finished runs of a sweep, so that an interrupted one goes on where it stopped.

use crate::error::Result;
use crate::harness::output::files;
use crate::harness::running::checkpoint;
use crate::harness::running::checkpoint::Store;
use crate::harness::running::finished::Finished;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// In bytes. A few percent of what a slow disk takes, so that a large run does not spend its time on checkpoints.
const SAVED_PER_SECOND: f64 = 1e7;

pub struct Cache {
    folder: PathBuf,
}

/// How much of a run an entry holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Whole,
    /// The output times that it has passed.
    Part,
}

impl Extent {
    fn extension(self) -> &'static str {
        match self {
            Self::Whole => "json",
            Self::Part => "part",
        }
    }
}

impl Cache {
    /// Each state of the solvers' code has a folder of its own, so an older one's results are never taken.
    pub fn within(out: &Path) -> Result<Self> {
        let folder = out.join(".phasecheck-cache").join(env!("PHASECHECK_SOLVERS"));
        files::prepare(&folder).map(|()| Self { folder })
    }

    fn path(&self, key: &str, extension: &str) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        key.hash(&mut hasher);
        self.folder.join(format!("{:016x}.{extension}", hasher.finish()))
    }

    /// An entry that is damaged, or belongs to another case, counts as missing.
    pub(super) fn load(&self, key: &str, extent: Extent) -> Option<Finished> {
        let (stored, outcome): (String, Finished) =
            serde_json::from_slice(&std::fs::read(self.path(key, extent.extension())).ok()?).ok()?;
        (stored == key).then_some(outcome)
    }

    pub(super) fn store(&self, key: &str, extent: Extent, outcome: &Finished) -> Result<()> {
        files::write_with(&self.path(key, extent.extension()), |out| Ok(serde_json::to_writer(out, &(key, outcome))?))?;
        if extent == Extent::Whole {
            // There may be none, and one that stays is never read again.
            std::fs::remove_file(self.path(key, Extent::Part.extension())).ok();
        }
        Ok(())
    }

    /// For a run that needs so many `bytes` of memory.
    pub(super) fn checkpoints(&self, key: &str, bytes: f64) -> Store {
        let path = self.path(key, "checkpoint");
        Store::new(path.clone(), key, checkpoint::DEFAULT_SECONDS.max(bytes / SAVED_PER_SECOND), path.exists())
    }
}
