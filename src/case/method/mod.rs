//! The keys of `[method]`, for each solver.

pub mod characteristics;
pub mod gas;
pub mod program;
