//! One table, whatever its format was.

use super::column::{Column, Datatype};
use super::names::key;
use super::number::Decimal;
use crate::error::{Error, Result, suggest};
use rayon::prelude::*;

/// A line, if one is to blame, and what is wrong.
pub type LineError = (Option<usize>, String);

/// A table as text.
#[derive(Debug, Default)]
pub struct Sheet<'a> {
    pub title: String,
    pub names: Vec<String>,
    /// Row after row.
    pub cells: Vec<&'a str>,
    pub lines: Vec<usize>,
    pub remarks: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct DataTable {
    pub file: String,
    /// Of the zone or sheet, if any.
    pub title: String,
    pub columns: Vec<Column>,
    /// What the reader passed over or took for granted.
    pub remarks: Vec<String>,
    pub origin: Origin,
    /// Each row's line. An array has none.
    lines: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Origin {
    Text,
    /// One NumPy array, which cannot have a header.
    Array,
    /// A patch of a mesh, whose header gave this many leading columns of coordinates.
    Patch(usize),
}

impl DataTable {
    pub fn new(file: &str, columns: Vec<Column>, origin: Origin) -> Self {
        Self { file: file.to_owned(), title: String::new(), columns, remarks: Vec::new(), origin, lines: Vec::new() }
    }

    pub fn from_sheet(
        file: &str,
        sheet: Sheet,
        decimal: Decimal,
        delimiter: char,
    ) -> std::result::Result<Self, LineError> {
        let Sheet { title, names, cells, lines, remarks } = sheet;
        let width = names.len();
        let decimal =
            decimal.resolve(delimiter, cells.iter().enumerate().map(|(i, &cell)| (lines[i / width], cell)))?;
        let column = |(c, name)| Column::parse(name, cells.iter().copied().skip(c).step_by(width), decimal);
        let columns = names.into_par_iter().enumerate().map(column).collect();
        Ok(Self { title, remarks, lines, ..Self::new(file, columns, Origin::Text) })
    }

    /// With the user's names, if there are any. Columns beyond them are skipped.
    pub(super) fn renamed(mut self, names: &[String]) -> Result<Self> {
        let Some(first) = names.first() else { return Ok(self) };
        let kept = match self.origin {
            Origin::Patch(coordinates) if key(first) != "x" => coordinates,
            _ => 0,
        };
        if kept + names.len() > self.columns.len() {
            let width = self.columns.len() - kept;
            return Err(self.refuse(format!("has {width} columns, but `--columns` names {}", names.len())));
        }
        for (c, column) in self.columns[kept..].iter_mut().enumerate() {
            match names.get(c).map(|name| name.trim()).filter(|name| *name != "_") {
                Some(name) => column.name = name.to_owned(),
                None => column.content = Datatype::Skipped,
            }
        }
        Ok(self)
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::file(&self.file, None, cause)
    }

    pub fn refuse_row(&self, row: usize, cause: &str) -> Error {
        match self.lines.get(row) {
            Some(&line) => Error::file(&self.file, Some(line), cause),
            None => self.refuse(format!("row {}: {cause}", row + 1)),
        }
    }

    /// A row's line, or an array's row from 1.
    pub fn line(&self, row: usize) -> usize {
        self.lines.get(row).map_or(row + 1, |&line| line)
    }

    /// The column that a user names, by its header or its number from 1.
    pub fn find(&self, name: &str) -> Result<usize> {
        let all = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.columns.len()).filter(|&column| fits(&self.columns[column].name)).collect()
        };
        let found = match all(&|own| own == name) {
            exact if exact.is_empty() => all(&|own| key(own) == key(name)),
            exact => exact,
        };
        match (found.as_slice(), name.parse::<usize>()) {
            ([column], _) => Ok(*column),
            ([], Ok(number)) if (1..=self.columns.len()).contains(&number) => Ok(number - 1),
            ([], _) => Err(self.refuse(format!("no column `{name}`; {}", suggest(name, self.names())))),
            _ => Err(self.refuse(format!("several columns are named `{name}`; give its number instead"))),
        }
    }

    /// Every row must have a finite number there.
    pub fn numbers(&self, column: usize) -> Result<&[f64]> {
        let values = &self.columns[column].values;
        values.iter().position(|value| !value.is_finite()).map_or(Ok(values), |row| Err(self.lack(column, row)))
    }

    /// The same for some of the rows.
    pub fn numbers_at(&self, column: usize, rows: &[usize]) -> Result<Vec<f64>> {
        let values = &self.columns[column].values;
        match rows.iter().copied().filter(|&row| !values[row].is_finite()).min() {
            Some(row) => Err(self.lack(column, row)),
            None => Ok(rows.iter().map(|&row| values[row]).collect()),
        }
    }

    fn lack(&self, column: usize, row: usize) -> Error {
        let Column { name, values, stray, .. } = &self.columns[column];
        let found = match stray.as_deref() {
            None => values[row].to_string(),
            Some(_) if values[..row].iter().any(|value| value.is_nan()) => "none".to_owned(),
            Some("") => "nothing".to_owned(),
            Some(cell) => format!("`{cell}`"),
        };
        self.refuse_row(row, &format!("column `{name}` needs a finite number, but has {found}"))
    }
}
