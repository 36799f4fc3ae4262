//! The Wigner equation along its characteristics, for one or two particles on a line, or one in `space`.
//!
//! Three independent parts make a method: `advection` moves f in x, `momentum` applies the pseudo-differential
//! operator in k, and an `integrator` says in which order and for how long. The `stepper` joins them.

mod advection;
pub mod bench;
mod cost;
mod distribution;
mod doubts;
mod gauge;
mod halo;
mod hamiltonian;
mod integrator;
mod march;
mod mesh;
mod momentum;
mod outputs;
mod partition;
mod phase_space;
mod projection;
mod resolution;
mod run;
mod schedule;
mod setup;
mod space;
mod stepper;
mod storage;
mod tally;
mod trust;

pub use phase_space::PhaseSpace;
pub(super) use {
    hamiltonian::{Hamiltonian, Term},
    integrator::JUMP,
    outputs::{Fields, wigner_maps},
    phase_space::{Points, Products, Sampler},
    resolution::as_reference,
    setup::k_span,
};

use super::{Communicator, RankPlan, Run, Solution};
use crate::error::Result;
use crate::problem::Case;
use crate::problem::characteristics::Characteristics;
use setup::Setup;
use space::Space;

pub fn plan(case: &Case, method: &Characteristics, communicator: Communicator) -> Result<RankPlan> {
    match case.problem.x.len() {
        3 => Space::new(case, method, communicator).map(|space| space.plan()),
        _ => Setup::new(case, method, communicator).map(|setup| cost::plan(&setup)),
    }
}

pub fn solve(case: &Case, method: &Characteristics, run: Run) -> Result<Solution> {
    // From inside the pool, handing out the work of a step does not put this thread to sleep.
    rayon::scope(|_| match case.problem.x.len() {
        3 => space::solve(&Space::new(case, method, run.communicator)?, run),
        _ => run::solve(&Setup::new(case, method, run.communicator)?, run),
    })
}
