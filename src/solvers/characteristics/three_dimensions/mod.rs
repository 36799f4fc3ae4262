//! One particle in three dimensions, on the six-dimensional grid: sections 3 and 4.2 of Xiong, Zhang and Shao (2022).

mod cost;
mod end_state;
mod group;
mod model;
mod reductions;
mod setup;
mod state;
mod warnings;

pub use setup::InSpace;
pub use state::SpaceState;
