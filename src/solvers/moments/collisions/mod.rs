//! The terms that act within one cell: collisions and forces.

pub mod correction;
pub mod models;
pub mod source;
