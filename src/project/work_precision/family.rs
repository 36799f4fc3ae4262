//! What a comparison of integrators does differently for each solver.

use crate::case::Observable;
use crate::case::method::{characteristics, gas};
use crate::solvers::Solution;
use crate::verify::reduce::Reduction;

/// The solvers that have integrators to compare.
#[derive(Clone, Copy)]
pub enum Family {
    Gas,
    Wigner,
}

impl Family {
    pub fn integrators(self) -> Vec<&'static str> {
        match self {
            Self::Gas => gas::RungeKutta::ALL.iter().map(|integrator| integrator.name()).collect(),
            Self::Wigner => characteristics::Integrator::ALL.iter().map(|integrator| integrator.name()).collect(),
        }
    }

    /// The key and value for steps `refinement` times shorter than a CFL number of 8, or an eighth of the run.
    pub fn step(self, end: f64, refinement: f64) -> (&'static str, f64) {
        match self {
            Self::Gas => ("method.cfl", 8.0 / refinement),
            Self::Wigner => ("method.dt", end / (8.0 * refinement).round()),
        }
    }

    /// The most steps to try, each half the one before. A gas's reference has steps only so short.
    pub fn most_halvings(self) -> i32 {
        match self {
            Self::Gas => 9,
            Self::Wigner => 14,
        }
    }

    pub fn error(self, solution: &Solution, reference: &Solution) -> Option<f64> {
        match self {
            Self::Gas => {
                let mut own = solution.get(Observable::Density)?.clone();
                own.values -= &reference.get(Observable::Density)?.values;
                Some(Reduction::L2.of(&own))
            }
            Self::Wigner => solution.get(Observable::ErrorL2).map(|error| error.values.sum()),
        }
    }

    /// Two Wigner functions of one norm are at most twice that apart. A gas is lost long before.
    pub fn blow_up(self, reference: &Solution) -> f64 {
        let (field, factor) = match self {
            Self::Gas => (Observable::Density, 0.05),
            Self::Wigner => (Observable::Wigner, 2.5),
        };
        factor * reference.get(field).map_or(1.0, |field| Reduction::L2.of(field))
    }
}
