//! One or two particles on a line.

mod cost;
mod end_state;
mod model;
mod outputs;
mod parts;
mod reductions;
mod setup;

pub use setup::OnLine;
