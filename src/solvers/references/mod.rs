//! The solvers that serve as references alone, and the choice of a reference for a case.

pub mod exact;
pub mod kind;
pub mod schrodinger;
