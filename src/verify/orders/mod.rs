//! Observed orders of convergence, extrapolation, and the rule by which an order passes.

pub mod failure;
pub mod least_squares;
pub mod order;
pub mod refinement;
pub mod richardson;
pub mod rule;
pub mod series;
#[cfg(test)]
mod synthetic;
