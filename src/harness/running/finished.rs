//! What a run has given, and what it has cost.

use crate::error::Error;
use crate::solvers::Solution;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Finished {
    pub result: std::result::Result<Solution, Divergence>,
    pub seconds: f64,
    pub threads: usize,
    pub peak_bytes: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Divergence {
    pub step: usize,
    pub time: f64,
    pub position: String,
    pub cause: String,
}

impl Divergence {
    pub fn error(&self, context: &str) -> Error {
        let Self { step, time, position, cause } = self.clone();
        Error::Diverged { step, time, position, cause: format!("{cause} (in {context})") }
    }
}
