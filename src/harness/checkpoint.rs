//! A long run's state on disk.
//!
//! The file is a line of JSON with the format version, the case and the arrays' lengths; then the arrays as
//! little-endian doubles, or pairs of singles; then the CRC-32 of all that.

use super::files;
use crate::error::{Error, Result};
use crate::solvers::Checkpoints;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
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
struct Header {
    format_version: u64,
    case: String,
    ranks: usize,
    lengths: Vec<usize>,
    state: serde_json::Value,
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

    fn refuse(&self, cause: &str) -> Error {
        Error::file(self.path.display(), None, format!("this checkpoint {cause}"))
    }

    fn open(&self) -> Result<(Header, crc32fast::Hasher, BufReader<File>)> {
        let mut file = BufReader::new(File::open(&self.path).map_err(Error::io(&self.path))?);
        let (mut line, mut crc) = (Vec::new(), crc32fast::Hasher::new());
        file.read_until(b'\n', &mut line).map_err(Error::io(&self.path))?;
        crc.update(&line);
        let header: Header = serde_json::from_slice(&line).map_err(|_| self.refuse("is cut off or damaged"))?;
        if header.format_version > VERSION {
            return Err(self
                .refuse(&format!("has format version {}; this release reads up to {VERSION}", header.format_version)));
        }
        if header.case != self.case {
            return Err(self.refuse("belongs to another case"));
        }
        if header.ranks != self.ranks {
            return Err(self.refuse(&format!("was written by {} rank(s), and needs as many to go on", header.ranks)));
        }
        Ok((header, crc, file))
    }
}

impl Checkpoints for Store {
    fn due(&self) -> bool {
        self.start.elapsed().as_secs_f64() - self.saved.load(Ordering::Relaxed) as f64 * 1e-6 >= self.seconds
    }

    fn save(&self, state: serde_json::Value, arrays: &[&[f64]]) -> Result<()> {
        let lengths = arrays.iter().map(|array| array.len()).collect();
        let header = Header { format_version: VERSION, case: self.case.clone(), ranks: self.ranks, lengths, state };
        files::write_with(&self.path, |out| {
            let (mut bytes, mut crc) = (serde_json::to_vec(&header)?, crc32fast::Hasher::new());
            bytes.push(b'\n');
            let mut chunks = arrays.iter().flat_map(|array| array.chunks(CHUNK));
            while !bytes.is_empty() {
                crc.update(&bytes);
                out.write_all(&bytes)?;
                bytes.clear();
                bytes.extend(chunks.next().unwrap_or_default().iter().flat_map(|value| value.to_le_bytes()));
            }
            out.write_all(&crc.finalize().to_le_bytes())
        })?;
        self.saved.store(self.start.elapsed().as_micros() as u64, Ordering::Relaxed);
        Ok(())
    }

    fn restore(&self, arrays: &mut [&mut [f64]]) -> Result<Option<serde_json::Value>> {
        if !self.resume {
            return Ok(None);
        }
        let (header, mut crc, mut file) = self.open()?;
        if !header.lengths.iter().copied().eq(arrays.iter().map(|array| array.len())) {
            return Err(self.refuse("holds arrays of other sizes than this run's"));
        }
        let mut bytes = vec![0; 8 * CHUNK];
        for chunk in arrays.iter_mut().flat_map(|array| array.chunks_mut(CHUNK)) {
            let bytes = &mut bytes[..8 * chunk.len()];
            file.read_exact(bytes).map_err(|_| self.refuse("is cut off"))?;
            crc.update(bytes);
            chunk.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
        }
        let mut sum = [0; 4];
        file.read_exact(&mut sum).map_err(|_| self.refuse("is cut off"))?;
        if sum == crc.finalize().to_le_bytes() {
            Ok(Some(header.state))
        } else {
            Err(self.refuse("is damaged: its checksum is wrong"))
        }
    }
}
