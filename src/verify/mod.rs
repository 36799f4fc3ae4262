//! From fields to numbers, from numbers to orders, and from both to verdicts. Nothing here knows a solver.

pub mod claim;
pub mod difference;
pub mod limit;
pub mod orders;
mod query;
pub mod range;
pub mod reduce;
pub mod sample;
pub mod table;
pub mod tables;
