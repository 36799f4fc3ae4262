//! Which column of a table is the resolution, and which are its results.

use super::series::SeriesKind;
use crate::error::Result;
use crate::problem::columns::names::{COUNTS, Meaning, SPACINGS};
use crate::problem::columns::{Column, DataTable, Datatype};

/// What overrides the guesses from the columns' names.
#[derive(Debug, Clone)]
pub struct Roles {
    pub resolution: Option<ResolutionRole<String>>,
    pub errors: Vec<String>,
    pub values: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResolutionRole<Column> {
    Spacing(Column),
    Count(Column),
    /// The rows go from coarse to fine by this ratio.
    Ratio(f64),
}

impl Roles {
    pub fn names_columns(&self) -> bool {
        !self.errors.is_empty() || !self.values.is_empty()
    }

    pub fn resolution(&self, table: &DataTable) -> Result<ResolutionRole<usize>> {
        match &self.resolution {
            Some(ResolutionRole::Spacing(name)) => table.find(name).map(ResolutionRole::Spacing),
            Some(ResolutionRole::Count(name)) => table.find(name).map(ResolutionRole::Count),
            Some(ResolutionRole::Ratio(ratio)) => Ok(ResolutionRole::Ratio(*ratio)),
            None => guess_resolution(table),
        }
    }

    /// Each column's kind, or why it is no result.
    pub fn results(&self, table: &DataTable) -> Result<Vec<std::result::Result<SeriesKind, &'static str>>> {
        if !self.names_columns() {
            // The FEniCS tutorial prints its errors as E and their rates as r.
            let is_tutorial = ["E", "r"].iter().all(|name| table.names().contains(name));
            let meaning = |name: &str| match name {
                "E" if is_tutorial => Meaning::Error,
                "r" if is_tutorial => Meaning::Rate,
                _ => Meaning::of(name),
            };
            return Ok(table.columns.iter().map(|column| guess_kind(column, meaning(&column.name))).collect());
        }
        let mut kinds = vec![Err("not named by `--errors` or `--values`"); table.columns.len()];
        for (names, kind) in [(&self.errors, SeriesKind::Error), (&self.values, SeriesKind::Value)] {
            names.iter().try_for_each(|name| table.find(name).map(|column| kinds[column] = Ok(kind)))?;
        }
        Ok(kinds)
    }
}

/// A result that has no numbers is still a result, and so fails.
fn guess_kind(column: &Column, meaning: Meaning) -> std::result::Result<SeriesKind, &'static str> {
    match (meaning, column.content) {
        (_, Datatype::Skipped) => Err("skipped by `--columns`"),
        (Meaning::Error, _) => Ok(SeriesKind::Error),
        (Meaning::Rate, _) => Err("a rate, which is worked out afresh"),
        (Meaning::Note, _) | (_, Datatype::Labels) => Err("labels"),
        (Meaning::Spacing(_) | Meaning::Count(_) | Meaning::Size, _) | (_, Datatype::Sides) => {
            Err("another measure of the resolution")
        }
        (Meaning::Counter, _) => Err("a counter"),
        (Meaning::Unnamed, _) if column.is_index() => Err("the rows' index"),
        (Meaning::Unnamed, _) => Err("it has no name; `--columns` can give it one"),
        (Meaning::Other, _) => Ok(SeriesKind::Value),
    }
}

fn guess_resolution(table: &DataTable) -> Result<ResolutionRole<usize>> {
    // The usual names come first, and spacings before counts. An index is the last resort, if it is a count at all.
    let rank = |(c, column): (usize, &Column)| {
        let (is_count, usual) = match Meaning::of(&column.name) {
            _ if column.content == Datatype::Sides => (true, None),
            _ if column.content != Datatype::Numbers || column.is_constant() => return None,
            Meaning::Spacing(usual) => (false, usual),
            Meaning::Count(usual) if !column.is_index() || usual.is_some() && column.values[0] > 0.0 => (true, usual),
            Meaning::Size if !column.is_index() => (column.is_whole(), None),
            _ => return None,
        };
        let is_unknowns = ["dof", "unknowns", "freedom", "nodes", "steps"]
            .iter()
            .any(|word| column.name.to_lowercase().contains(word));
        Some(((column.is_index(), usual.is_none(), is_count, is_unknowns), usual, c))
    };
    let mut candidates: Vec<_> = table.columns.iter().enumerate().filter_map(rank).collect();
    candidates.sort();
    let fix = "name it with `--spacing COLUMN` or `--count COLUMN`";
    let Some(&(class @ (_, _, is_count, _), _, column)) = candidates.first() else {
        return Err(table.refuse(format!(
            "none of the columns {} is a varying {}, {}; {fix}, name all with `--columns`, or give `--ratio`",
            table.names().join(", "),
            SPACINGS.join(", "),
            COUNTS.join(", ")
        )));
    };
    // A count beside a spacing says the same again. Two of a kind must keep their ratio, to give the same orders.
    let values = table.numbers(column)?;
    for &(.., rival) in candidates.iter().filter(|(other, ..)| *other == class) {
        let other = table.numbers(rival)?;
        if values.iter().zip(other).any(|(a, b)| (a / b * other[0] / values[0] - 1.0).abs() > 0.01) {
            let [a, b] = [column, rival].map(|c| &table.columns[c].name);
            return Err(table.refuse(format!("either `{a}` or `{b}` may be the resolution; {fix}")));
        }
    }
    Ok(if is_count { ResolutionRole::Count(column) } else { ResolutionRole::Spacing(column) })
}
