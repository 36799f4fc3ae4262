//! Orders and extrapolation.

use crate::convert::{Columns, columns, exception};
use pyo3::prelude::*;

#[pyclass(frozen)]
pub struct Refinement(phasecheck::Refinement);

#[pymethods]
impl Refinement {
    #[staticmethod]
    fn of_errors(levels: Vec<(f64, f64)>) -> PyResult<Self> {
        phasecheck::Refinement::of_errors(&levels).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn of_values(levels: Vec<(f64, f64)>) -> PyResult<Self> {
        phasecheck::Refinement::of_values(&levels).map(Self).map_err(exception)
    }

    fn behaviour(&self) -> &str {
        self.0.behaviour()
    }

    fn order(&self) -> Option<f64> {
        self.0.order()
    }

    fn extrapolated(&self) -> Option<f64> {
        self.0.extrapolated()
    }

    fn gci(&self) -> Option<f64> {
        self.0.gci()
    }

    fn uncertainty(&self) -> Option<f64> {
        self.0.uncertainty()
    }

    fn table(&self) -> Columns {
        columns(self.0.table())
    }

    fn check(&self, expected: f64, tolerance: f64, at_least: bool) -> PyResult<()> {
        let check = if at_least { phasecheck::Refinement::check_at_least } else { phasecheck::Refinement::check };
        check(&self.0, expected, tolerance).map_err(exception)
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}

#[pyfunction]
pub fn observed_order(levels: Vec<(f64, f64)>) -> PyResult<f64> {
    phasecheck::observed_order(&levels).map_err(exception)
}
