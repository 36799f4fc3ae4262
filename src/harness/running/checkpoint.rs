//! A long run's state on disk.
//!
//! The file is a line of JSON with the format version, the case and the arrays' lengths; then the arrays as
//! little-endian doubles, or pairs of singles; then the CRC-32 of all that.

use super::job::Job;
use crate::case::Defaults;
use crate::error::{Error, Result};
use crate::harness::output::files;
use crate::harness::output::overwrite::{Overwrite, Ownership};
use crate::solvers::Checkpoints;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

pub const DEFAULT_SECONDS: f64 = 300.0;
const VERSION: u64 = 1;
const CHUNK: usize = 1 << 16;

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
    format_version: u64,
    case: String,
    ranks: usize,
    lengths: Vec<usize>,
}

/// A stream whose bytes are summed on their way.
struct Summed<T>(T, crc32fast::Hasher);

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<R: Read> Read for Summed<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }
}

impl Store {
    pub fn new(path: PathBuf, case: &str, seconds: f64, resume: bool) -> Self {
        Self { path, case: case.to_owned(), ranks: 1, seconds, resume, start: Instant::now(), saved: AtomicU64::new(0) }
    }

    /// For a run that so many MPI ranks share.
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

    /// That the file exists and holds a state of this very run.
    pub fn check(&self) -> Result<()> {
        self.open().map(drop)
    }

    /// That no file but a checkpoint is in its place.
    pub fn check_place(&self, overwrite: Overwrite) -> Result<()> {
        overwrite.permit(&self.path, || Ok(if self.preamble().is_ok() { Ownership::Ours } else { Ownership::Foreign }))
    }

    fn refuse(&self, cause: &str) -> Error {
        Error::file(self.path.display(), None, format!("this checkpoint {cause}"))
    }

    /// The first line, or the whole file.
    fn reader(&self, bytes: u64) -> Result<io::Take<File>> {
        Ok(File::open(&self.path).map_err(Error::io(&self.path))?.take(bytes))
    }

    /// The header, and the length of its line.
    fn preamble(&self) -> Result<(Preamble, u64)> {
        let line = BufReader::new(self.reader(u64::MAX)?).skip_until(b'\n').map_err(Error::io(&self.path))? as u64;
        let header: Preamble = serde_json::from_reader(BufReader::new(self.reader(line)?))
            .map_err(|_| self.refuse("is cut off or damaged"))?;
        Ok((header, line))
    }

    /// The same, if the file belongs to this run.
    fn open(&self) -> Result<(Preamble, u64)> {
        let (header, line) = self.preamble()?;
        if header.format_version > VERSION {
            return Err(self
                .refuse(&format!("has format version {}; this release reads up to {VERSION}", header.format_version)));
        }
        if header.case != self.case && with_former_defaults(&header.case).is_none_or(|case| case != self.case) {
            return Err(self.refuse("belongs to another case"));
        }
        if header.ranks != self.ranks {
            return Err(self.refuse(&format!("was written by {} rank(s), and needs as many to go on", header.ranks)));
        }
        Ok((header, line))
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
        let header = Preamble { format_version: VERSION, case: self.case.clone(), ranks: self.ranks, lengths };
        files::write_with(&self.path, |out| {
            let mut out = BufWriter::with_capacity(CHUNK, Summed(out, crc32fast::Hasher::new()));
            let mut bytes = serde_json::to_vec(&header)?;
            bytes.splice(bytes.len() - 1.., *b",\"state\":");
            out.write_all(&bytes)?;
            state(&mut out)?;
            out.write_all(b"}\n")?;
            for chunk in arrays.iter().flat_map(|array| array.chunks(CHUNK)) {
                bytes.clear();
                bytes.extend(chunk.iter().flat_map(|value| value.to_le_bytes()));
                out.write_all(&bytes)?;
            }
            let Summed(out, crc) = out.into_inner().map_err(io::IntoInnerError::into_error)?;
            out.write_all(&crc.finalize().to_le_bytes())
        })?;
        self.saved.store(self.start.elapsed().as_micros() as u64, Ordering::Relaxed);
        Ok(())
    }

    fn read(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Box<dyn Read>>> {
        if !self.resume {
            return Ok(None);
        }
        let (header, line) = self.open()?;
        if !header.lengths.iter().copied().eq(arrays.iter().map(|array| array.len())) {
            return Err(self.refuse("holds arrays of other sizes than this run's"));
        }
        let mut file = Summed(self.reader(u64::MAX)?, crc32fast::Hasher::new());
        io::copy(&mut (&mut file).take(line), &mut io::sink()).map_err(Error::io(&self.path))?;
        let mut bytes = vec![0; 8 * CHUNK];
        for chunk in arrays.iter_mut().flat_map(|array| array.chunks_mut(CHUNK)) {
            let bytes = &mut bytes[..8 * chunk.len()];
            file.read_exact(bytes).map_err(|_| self.refuse("is cut off"))?;
            chunk.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
        }
        let (Summed(mut file, crc), mut sum) = (file, [0; 4]);
        file.read_exact(&mut sum).map_err(|_| self.refuse("is cut off"))?;
        if sum == crc.finalize().to_le_bytes() {
            Ok(Some(Box::new(self.reader(line)?)))
        } else {
            Err(self.refuse("is damaged: its checksum is wrong"))
        }
    }
}
