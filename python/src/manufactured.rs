//! A manufactured solution and its source term.

use crate::convert::{Doubles, exception, exceptions::InputError};
use phasecheck::Language;
use pyo3::prelude::*;

#[pyclass(frozen)]
pub struct Manufactured(pub phasecheck::Manufactured);

fn evaluate(
    py: Python,
    columns: &[Doubles],
    function: impl Fn(&[&[f64]]) -> phasecheck::Result<Vec<f64>> + Sync,
) -> PyResult<Doubles> {
    let columns: Vec<&[f64]> = columns.iter().map(AsRef::as_ref).collect();
    py.detach(|| function(&columns)).map(Doubles).map_err(exception)
}

#[pymethods]
impl Manufactured {
    fn arguments(&self) -> &[&str] {
        self.0.arguments()
    }

    fn exact(&self, py: Python, columns: Vec<Doubles>) -> PyResult<Doubles> {
        evaluate(py, &columns, |columns| self.0.exact(columns))
    }

    fn source(&self, py: Python, columns: Vec<Doubles>) -> PyResult<Doubles> {
        evaluate(py, &columns, |columns| self.0.source(columns))
    }

    fn code(&self, language: &str) -> PyResult<String> {
        Ok(self.0.code(match language.to_lowercase().as_str() {
            "python" => Language::Python,
            "c" => Language::C,
            "fortran" => Language::Fortran,
            "julia" => Language::Julia,
            _ => Err(InputError::new_err(format!("unknown language `{language}`; known: python, c, fortran, julia")))?,
        }))
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }
}
