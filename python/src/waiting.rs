//! Waiting for a long call with the GIL released, while checking for Ctrl-C.

use crate::convert::exception;
use phasecheck::Background;
use pyo3::prelude::*;
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

#[derive(FromPyObject)]
pub struct Waiting<'py> {
    threads: usize,
    /// Takes the stage's name and its fraction done.
    report: Option<Bound<'py, PyAny>>,
}

impl Waiting<'_> {
    /// An exception from a signal's handler or from `report` stops the work.
    pub fn on<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce() -> phasecheck::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let mut running = Background::start(self.threads, work).map_err(exception)?;
        loop {
            let result;
            (result, running) = py.detach(move || (running.wait(BETWEEN_LOOKS), running));
            py.check_signals()?;
            if let Some((report, stage)) = self.report.as_ref().zip(running.progress()) {
                report.call1(stage)?;
            }
            if let Some(result) = result {
                return result.map_err(exception);
            }
        }
    }
}
