//! Single output files, which no ledger lists. Each shows by itself whether phasecheck wrote it and whether it is
//! unchanged.

use super::golden;
use crate::error::{Error, Result};
use crate::harness::output::files;
use crate::harness::output::overwrite::{Overwrite, Ownership};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// phasecheck writes no file of these kinds that is larger.
const MAX_BYTES: u64 = 256 << 20;
/// The width in pixels of a panel in the first release's plots.
const FIRST_PANEL_WIDTH: u32 = 440;

/// A kind of single output file. All but a golden end with the CRC-32 of the text before it.
#[derive(Clone, Copy, PartialEq)]
pub enum DocumentKind {
    Junit,
    Plot,
    /// A record of the paper tier, or of `bench`.
    Record,
    /// Accepting a golden replaces the old one even if its numbers were edited.
    Golden,
}

impl DocumentKind {
    /// Finds out before the work whether a file of this kind may be written at `path`.
    pub fn check(self, path: &Path, overwrite: Overwrite) -> Result<()> {
        overwrite.permit(path, || {
            let mut bytes = Vec::new();
            File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
            Ok(self.ownership(&String::from_utf8_lossy(&bytes).replace("\r\n", "\n")))
        })
    }

    /// Writes the file with its checksum. If `path` is a symbolic link, the link stays and its target is replaced.
    pub fn write(self, path: &Path, text: &str, overwrite: Overwrite) -> Result<()> {
        self.check(path, overwrite)?;
        let path = if path.is_symlink() { path.canonicalize().map_err(Error::io(path))? } else { path.to_owned() };
        files::prepare(files::parent(&path))?;
        match self {
            Self::Golden => files::write(&path, text),
            Self::Record => files::write(&path, self.sealed(text.strip_suffix('}').unwrap_or(text))),
            Self::Junit | Self::Plot => files::write(&path, self.sealed(text)),
        }
    }

    /// What stands before and after the checksum.
    fn seal(self) -> [&'static str; 2] {
        if self == Self::Record {
            [",\"checksum\":\"", "\"}"]
        } else {
            ["<!-- Written by phasecheck. CRC-32: ", " -->"]
        }
    }

    fn sealed(self, body: &str) -> String {
        let ([before, after], crc) = (self.seal(), crc32fast::hash(body.replace("\r\n", "\n").as_bytes()));
        format!("{body}{before}{crc:08x}{after}\n")
    }

    fn ownership(self, text: &str) -> Ownership {
        match text.rsplit_once(self.seal()[0]) {
            Some((body, _)) if self.sealed(body).trim_end() == text.trim_end() => Ownership::Ours,
            Some(_) => Ownership::Changed,
            None if self.has_our_form(text) => Ownership::Ours,
            None => Ownership::Foreign,
        }
    }

    /// Whether a file without a checksum, as the first release wrote them, begins and ends like one of this kind.
    fn has_our_form(self, text: &str) -> bool {
        let mut lines = text.lines();
        let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        match self {
            Self::Golden => text.starts_with(golden::HEADER),
            Self::Record => first.starts_with("{\"format_version\":1,") && first.contains("\"provenance\":{"),
            Self::Junit => {
                second.starts_with("<testsuites name=\"phasecheck\" tests=")
                    && !second.contains(" time=")
                    && text.ends_with("</testsuites>\n")
            }
            Self::Plot => {
                let width = first.strip_prefix("<svg width=\"").and_then(|rest| rest.split('"').next()?.parse().ok());
                width.is_some_and(|width: u32| width.is_multiple_of(FIRST_PANEL_WIDTH))
                    && second.starts_with("<rect x=\"0\" y=\"0\" ")
                    && second.ends_with("opacity=\"1\" fill=\"#FFFFFF\" stroke=\"none\"/>")
                    && text.ends_with("</svg>\n")
            }
        }
    }
}
