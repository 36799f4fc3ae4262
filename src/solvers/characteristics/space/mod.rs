//! One particle in three dimensions, on the six-dimensional grid: sections 3 and 4.2 of Xiong, Zhang and Shao (2022).

mod cost;
mod group;
mod observer;
mod setup;
mod state;
#[cfg(test)]
mod tests;

pub use observer::solve_in_space;
pub use setup::SpaceSetup;
