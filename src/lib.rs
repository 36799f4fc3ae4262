//! Reproduces five papers on kinetic and quantum transport and says, claim by claim, whether they hold.

mod error;
mod numerics;
mod problem;
mod solvers;

pub use error::{Error, Place, Result};

/// What this crate's own tests and benchmarks reach for. Not part of the public interface: it changes without notice.
#[doc(hidden)]
pub mod internals {
    pub use crate::problem::{Case, Document, set};
    pub use crate::solvers::characteristics::bench as wigner;
    pub use crate::solvers::{Axis, Checkpoints, Field, Plan, Run, Solution, plan, solve};
}
