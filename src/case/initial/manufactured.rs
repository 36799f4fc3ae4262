//! The keys of a manufactured solution.

use crate::formula::Expression;
use serde::Deserialize;

/// Either a gas's fields, or a Wigner function.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manufactured {
    pub density: Option<Expression>,
    pub velocity: Option<Vec<Expression>>,
    pub temperature: Option<Expression>,
    pub pressure: Option<Expression>,
    pub heat_flux: Option<Vec<Expression>>,
    pub stress_xy: Option<Expression>,
    pub wigner: Option<Expression>,
}
