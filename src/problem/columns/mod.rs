//! A table of numbers as people and programs save it.

mod fields;
mod layout;
mod number;
#[cfg(test)]
mod tests;

pub use fields::mesh_axis;
pub use layout::is_order;
pub use number::Decimal;

use super::text;
use crate::error::{Error, Result, suggest};
use std::path::Path;

const MAX_BYTES: u64 = 256 << 20;

/// Names of a column that tells how fine a mesh is. The first `SPACINGS` are lengths or times, the others counts.
pub const RESOLUTIONS: [&str; 8] = ["h", "dx", "dt", "cells", "n", "nx", "elements", "points"];
pub const SPACINGS: usize = 3;

#[derive(Debug, Clone)]
pub struct Columns {
    file: String,
    /// As in the header. Without one, the columns' numbers from 1.
    pub names: Vec<String>,
    /// Each row's line, and its cells.
    rows: Vec<(usize, Vec<String>)>,
    decimal: Decimal,
}

impl Columns {
    pub fn read(path: &Path, decimal: Decimal) -> Result<Self> {
        Self::parse(&path.display().to_string(), &text::read_table(path, MAX_BYTES)?, decimal)
    }

    pub fn parse(file: &str, text: &str, decimal: Decimal) -> Result<Self> {
        let refuse = |(line, cause): (Option<usize>, String)| Error::file(file, line, cause);
        let layout::Layout { names, rows, delimiter } = layout::find(text).map_err(refuse)?;
        let cells = rows.iter().flat_map(|(line, cells)| cells.iter().map(|cell| (*line, cell.as_str())));
        let decimal = decimal.resolve(delimiter, cells).map_err(refuse)?;
        Ok(Self { file: file.to_owned(), names, rows, decimal })
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::file(&self.file, None, cause)
    }

    /// A column's name in lower case, without a unit and with `_` between words.
    pub fn key(&self, column: usize) -> String {
        key(&self.names[column])
    }

    /// The column that a user names, by its header or its number from 1.
    pub fn find(&self, name: &str) -> Result<usize> {
        let all = || 0..self.names.len();
        let found: Vec<usize> = match all().filter(|&column| self.names[column] == name).collect::<Vec<_>>() {
            exact if exact.is_empty() => all().filter(|&column| self.key(column) == key(name)).collect(),
            exact => exact,
        };
        match (found.as_slice(), name.parse::<usize>()) {
            ([column], _) => Ok(*column),
            ([], Ok(number)) if (1..=self.names.len()).contains(&number) => Ok(number - 1),
            ([], _) => Err(self.refuse(format!("no column `{name}`; {}", suggest(name, &self.names)))),
            _ => Err(self.refuse(format!("several columns are named `{name}`; give its number instead"))),
        }
    }

    /// Whether a column holds numbers, and not labels or nothing.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|(_, cells)| number::looks_numeric(&cells[column]))
    }

    /// Every row must have a finite number there.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let read = |(line, cells): &(usize, Vec<String>)| {
            self.decimal.parse(&cells[column]).filter(|value| value.is_finite()).ok_or_else(|| {
                let found =
                    if cells[column].is_empty() { "nothing".to_owned() } else { format!("`{:.40}`", cells[column]) };
                Error::file(
                    &self.file,
                    Some(*line),
                    format!("column `{}` needs a finite number, but has {found}", self.names[column]),
                )
            })
        };
        self.rows.iter().map(read).collect()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].0
    }
}

fn key(name: &str) -> String {
    let bare =
        name.trim_end().strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])).map(|(bare, _)| bare);
    // Brackets around a word such as `error` are no unit.
    let bare = bare
        .filter(|bare| !bare.trim().is_empty() && !name[bare.len()..].to_lowercase().contains("err"))
        .unwrap_or(name);
    let lower = bare.to_lowercase().replace(['δ', '∆'], "d");
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}
