//! A name that is safe as part of a file's name.

use crate::error::{Error, Result};
use serde::Deserialize;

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

pub fn distinct<'a>(list: &str, names: impl Iterator<Item = &'a Name>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.enumerate().find(|(_, name)| !seen.insert(name.0.to_lowercase())) {
        Some((index, name)) => Err(Error::key(format!("{list}[{index}].name"), format!("`{}` is used twice", name.0))),
        None => Ok(()),
    }
}
