//! What is computed from f during a run: the outputs, the check for divergence, and the warnings.

mod divergence;
mod doubts;
mod edges;
mod gauge;
mod leak;
mod log;
mod projection;
mod reductions;

pub use divergence::{check_divergence, divergence_bound, largest_value};
pub use doubts::{ReadPotential, UNSTABLE_ENDS, resolution_warnings};
pub use gauge::WignerGauge;
pub use leak::leak_warning;
pub use log::RunLog;
pub use reductions::{Distances, Reductions};
