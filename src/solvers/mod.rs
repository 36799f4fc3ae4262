//! How a problem is solved. A reference is just another solver for the same problem.

pub mod characteristics;
mod exact;
mod run;
mod schrodinger;
mod solution;

pub use run::{Checkpoints, Plan, Run};
pub use solution::{Axis, Field, History, Snapshot, Solution};

use crate::error::Result;
use crate::problem::{Case, Method};

/// Checks that the method suits the problem, and works out the cost without allocating the arrays.
pub fn plan(case: &Case) -> Result<Plan> {
    match &case.method {
        Method::Characteristics(method) => characteristics::plan(case, method),
        Method::Schrodinger(method) => schrodinger::plan(case, method),
        Method::Exact(method) => exact::wigner::plan(case, method),
        Method::Moments(_) | Method::VelocityGrid(_) => Err(crate::Error::key("method.solver", "is not available")),
    }
}

/// Runs a case whose plan fits the machine.
pub fn solve(case: &Case, run: Run) -> Result<Solution> {
    match &case.method {
        Method::Characteristics(method) => characteristics::solve(case, method, run),
        Method::Schrodinger(method) => schrodinger::solve(case, method, run),
        Method::Exact(method) => exact::wigner::solve(case, method, run),
        Method::Moments(_) | Method::VelocityGrid(_) => Err(crate::Error::key("method.solver", "is not available")),
    }
}
