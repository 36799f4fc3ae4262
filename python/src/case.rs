//! A case, and what can be asked of it.

use crate::convert::{exception, exceptions::InputError};
use crate::manufactured::Manufactured;
use crate::reference::Reference;
use crate::solution::Solution;
use crate::waiting::Waiting;
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(frozen)]
pub struct Case(phasecheck::Case);

#[derive(IntoPyObject)]
pub struct Accuracy {
    error: f64,
    field: String,
    sources: Vec<(&'static str, f64)>,
    shortfall: Option<String>,
    warnings: Vec<String>,
    case: Case,
    solution: Solution,
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        phasecheck::Case::read(path).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn parse(text: &str) -> PyResult<Self> {
        phasecheck::Case::parse(text).map(Self).map_err(exception)
    }

    /// Parses TOML that was generated from a user's dict. The user has never seen its lines, so errors name none.
    #[staticmethod]
    fn of_keys(text: &str) -> PyResult<Self> {
        toml::from_str(text).map(Self).map_err(|error| InputError::new_err(format!("case: {}", error.message())))
    }

    fn with_(&self, key: &str, value: &str) -> PyResult<Self> {
        self.0.with(key, value).map(Self).map_err(exception)
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn solve(&self, py: Python, tolerance: Option<f64>, waiting: Waiting) -> PyResult<Solution> {
        let case = self.0.clone();
        let solve = move || tolerance.map_or_else(|| case.solve(), |to| case.solve_to(to).map(|found| found.solution));
        waiting.on(py, move || solve().map(Solution))
    }

    fn reference(&self, py: Python, waiting: Waiting) -> PyResult<Reference> {
        let case = self.0.clone();
        waiting.on(py, move || case.reference().map(Reference::new))
    }

    fn manufactured(&self, py: Python, waiting: Waiting) -> PyResult<Manufactured> {
        let case = self.0.clone();
        waiting.on(py, move || case.manufactured().map(Manufactured))
    }

    fn converge(
        &self,
        py: Python,
        field: Option<String>,
        tolerance: Option<f64>,
        waiting: Waiting,
    ) -> PyResult<Accuracy> {
        let case = self.0.clone();
        let found = waiting.on(py, move || case.converge(field.as_deref(), tolerance))?;
        Ok(Accuracy {
            error: found.error,
            field: found.field,
            sources: found.sources.iter().map(|source| (source.key, source.error)).collect(),
            shortfall: found.shortfall,
            warnings: found.warnings,
            case: Self(found.case),
            solution: Solution(found.solution),
        })
    }
}
