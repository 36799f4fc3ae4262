//! A reason not to trust an answer.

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
}

impl Warning {
    /// One that no refinement would end.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), resolution: None }
    }

    pub fn of(resolution: Resolution, text: impl Into<String>) -> Self {
        Self { text: text.into(), resolution: Some(resolution) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
