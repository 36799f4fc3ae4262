//! SIMD, written once. A `Vector` is the data and its operations, and `Lanes` gives those the form of plain arithmetic.
//! Only this folder knows the crate behind them, and only `instructions` chooses what runs.

mod instructions;
mod lanes;
mod lookahead;
mod register;
mod shift;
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
