//! A reason not to trust an answer.

use super::diagnostics::Estimate;
use super::resolution::Resolution;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Files hold its text alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Warning {
    pub text: String,
    /// The one that is too coarse, if that is the cause. `Cells` stands for the mesh, whichever key sets it.
    #[serde(skip)]
    pub resolution: Option<Resolution>,
    /// The error that an indicator puts down to this cause.
    #[serde(skip)]
    pub estimate: Estimate,
}

impl Warning {
    /// One that no refinement would end.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), resolution: None, estimate: Estimate::default() }
    }

    pub fn of(resolution: Resolution, text: impl Into<String>) -> Self {
        Self { resolution: Some(resolution), ..Self::new(text) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
