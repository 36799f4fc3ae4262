//! From a file to its tables, as its user wants it read.

use super::formats::{self, Hints};
use super::{DataTable, Decimal};
use crate::error::{Error, Result, suggest};
use std::path::Path;

/// What a file leaves open, and its user settles.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    pub decimal: Decimal,
    /// The columns' names in order, instead of the header's. `_` skips one.
    pub names: Vec<String>,
    /// The title, or the number from 1, of the one table to take.
    pub zone: Option<String>,
}

impl Reading {
    /// A file's tables, of which there is at least one: its zones, sheets or tabulars.
    pub fn all(&self, path: &Path) -> Result<Vec<DataTable>> {
        let mut tables = formats::read(path, self.hints())?;
        if tables.len() > 1 {
            let untitled = (1..).zip(&mut tables).filter(|(_, table)| table.title.is_empty());
            untitled.for_each(|(number, table)| table.title = format!("table {number}"));
        }
        if let Some(zone) = &self.zone {
            let numbered = || zone.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < tables.len());
            let index = tables.iter().position(|table| table.title == *zone).or_else(numbered).ok_or_else(|| {
                let titles = tables.iter().map(|table| &table.title).filter(|title| !title.is_empty());
                Error::file(path.display(), None, format!("has no zone `{zone}`; {}", suggest(zone, titles)))
            })?;
            tables = vec![tables.swap_remove(index)];
        }
        tables.into_iter().map(|table| table.renamed(&self.names)).collect()
    }

    pub fn hints(&self) -> Hints {
        Hints { decimal: self.decimal, names: self.names.len() }
    }

    /// The table of a file that must have only one.
    pub fn one(&self, path: &Path) -> Result<DataTable> {
        <[DataTable; 1]>::try_from(self.all(path)?).map(|[table]| table).map_err(|tables| {
            let titles: Vec<String> = tables.iter().take(5).map(|table| format!("`{}`", table.title)).collect();
            let cause = format!("has {} tables ({}); choose one with `--zone`", tables.len(), titles.join(", "));
            Error::file(path.display(), None, cause)
        })
    }
}
