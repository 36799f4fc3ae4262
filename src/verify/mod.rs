//! From fields to numbers, from numbers to orders, and from both to verdicts. Nothing here knows a solver.

pub mod claim;
pub mod difference;
mod evidence;
pub mod failure;
pub mod least_squares;
pub mod limit;
pub mod order;
mod query;
pub mod range;
pub mod reduce;
pub mod refinement;
pub mod richardson;
pub mod roles;
pub mod rule;
pub mod sample;
pub mod series;
mod studies;
#[cfg(test)]
mod synthetic;
pub mod table;
pub mod tabulated;
