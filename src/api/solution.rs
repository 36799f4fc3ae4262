//! What a solved case gives.

use super::table::{Column, Table};
use crate::error::{Error, Result, suggest};
use crate::solvers::{self, Field};
use ndarray::ArrayD;

/// The fields of a solved case at its end time.
pub struct Solution {
    inner: solvers::Solution,
    warnings: Vec<String>,
}

impl Solution {
    pub(super) fn new(inner: solvers::Solution) -> Self {
        Self { warnings: inner.warning_texts(), inner }
    }

    fn fields(&self) -> impl Iterator<Item = (&String, &Field)> {
        self.inner.snapshots.last().into_iter().flat_map(|last| &last.fields)
    }

    /// The names of its fields.
    pub fn names(&self) -> Vec<&str> {
        self.fields().map(|(name, _)| name.as_str()).collect()
    }

    fn find(&self, name: &str) -> Result<&Field> {
        let unknown = || Error::input(format!("the solution has no `{name}`; {}", suggest(name, self.names())));
        self.inner.field(name).ok_or_else(unknown)
    }

    /// A field such as `density`, named as in fields.csv, with its first axis running fastest.
    pub fn field(&self, name: &str) -> Result<Vec<f64>> {
        self.find(name).map(|field| flat(&field.values))
    }

    /// The points along each axis of a field.
    pub fn axes(&self, name: &str) -> Result<Vec<Vec<f64>>> {
        Ok(self.find(name)?.axes.iter().map(|axis| axis.points.clone()).collect())
    }

    /// The coordinates and the fields on the density's mesh, with a row for each point, as in fields.csv.
    pub fn table(&self) -> Table {
        let mesh = self.inner.mesh().unwrap_or_default();
        let shape: Vec<usize> = mesh.iter().map(|axis| axis.points.len()).collect();
        let coordinates = mesh.iter().enumerate().map(|(d, axis)| {
            (axis.name.clone(), flat(&ArrayD::from_shape_fn(shape.clone(), |index| axis.points[index[d]])))
        });
        let fields = self.fields().filter(|(_, field)| Some(&field.axes[..]) == self.inner.mesh());
        let columns = coordinates.chain(fields.map(|(name, field)| (name.clone(), flat(&field.values))));
        Table::new("fields", columns.map(|(name, values)| (name, Column::Numbers(values))))
    }

    /// The mass and other integrals against `time`, as in history.csv.
    pub fn history(&self) -> Table {
        let history = self.inner.history.clone();
        let columns = std::iter::once(("time".to_owned(), history.times)).chain(history.series);
        Table::new("history", columns.map(|(name, values)| (name, Column::Numbers(values))))
    }

    /// The estimated relative L1 error of its worst field, if phasecheck has chosen the method.
    pub fn error(&self) -> Option<f64> {
        self.inner.numbers.get("error").copied()
    }

    /// The number of time steps.
    pub fn steps(&self) -> usize {
        self.inner.steps
    }

    /// Reasons not to trust the answer, such as mass at the edge of the box.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The values as a list, with the first axis running fastest.
pub(super) fn flat(values: &ArrayD<f64>) -> Vec<f64> {
    values.t().iter().copied().collect()
}
