//! The keys of a manufactured solution.

use crate::problem::Expression;
use serde::Deserialize;

/// Either a gas's fields, or a Wigner function.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manufactured {
    pub(super) density: Option<Expression>,
    pub velocity: Option<Vec<Expression>>,
    pub(super) temperature: Option<Expression>,
    pub(super) pressure: Option<Expression>,
    pub(super) heat_flux: Option<Vec<Expression>>,
    pub(super) stress_xy: Option<Expression>,
    pub(super) wigner: Option<Expression>,
}
