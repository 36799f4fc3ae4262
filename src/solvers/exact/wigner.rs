//! Wigner functions known in closed form.

use crate::error::{Error, Result};
use crate::problem::{Case, Exact};
use crate::solvers::{Plan, Run, Solution};

pub fn plan(_: &Case, _: &Exact) -> Result<Plan> {
    Err(Error::key("method.solver", "is not available"))
}

pub fn solve(_: &Case, _: &Exact, _: Run) -> Result<Solution> {
    Err(Error::key("method.solver", "is not available"))
}
