//! The goldens and records that are built into the program, and those in a user's folder that take their place.

use super::record::Record;
use crate::error::Result;
use crate::formats::text;
use include_dir::{Dir, File};
use std::path::{Path, PathBuf};

const MAX_BYTES: u64 = 256 << 20;

pub struct Archive {
    pub goldens: Dir<'static>,
    pub records: Dir<'static>,
}

pub fn record_path(out: &Path, name: &str) -> PathBuf {
    out.join("golden/paper").join(format!("{name}.json"))
}

pub fn golden_file(name: &str) -> String {
    format!("{}.snap", name.replace('/', "__"))
}

impl Archive {
    pub const EMPTY: Self = Self { goldens: Dir::new("", &[]), records: Dir::new("", &[]) };

    /// The file name and text of a record: the one under `out`, or else the built-in one.
    pub fn text(&self, out: Option<&Path>, name: &str) -> Result<Option<(String, String)>> {
        if let Some(path) = out.map(|out| record_path(out, name)).filter(|path| path.exists()) {
            return Ok(Some((path.display().to_string(), text::read(&path, MAX_BYTES)?)));
        }
        let file = format!("{name}.json");
        Ok(self.records.get_file(&file).and_then(File::contents_utf8).map(|text| (file.clone(), text.to_owned())))
    }

    pub fn record(&self, out: Option<&Path>, name: &str) -> Result<Option<Record>> {
        self.text(out, name)?.map(|(file, text)| Record::parse(&file, &text)).transpose()
    }

    /// The file name and text of a golden: the one in `folder` if that is given, or else the built-in one.
    pub fn golden(&self, folder: Option<&Path>, name: &str) -> Result<Option<(String, String)>> {
        let file = golden_file(name);
        if let Some(path) = folder.map(|folder| folder.join(&file)) {
            return Ok(Some((path.display().to_string(), text::read(&path, MAX_BYTES)?)));
        }
        let built_in = self.goldens.get_file(&file).and_then(File::contents_utf8);
        Ok(built_in.map(|text| (file, text.replace("\r\n", "\n"))))
    }
}
