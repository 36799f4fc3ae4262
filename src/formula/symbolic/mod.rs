//! Formulas that can be differentiated exactly, evaluated on many points at once, and printed as code.

mod algebra;
mod calculus;
mod code;
mod convert;
mod evaluate;
mod separate;
mod tape;
#[cfg(test)]
mod tests;

pub use algebra::{Algebra, Symbolic};
pub use code::Language;
pub use convert::Singularity;
pub use evaluate::Registers;
pub use separate::Separated;
pub use tape::Tape;
