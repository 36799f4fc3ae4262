//! Arrays, tables and errors on their way between the two languages.

use phasecheck::{Column, Error, Table};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::convert::Infallible;

/// Doubles, which pass between the languages as bytes, so that the module does not depend on NumPy's binary interface.
pub struct Doubles(pub Vec<f64>);

impl AsRef<[f64]> for Doubles {
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}

impl<'py> FromPyObject<'_, 'py> for Doubles {
    type Error = PyErr;

    fn extract(bytes: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (doubles, _) = bytes.extract::<&[u8]>()?.as_chunks();
        Ok(Self(doubles.iter().copied().map(f64::from_ne_bytes).collect()))
    }
}

impl<'py> IntoPyObject<'py> for Doubles {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Infallible> {
        Ok(PyByteArray::new(py, bytemuck::cast_slice(&self.0)))
    }
}

#[derive(IntoPyObject)]
pub enum Cells {
    Numbers(Doubles),
    Text(Vec<String>),
}

pub type Columns = Vec<(String, Cells)>;

pub fn columns(table: Table) -> Columns {
    let cells = |column| match column {
        Column::Numbers(numbers) => Cells::Numbers(Doubles(numbers)),
        Column::Text(text) => Cells::Text(text),
    };
    table.columns.into_iter().map(|(name, column)| (name, cells(column))).collect()
}

pub mod exceptions {
    pyo3::import_exception!(phasecheck._errors, Error);
    pyo3::import_exception!(phasecheck._errors, InputError);
    pyo3::import_exception!(phasecheck._errors, OutOfMemoryError);
    pyo3::import_exception!(phasecheck._errors, DivergedError);
    pyo3::import_exception!(phasecheck._errors, UnsteadyError);
    pyo3::import_exception!(phasecheck._errors, InconclusiveError);
    pyo3::import_exception!(phasecheck._errors, OrderError);
    pyo3::import_exception!(phasecheck._errors, ProgramError);
    pyo3::import_exception!(phasecheck._errors, FileError);
}

pub fn exception(error: Error) -> PyErr {
    let raise: fn(String) -> PyErr = match error {
        Error::Input { .. } => exceptions::InputError::new_err,
        Error::Memory { .. } => exceptions::OutOfMemoryError::new_err,
        Error::Diverged { .. } => exceptions::DivergedError::new_err,
        Error::Unsteady { .. } => exceptions::UnsteadyError::new_err,
        Error::Order { .. } => exceptions::OrderError::new_err,
        Error::Inconclusive { .. } => exceptions::InconclusiveError::new_err,
        Error::Program { .. } => exceptions::ProgramError::new_err,
        Error::Io { .. } => exceptions::FileError::new_err,
        _ => exceptions::Error::new_err,
    };
    raise(error.to_string())
}
