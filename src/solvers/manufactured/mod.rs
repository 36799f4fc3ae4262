//! The method of manufactured solutions. Any smooth f solves the kinetic equation once its residual is added as a
//! source S:
//!
//! ```text
//! S = df/dt + v . grad f + a . grad_v f - frequency (target - f)    for a gas,
//! S = df/dt + (hbar k / m) df/dx - Θ f                              for a Wigner function.
//! ```
//!
//! A solver that starts from f and adds S must then converge to f at its design order. The method is that of Roache,
//! *Code verification by the method of manufactured solutions* (2002), which we know at second hand.
//!
//! S is derived symbolically in two ways, neither of which uses a solver's code. `formulas` differentiates f as it
//! stands, for users and for a Wigner function's grid. `series` expands S in Hermite functions, whose moments the
//! solvers for a gas need.

mod checks;
mod coefficients;
mod extremes;
mod fit;
mod formulas;
mod hermite;
mod polynomial;
mod series;
mod table;
mod truth;

pub use checks::check;
pub use extremes::largest;
pub use formulas::{Formulas, Kinetic};
pub use hermite::HermiteSeries;
pub use polynomial::Polynomial;
pub use series::GasSource;
pub use table::CellTable;
pub use truth::{Truth, judge};
