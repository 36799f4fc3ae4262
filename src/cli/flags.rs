//! Arguments that several commands take.

use crate::case::Document;
use crate::case::settings::apply_setting;
use crate::error::{Error, Result};
use crate::harness::output::overwrite::Overwrite;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct ForceFlag {
    /// Replace files that phasecheck did not write, or that were changed since
    #[arg(long)]
    force: bool,
}

impl ForceFlag {
    pub fn overwrite(&self) -> Overwrite {
        if self.force { Overwrite::Any } else { Overwrite::OnlyOurs }
    }
}

/// A case file and changes to it.
#[derive(clap::Args)]
pub struct CaseFile {
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Change a key of the case, as in --set method.order=5 or --set 'method.cells=[400]'
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl CaseFile {
    pub fn path(&self) -> &Path {
        &self.case
    }

    pub fn read(&self) -> Result<Document> {
        read_case(&self.case, &self.set)
    }
}

pub fn read_case(path: &Path, settings: &[String]) -> Result<Document> {
    let document = Document::read(path)?;
    if document.table.contains_key("study") {
        return Err(Error::file(path.display(), None, "this is a spec, not a case; run it with `phasecheck run`"));
    }
    with_settings(document, settings)
}

pub fn with_settings(mut document: Document, settings: &[String]) -> Result<Document> {
    for setting in settings {
        let (key, text) =
            setting.split_once('=').ok_or_else(|| Error::input(format!("`--set {setting}` must read KEY=VALUE")))?;
        apply_setting(&mut document.table, key, text)?;
    }
    if !settings.is_empty() {
        document.name += " (with --set)";
    }
    Ok(document)
}

/// For a flag that allows so much time.
pub fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| *seconds >= 0.0).ok_or("must be zero or more seconds")
}
