//! The Schrödinger equation by split steps.

use crate::error::{Error, Result};
use crate::problem::{Case, characteristics::Schrodinger};
use crate::solvers::{Plan, Run, Solution};

pub fn plan(_: &Case, _: &Schrodinger) -> Result<Plan> {
    Err(Error::key("method.solver", "is not available"))
}

pub fn solve(_: &Case, _: &Schrodinger, _: Run) -> Result<Solution> {
    Err(Error::key("method.solver", "is not available"))
}
