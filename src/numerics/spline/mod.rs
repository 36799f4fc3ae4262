//! Cubic splines on a uniform mesh, whole or in patches.
//!
//! A spline is held by its values and its slopes d = h s', not by B-spline coefficients. It is the same function, but
//! two patches share the slope at their junction, so ends and junctions are just special rows of the one tridiagonal
//! system d[i-1] + 4 d[i] + d[i+1] = 3 (f[i+1] - f[i-1]).

mod feet;
mod piece;
mod shift;
mod slopes;
#[cfg(test)]
mod tests;

pub use piece::{Piece, Route, Trade};
pub use shift::{Shift, ShiftWork};
pub use slopes::{Ends, Junction, Spline};
