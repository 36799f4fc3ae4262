//! A long run's state on disk.
//!
//! The file is a [`Container`]. Its header has the format version, the case, the arrays' lengths and the solver's
//! state. An array of singles is stored with two of them in the place of each double.

use super::job::Job;
use crate::case::Defaults;
use crate::error::Result;
use crate::formats::stored::{Container, ContainerFile, Version};
use crate::harness::output::files;
use crate::harness::output::overwrite::{Overwrite, Ownership};
use crate::solvers::Checkpoints;
use serde::{Deserialize, Serialize};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

pub const DEFAULT_SECONDS: f64 = 300.0;

pub struct Store {
    path: PathBuf,
    case: String,
    ranks: usize,
    seconds: f64,
    resume: bool,
    start: Instant,
    /// Microseconds from the start to the end of the last save.
    saved: AtomicU64,
}

#[derive(Serialize, Deserialize)]
struct Preamble {
    format_version: Version,
    case: String,
    ranks: usize,
    lengths: Vec<usize>,
}

impl Store {
    pub fn new(path: PathBuf, case: &str, seconds: f64, resume: bool) -> Self {
        Self { path, case: case.to_owned(), ranks: 1, seconds, resume, start: Instant::now(), saved: AtomicU64::new(0) }
    }

    /// This store for a run that so many MPI ranks share.
    pub fn of_ranks(self, ranks: usize) -> Self {
        Self { ranks, ..self }
    }

    /// Another file of the same run.
    pub fn beside(&self, name: &str) -> Self {
        Self::new(self.path.with_file_name(name), &self.case, self.seconds, self.resume).of_ranks(self.ranks)
    }

    /// Clears away the checkpoint of a finished run. Failing to does no harm.
    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.path);
    }

    /// Checks that the file exists and holds a state of this very run.
    pub fn check(&self) -> Result<()> {
        self.open().map(drop)
    }

    /// Checks that no file but a checkpoint is in the checkpoint's place.
    pub fn check_place(&self, overwrite: Overwrite) -> Result<()> {
        let is_ours = || Container::Checkpoint.open(&self.path).and_then(|file| file.header::<Preamble>()).is_ok();
        overwrite.permit(&self.path, || Ok(if is_ours() { Ownership::Ours } else { Ownership::Foreign }))
    }

    /// Opens the file and reads its header. It must belong to this run.
    fn open(&self) -> Result<(ContainerFile<'_>, Preamble)> {
        let file = Container::Checkpoint.open(&self.path)?;
        let header: Preamble = file.header()?;
        if header.case != self.case && with_former_defaults(&header.case).is_none_or(|case| case != self.case) {
            return Err(file.refuse("belongs to another case"));
        }
        if header.ranks != self.ranks {
            return Err(file.refuse(&format!("was written by {} rank(s), and needs as many to go on", header.ranks)));
        }
        Ok((file, header))
    }
}

/// The text of a case, with the defaults that held when that text was written.
fn with_former_defaults(case: &str) -> Option<String> {
    let mut keys = Defaults::Former.written_out(&serde_json::from_str(case).ok()?);
    keys.sort_all_objects();
    Some(keys.to_string())
}

/// The case with which the run in this checkpoint goes on. A run that began with former defaults keeps them.
pub fn as_begun(path: &Path, case: &toml::Table, ranks: usize) -> toml::Table {
    let former = toml::Table::deserialize(Defaults::Former.written_out(&serde_json::json!(case))).ok();
    let is_stored = |case: &toml::Table| {
        Job::new(case).is_ok_and(|job| Store::new(path.to_owned(), &job.key, 0.0, true).of_ranks(ranks).check().is_ok())
    };
    let mut case = former.filter(is_stored).unwrap_or_else(|| case.clone());
    // A run that has begun is not asked again what its periodic box means.
    let problem = case.get_mut("problem").and_then(toml::Value::as_table_mut);
    if let Some(problem) = problem.filter(|problem| problem.contains_key("k")) {
        problem.entry("images").or_insert("incoherent".into());
    }
    case
}

impl Checkpoints for Store {
    fn due(&self) -> bool {
        self.start.elapsed().as_secs_f64() - self.saved.load(Ordering::Relaxed) as f64 * 1e-6 >= self.seconds
    }

    fn write(&self, state: &dyn Fn(&mut dyn Write) -> io::Result<()>, arrays: &[&[f64]]) -> Result<()> {
        let lengths = arrays.iter().map(|array| array.len()).collect();
        let preamble =
            Preamble { format_version: Version::CURRENT, case: self.case.clone(), ranks: self.ranks, lengths };
        // The state becomes the last key of the preamble's object.
        let header = |out: &mut dyn Write| {
            let keys = serde_json::to_string(&preamble)?;
            write!(out, "{},\"state\":", &keys[..keys.len() - 1])?;
            state(out)?;
            out.write_all(b"}")
        };
        files::write_with(&self.path, |out| Container::Checkpoint.write(out, header, arrays))?;
        self.saved.store(self.start.elapsed().as_micros() as u64, Ordering::Relaxed);
        Ok(())
    }

    fn read(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Box<dyn Read>>> {
        if !self.resume {
            return Ok(None);
        }
        let (file, header) = self.open()?;
        if !header.lengths.iter().copied().eq(arrays.iter().map(|array| array.len())) {
            return Err(file.refuse("holds arrays of other sizes than this run's"));
        }
        file.read(arrays)?;
        Ok(Some(Box::new(file.header_text()?)))
    }
}
