//! Vector instructions (single instruction, multiple data: SIMD), with each kernel written once for all instruction
//! sets.
//!
//! A `Vector` is eight numbers, one in each *lane*, and the trait `Lanes` lets a kernel treat it like one number. Only
//! this folder uses the crate `pulp`, and only `instructions` chooses the instruction set.

mod instructions;
mod lanes;
mod lookahead;
mod register;
mod transpose;
mod vector;

pub(crate) use instructions::vectorized;
pub use instructions::{check_choice, compiled_for_each, dispatch};
pub use lanes::{Lanes, ROUNDING, WithLanes, with_lanes};
pub use lookahead::{Lookahead, prefetch};
pub use pulp::{Simd, WithSimd};
pub use register::{Float, Register};
pub use transpose::transpose;
pub use vector::{LANES, Lines, Vector, add_scaled, flat, flat_mut, has_wide_registers};
