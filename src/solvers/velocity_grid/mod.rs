//! The discrete-velocity method: a reference for a gas that uses no moment closure.
//!
//! Only the velocities along the mesh's axes have a grid. The others are integrated out, which is exact for BGK
//! collisions.

mod cut_cells;
mod distribution;
mod ghosts;
mod gradients;
mod initial;
mod kick;
mod march;
mod maxwellian;
mod moments;
mod reference;
mod relaxation;
mod resolution;
mod setup;
mod spectral;
#[cfg(test)]
mod tests;
mod transport;
mod warnings;

pub(super) use reference::as_references;

use super::{Plan, Run, Solution};
use crate::error::{Error, Result};
use crate::problem::Case;
use crate::problem::gas::{Transport, VelocityGrid};
use setup::VelocitySetup;

pub fn plan(case: &Case, method: &VelocityGrid) -> Result<Plan> {
    VelocitySetup::new(case, method).map(|setup| setup.plan())
}

/// Fifth-order transport undershoots at a strong jump. If that ends a run, it starts again with the limiter.
pub fn solve(case: &Case, method: &VelocityGrid, run: Run) -> Result<Solution> {
    // From within the pool, a step's small tasks wait for no thread to wake.
    let progress = run.progress;
    let march = |method: &VelocityGrid| rayon::scope(|_| march::march(&VelocitySetup::new(case, method)?, progress));
    match march(method) {
        Err(Error::Diverged { .. }) if method.transport == Transport::FifthOrder => {
            let mut limited = march(&VelocityGrid { transport: Transport::Positive, ..method.clone() })?;
            limited.numbers.insert("limited".to_owned(), 1.0);
            Ok(limited)
        }
        other => other,
    }
}
