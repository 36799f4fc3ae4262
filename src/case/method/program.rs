//! The keys of a solver that is someone else's program.

use crate::case::{Count, Positive};
use indexmap::IndexMap;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Program {
    /// The program and its arguments, in which `{name}` stands for a value.
    pub command: Vec<String>,
    pub cells: Option<Vec<Count>>,
    pub dx: Option<Positive>,
    pub dt: Option<Positive>,
    /// Further values for the arguments, which a sweep may vary.
    #[serde(default)]
    pub parameters: IndexMap<String, toml::Value>,
    /// The seconds after which the program is stopped.
    pub time_limit: Option<Positive>,
    /// Where it runs. A file's reader makes this relative to the file.
    pub directory: Option<PathBuf>,
}
