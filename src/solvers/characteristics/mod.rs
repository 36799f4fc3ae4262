//! The Wigner equation along its characteristics.

use crate::error::{Error, Result};
use crate::problem::{Case, characteristics::Characteristics};
use crate::solvers::{Plan, Run, Solution};

pub fn plan(_: &Case, _: &Characteristics) -> Result<Plan> {
    Err(Error::key("method.solver", "is not available"))
}

pub fn solve(_: &Case, _: &Characteristics, _: Run) -> Result<Solution> {
    Err(Error::key("method.solver", "is not available"))
}

/// A Wigner function that can be sampled on a grid.
pub trait PhaseSpace: Send + Sync {}

/// The kernels that the benchmarks time.
pub mod bench {}
