//! A solution that the user chooses.

mod grad;
mod prescribed;

pub use grad::GradFields;
pub use prescribed::{KeyFormula, Prescribed, PrescribedState};
