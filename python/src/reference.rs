//! A reference, and errors against it.

use crate::convert::Doubles;
use crate::waiting::Waiting;
use pyo3::prelude::*;
use std::sync::Arc;

/// Shared with the thread that refines it, which may outlast an interrupted call.
#[pyclass(frozen)]
pub struct Reference(Arc<phasecheck::Reference>);

impl Reference {
    pub fn new(reference: phasecheck::Reference) -> Self {
        Self(Arc::new(reference))
    }
}

#[pymethods]
impl Reference {
    fn error(
        &self,
        py: Python,
        name: String,
        axes: Vec<Doubles>,
        values: Doubles,
        averages: bool,
        waiting: Waiting,
    ) -> PyResult<(f64, f64, f64, f64)> {
        let reference = self.0.clone();
        let norms = waiting.on(py, move || match averages {
            true => reference.error_of_averages(&name, &axes, &values.0),
            false => reference.error(&name, &axes, &values.0),
        })?;
        Ok((norms.l1, norms.l2, norms.max, norms.reference_l1))
    }

    fn field(&self, py: Python, name: String, axes: Vec<Doubles>, waiting: Waiting) -> PyResult<(Doubles, f64)> {
        let reference = self.0.clone();
        waiting.on(py, move || reference.field(&name, &axes).map(|(values, error)| (Doubles(values), error)))
    }

    fn description(&self) -> &str {
        self.0.description()
    }

    fn warnings(&self, py: Python) -> Vec<String> {
        py.detach(|| self.0.warnings())
    }
}
