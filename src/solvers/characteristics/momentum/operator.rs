//! What an integrator needs of the operator.

use super::kick::KickKind;
use crate::solvers::characteristics::grid::WignerArray;

/// A discretisation of the operator, as the stepper uses it.
pub trait Operator: Send + Sync {
    /// The fastest angular frequency that an integrator has to follow: on a line, the largest |D| / hbar.
    fn radius(&self) -> f64;

    /// Applies the function `kick` of the operator, for the duration `time`, to f in place.
    fn apply(&mut self, kick: KickKind, time: f64, f: &mut WignerArray);

    /// Drops any tables made for the kicks so far.
    fn forget(&mut self) {}
}
