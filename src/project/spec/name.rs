//! Names that are safe as part of a file's name.

use crate::error::{Error, Result};
use serde::Deserialize;
use std::path::Path;

#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(name: String) -> std::result::Result<Self, String> {
        let safe =
            (1..=80).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if safe { Ok(Self(name)) } else { Err(format!("\"{name}\" must be 1 to 80 letters, digits, `-` or `_`")) }
    }
}

/// Refuses a name that occurs twice in the spec's `list`. Case is ignored, as some file systems ignore it.
pub fn distinct<'a>(list: &str, names: impl Iterator<Item = &'a Name>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.enumerate().find(|(_, name)| !seen.insert(name.0.to_lowercase())) {
        Some((index, name)) => Err(Error::key(format!("{list}[{index}].name"), format!("`{}` is used twice", name.0))),
        None => Ok(()),
    }
}

/// A file's stem, made safe as the name of what is written about it.
pub fn file_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
}
