//! Cubic splines on a uniform mesh, whole or cut into patches.
//!
//! A spline s is stored as its values f and its scaled slopes d = h s', and not as B-spline coefficients. The slopes
//! solve the tridiagonal system
//!
//! ```text
//! d[i-1] + 4 d[i] + d[i+1] = 3 (f[i+1] - f[i-1]).
//! ```
//!
//! Two patches share only the slope at their junction, so ends and junctions are just special rows of this system.
//! Equation numbers in this folder are those of Xiong, Zhang and Shao, *Performance evaluations on the parallel
//! CHAracteristic-Spectral-Mixed (CHASM) scheme* (2022).

mod piece;
mod shift;
mod slopes;
#[cfg(test)]
mod tests;

pub use piece::{Piece, Route, Trade};
pub use shift::{Feet, Shift, ShiftWork};
pub use slopes::{Ends, Junction, Spline};
