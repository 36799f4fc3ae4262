//! What the files that phasecheck stores have in common: a format version, and a container for large arrays.

use crate::error::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

/// Doubles are converted to and from bytes so many at a time.
const CHUNK: usize = 1 << 16;

/// The `format_version` of a file. Deserialising one that this release does not know is an error, so a struct that
/// has this field needs no check of its own.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "i64")]
pub struct Version(i64);

#[derive(Debug, thiserror::Error)]
#[error("unknown format version {0} (this release reads up to {newest})", newest = Version::CURRENT.0)]
pub struct UnknownVersion(i64);

impl Version {
    /// The version that this release writes, and the newest that it reads.
    pub const CURRENT: Self = Self(1);
}

impl TryFrom<i64> for Version {
    type Error = UnknownVersion;

    fn try_from(number: i64) -> std::result::Result<Self, UnknownVersion> {
        if (1..=Self::CURRENT.0).contains(&number) { Ok(Self(number)) } else { Err(UnknownVersion(number)) }
    }
}

/// Parses the JSON text of a record or a golden. Errors name `file`.
pub fn parse_json<T: DeserializeOwned>(file: &str, text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::file(file, None, format!("cannot be read: {error}")))
}

/// The files that consist of one line of JSON, the header, and then arrays of little-endian doubles.
#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    /// A checkpoint also ends with the CRC-32 of all that comes before.
    Checkpoint,
    SavedState,
}

impl Container {
    /// Writes a whole file. `header` writes the JSON, without a line end.
    pub fn write(
        self,
        out: &mut dyn Write,
        header: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        arrays: &[&[f64]],
    ) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(CHUNK, Checksummed(out, crc32fast::Hasher::new()));
        header(&mut out)?;
        out.write_all(b"\n")?;
        let mut bytes = Vec::new();
        for chunk in arrays.iter().flat_map(|array| array.chunks(CHUNK)) {
            bytes.clear();
            bytes.extend(chunk.iter().flat_map(|value| value.to_le_bytes()));
            out.write_all(&bytes)?;
        }
        let Checksummed(out, crc) = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        out.write_all(&crc.finalize().to_le_bytes()[..self.checksum_bytes()])
    }

    /// Finds the end of a file's header, and reads nothing else yet.
    pub fn open(self, path: &Path) -> Result<ContainerFile<'_>> {
        let file = File::open(path).map_err(Error::io(path))?;
        let bytes = file.metadata().map_err(Error::io(path))?.len();
        let header_bytes = BufReader::new(file.take(bytes)).skip_until(b'\n').map_err(Error::io(path))? as u64;
        Ok(ContainerFile { kind: self, path, header_bytes, body_bytes: (bytes - header_bytes) as usize })
    }

    fn checksum_bytes(self) -> usize {
        if self == Self::Checkpoint { size_of::<u32>() } else { 0 }
    }
}

/// A [`Container`] on disk. The header is read as a stream, since it can be as large as the arrays.
pub struct ContainerFile<'a> {
    kind: Container,
    path: &'a Path,
    header_bytes: u64,
    body_bytes: usize,
}

impl ContainerFile<'_> {
    /// An error about this file. `cause` continues the words "this checkpoint" or "this saved state".
    pub fn refuse(&self, cause: &str) -> Error {
        let kind = if self.kind == Container::Checkpoint { "checkpoint" } else { "saved state" };
        Error::file(self.path.display(), None, format!("this {kind} {cause}"))
    }

    pub fn damaged(&self) -> Error {
        self.refuse("is cut off or damaged")
    }

    /// A reader of the header's JSON.
    pub fn header_text(&self) -> Result<io::Take<File>> {
        Ok(File::open(self.path).map_err(Error::io(self.path))?.take(self.header_bytes))
    }

    pub fn header<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_reader(BufReader::new(self.header_text()?)).map_err(|error| {
            if error.is_data() { self.refuse(&format!("cannot be read: {error}")) } else { self.damaged() }
        })
    }

    /// The number of doubles after the header.
    pub fn doubles(&self) -> usize {
        self.body_bytes / size_of::<f64>()
    }

    /// Fills `arrays`, which must take up the whole file, and verifies the checksum.
    pub fn read(&self, arrays: &mut [&mut [f64]]) -> Result<()> {
        let array_bytes: usize = arrays.iter().map(|array| size_of_val(*array)).sum();
        if array_bytes + self.kind.checksum_bytes() != self.body_bytes {
            return Err(self.damaged());
        }
        let failed = Error::io(self.path);
        let mut summed = Checksummed(io::sink(), crc32fast::Hasher::new());
        let mut header = self.header_text()?;
        io::copy(&mut header, &mut summed).map_err(&failed)?;
        let (mut file, mut crc, mut bytes) = (header.into_inner(), summed.1, vec![0; size_of::<f64>() * CHUNK]);
        for chunk in arrays.iter_mut().flat_map(|array| array.chunks_mut(CHUNK)) {
            let bytes = &mut bytes[..size_of_val(chunk)];
            file.read_exact(bytes).map_err(&failed)?;
            crc.update(bytes);
            chunk.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
        }
        let stored = &mut bytes[..self.kind.checksum_bytes()];
        file.read_exact(stored).map_err(&failed)?;
        let is_intact = crc.finalize().to_le_bytes().starts_with(stored);
        if is_intact { Ok(()) } else { Err(self.refuse("is damaged: its checksum is wrong")) }
    }
}

/// A writer that keeps the CRC-32 of the bytes that pass through it.
struct Checksummed<W>(W, crc32fast::Hasher);

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
#[test]
fn a_container_comes_back_whole_unless_it_is_cut_off_or_of_a_later_format() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for kind in [Container::Checkpoint, Container::SavedState] {
        let read_back = |version: i64, cut: usize| {
            let (mut bytes, mut values) = (Vec::new(), [0.0; 3]);
            kind.write(&mut bytes, |out| write!(out, "{version}"), &[&[1.5], &[-2.0, 1e300]]).unwrap();
            std::fs::write(file.path(), &bytes[..bytes.len() - cut]).unwrap();
            let stored = kind.open(file.path()).unwrap();
            let read = stored.header::<Version>().and_then(|_| stored.read(&mut [&mut values]));
            read.map(|()| values).map_err(|error| error.to_string())
        };
        assert_eq!(read_back(1, 0), Ok([1.5, -2.0, 1e300]));
        assert!(read_back(1, 1).unwrap_err().contains("cut off"));
        assert!(read_back(2, 0).unwrap_err().contains("format version 2"));
    }
}
