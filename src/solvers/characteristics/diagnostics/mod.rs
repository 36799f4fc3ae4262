//! What is computed from f during a run: the outputs, the check for divergence, and the warnings.

mod divergence;
mod gauge;
mod log;
mod projection;
mod reductions;
pub mod warnings;

pub use divergence::{check_divergence, divergence_bound, largest_value};
pub use gauge::WignerGauge;
pub use log::RunLog;
pub use reductions::{Distances, Reductions};
pub use warnings::leak_warning;
pub use warnings::{ReadPotential, UNSTABLE_ENDS, resolution_warnings};
