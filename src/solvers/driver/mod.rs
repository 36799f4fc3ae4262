//! What runs a solver: the loop over time, and the iteration towards a steady state.

pub mod network;
pub mod run;
pub mod steady;
pub mod time;
