//! The rule for replacing a file: only one that phasecheck wrote, and that is unchanged since.

use crate::error::{Error, Result};
use std::io::{self, ErrorKind};
use std::path::Path;

/// Which files a command may replace.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    OnlyOurs,
    /// Any file, as with `--force`.
    Any,
}

/// Whose an existing file is.
#[derive(Clone, Copy, PartialEq)]
pub enum Ownership {
    /// phasecheck wrote it, and it is unchanged since.
    Ours,
    Changed,
    Foreign,
    /// The run reads it.
    Input,
}

impl Overwrite {
    /// Whether a file may be written at `path`. `ownership` is asked only about a plain file that is not empty.
    pub fn permit(self, path: &Path, ownership: impl FnOnce() -> io::Result<Ownership>) -> Result<()> {
        let refuse = |cause: String| Err(Error::file(path.display(), None, cause));
        let file = match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            file => file.map_err(Error::io(path))?,
        };
        if !path.is_file() {
            return refuse("is not a plain file, so phasecheck will not replace it; choose another place".to_owned());
        }
        if self == Self::Any || (file.is_file() && file.len() == 0) {
            return Ok(());
        }
        let reason = match file.is_symlink() {
            true => "this is a symbolic link",
            false => match ownership().map_err(Error::io(path))? {
                Ownership::Ours => return Ok(()),
                Ownership::Changed => "this file has been changed since phasecheck wrote it",
                Ownership::Foreign => "phasecheck did not write this file",
                Ownership::Input => "this file is an input of the run",
            },
        };
        refuse(format!("{reason}, so the command will not replace it; move it, write elsewhere, or give `--force`"))
    }
}
