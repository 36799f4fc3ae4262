//! Reproduces five papers on kinetic and quantum transport and says, claim by claim, whether they hold.

mod cli;
mod error;
mod harness;
mod numerics;
mod problem;
mod report;
mod solvers;
mod verify;

pub use error::{Error, Place, Result};

/// What this crate's own tests and benchmarks reach for. Not part of the public interface: it changes without notice.
#[doc(hidden)]
pub mod internals {
    pub use crate::cli::main;
    pub use crate::harness::{
        catalogue, execute::execute, plan::SpecPlan, progress::Progress, record::Record, spec::Tier,
    };
    pub use crate::numerics::hermite;
    pub use crate::problem::Method;
    pub use crate::problem::{Case, Document, set};
    pub use crate::report::{claims, document, tables};
    pub use crate::solvers::characteristics::bench as wigner;
    pub use crate::solvers::moments::solve_plain;
    pub use crate::solvers::{Axis, Checkpoints, Field, Plan, Run, Solution, plan, solve};
    pub use crate::verify::{claim::Verdict, difference, reduce::Reduction};
}
