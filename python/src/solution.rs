//! What a solved case gives.

use crate::convert::{Columns, Doubles, columns, exception};
use pyo3::prelude::*;

#[pyclass(frozen)]
pub struct Solution(pub phasecheck::Solution);

#[pymethods]
impl Solution {
    fn names(&self) -> Vec<&str> {
        self.0.names()
    }

    fn field(&self, name: &str) -> PyResult<Doubles> {
        self.0.field(name).map(Doubles).map_err(exception)
    }

    fn axes(&self, name: &str) -> PyResult<Vec<Doubles>> {
        Ok(self.0.axes(name).map_err(exception)?.into_iter().map(Doubles).collect())
    }

    fn table(&self) -> Columns {
        columns(self.0.table())
    }

    fn history(&self) -> Columns {
        columns(self.0.history())
    }

    fn error(&self) -> Option<f64> {
        self.0.error()
    }

    fn steps(&self) -> usize {
        self.0.steps()
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }
}
