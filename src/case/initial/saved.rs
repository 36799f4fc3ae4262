//! A gas that starts from where an earlier run of the moment solver ended.

use crate::case::Real;
use crate::formula::Expression;
use serde::Deserialize;
use std::path::PathBuf;

/// The expressions may use the coordinates, and `density`, `velocity_x`, ... and `temperature` for the saved values.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Saved {
    /// The file that `solve` left.
    pub state: Option<PathBuf>,
    /// Or the earlier case itself, which is then solved first.
    pub case: Option<toml::Table>,
    /// How far the saved state is moved.
    #[serde(default)]
    pub shift: Vec<Real>,
    pub density: Option<Expression>,
    pub velocity: Option<Vec<Expression>>,
    pub temperature: Option<Expression>,
}
