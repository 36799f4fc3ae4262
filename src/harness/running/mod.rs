//! Running one case, and keeping its state.

pub mod checkpoint;
pub mod job;
pub mod rank_checkpoint;
