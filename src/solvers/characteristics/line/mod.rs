//! One or two particles on a line.

mod cost;
mod end_state;
mod model;
mod outputs;
mod reductions;
mod setup;

pub use cost::plan_on_line;
pub use model::{initial_on_line, solve_on_line, whole_layout};
pub use setup::LineSetup;
