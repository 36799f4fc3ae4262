//! A solution that the user chooses.

mod grad;
mod keys;
mod prescribed;

pub use grad::GradFields;
pub use keys::Manufactured;
pub use prescribed::{KeyFormula, Prescribed, PrescribedState};
