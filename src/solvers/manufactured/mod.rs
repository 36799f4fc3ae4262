//! Manufactured solutions: the source term with which a chosen f solves the equation.
//!
//! The source is derived twice. `formulas` differentiates f as it stands, for users and for a Wigner function's grid.
//! `series` has it in Hermite functions, whose moments the solvers for a gas need. Neither uses a solver's code.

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
