//! What the user says of a table's columns, and which of them is the resolution.

use crate::error::Result;
use crate::formats::columns::names::{COUNTS, Meaning, SPACINGS, has_word, key};
use crate::formats::columns::{Column, DataTable, Datatype};

/// The roles that the user's flags give to columns. They override what the columns' names suggest.
#[derive(Debug, Clone)]
pub struct Roles {
    pub resolution: Option<ResolutionRole<String>>,
    /// The space dimension D: a count N of a whole mesh stands for the spacing N^(-1/D).
    pub dimension: u8,
    pub errors: Vec<String>,
    pub values: Vec<String>,
    /// The columns whose values separate studies.
    pub groups: Vec<String>,
    /// Errors up to this are round-off. Without it, the floor is relative to each column's errors.
    pub floor: Option<f64>,
}

/// Where the spacings of a study come from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResolutionRole<Column> {
    Spacing(Column),
    Count(Column),
    /// The rows go from coarse to fine by this ratio.
    Ratio(f64),
}

impl Default for Roles {
    fn default() -> Self {
        Self { resolution: None, dimension: 1, errors: Vec::new(), values: Vec::new(), groups: Vec::new(), floor: None }
    }
}

impl ResolutionRole<usize> {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Spacing(column) | Self::Count(column) => Some(column),
            Self::Ratio(_) => None,
        }
    }
}

impl Roles {
    /// Whether the user has named the columns of errors or values, so that all others are left out.
    pub fn names_columns(&self) -> bool {
        !self.errors.is_empty() || !self.values.is_empty()
    }

    /// The table's resolution: the one that the user has named, or else the one that the columns' names suggest.
    pub fn resolution(&self, table: &DataTable) -> Result<ResolutionRole<usize>> {
        match &self.resolution {
            Some(ResolutionRole::Spacing(name)) => table.find(name).map(ResolutionRole::Spacing),
            Some(ResolutionRole::Count(name)) => table.find(name).map(ResolutionRole::Count),
            Some(ResolutionRole::Ratio(ratio)) => Ok(ResolutionRole::Ratio(*ratio)),
            None => named_resolution(table),
        }
    }

    /// The dimension D for which the column `count` stands for the spacing N^(-1/D) in these rows. D is 1 if the column
    /// counts one side of the mesh, which its name shows, or another count that grows as a power of it.
    pub fn dimension(&self, table: &DataTable, count: usize, rows: &[usize]) -> u8 {
        let growth = |column: &Column| (column.values[rows[rows.len() - 1]] / column.values[rows[0]]).ln();
        let own = &table.columns[count];
        let counts_whole = |other: &Column| {
            let power = growth(other) / growth(own) / f64::from(self.dimension);
            matches!(Meaning::of(&other.name), Meaning::Count(_))
                && !key(&other.name).contains("step")
                && (0.8..1.1).contains(&power)
        };
        let is_side = own.content == Datatype::Sides || has_word("nx n_x nx1 mx 1_h h_1", &key(&own.name));
        if is_side || table.columns.iter().any(counts_whole) { 1 } else { self.dimension }
    }
}

fn named_resolution(table: &DataTable) -> Result<ResolutionRole<usize>> {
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
