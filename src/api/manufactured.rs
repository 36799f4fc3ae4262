//! A manufactured solution and its source term, as functions.

use crate::error::Result;
use crate::formula::symbolic::Language;
use crate::solvers::manufactured::Formulas;

/// What `phasecheck source` prints. With [`Manufactured::source`] on the right side of the case's equation,
/// [`Manufactured::exact`] solves it.
pub struct Manufactured(pub(super) Formulas);

impl Manufactured {
    /// The names of the functions' arguments in order, such as t, x and vx.
    pub fn arguments(&self) -> &[&'static str] {
        self.0.arguments()
    }

    /// The distribution at many points. Each argument has a column of the common length, or a single value.
    pub fn exact(&self, columns: &[&[f64]]) -> Result<Vec<f64>> {
        self.0.exact(columns)
    }

    /// The source term at many points. Each argument has a column of the common length, or a single value.
    pub fn source(&self, columns: &[&[f64]]) -> Result<Vec<f64>> {
        self.0.source(columns)
    }

    /// The solution and its source term as a file of code.
    pub fn code(&self, language: Language) -> String {
        self.0.code(language)
    }

    /// Reasons not to trust the solution, such as that it satisfies a boundary condition only approximately.
    pub fn warnings(&self) -> &[String] {
        self.0.warnings()
    }
}
