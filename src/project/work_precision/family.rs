//! What a comparison of integrators does differently for each solver.

use crate::case::method::{characteristics, gas};
use crate::case::{Observable, set};
use crate::error::{Error, Result};
use crate::solvers::Solution;
use crate::verify::reduce::Reduction;
use toml::{Table, Value};

/// The relative size of a perturbation: far above round-off, and far below any feature of the flow.
const SIZE: f64 = 1e-7;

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

    /// The key and the value that set a time step `refinement` times shorter than the longest. The longest has a CFL
    /// number of 8 for a gas, and is an eighth of the run for a Wigner function.
    pub fn step(self, end: f64, refinement: f64) -> (&'static str, f64) {
        match self {
            Self::Gas => ("method.cfl", 8.0 / refinement),
            Self::Wigner => ("method.dt", end / (8.0 * refinement).round()),
        }
    }

    /// The most step sizes to try, each half the one before. For a gas they must stay longer than the reference's.
    pub fn most_halvings(self) -> i32 {
        match self {
            Self::Gas => 9,
            Self::Wigner => 14,
        }
    }

    /// The L2 error at the end time, of a gas's density or of the whole Wigner function.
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

    /// The error above which a run counts as unstable. Two Wigner functions of equal norm differ by at most twice that
    /// norm, so 2.5 times means growth. For a gas, 5% of the density's norm is already a lost solution.
    pub fn blow_up(self, reference: &Solution) -> f64 {
        let (field, factor) = match self {
            Self::Gas => (Observable::Density, 0.05),
            Self::Wigner => (Observable::Wigner, 2.5),
        };
        factor * reference.get(field).map_or(1.0, |field| Reduction::L2.of(field))
    }
}

/// A gas's case with uncorrelated noise of root mean square `SIZE` in its initial density. The growth of that noise
/// shows an instability even in a run that stays bounded.
pub fn perturbed(mut table: Table, coordinates: &[&str]) -> Result<Table> {
    let initial = |key: &str| table.get("problem")?.get("initial")?.get(key);
    if initial("kind").and_then(Value::as_str) == Some("manufactured") {
        let cause =
            "`bench` adds noise to a gas's initial state, which a manufactured solution fixes; use \"maxwellian\"";
        return Err(Error::key("problem.initial.kind", cause));
    }
    let density = match initial("density") {
        Some(Value::String(formula)) => formula.clone(),
        Some(number) => number.to_string(),
        // The density of a saved state.
        None => "density".to_owned(),
    };
    let noise = format!("sqrt(2) * sin(1e6 * ({})^2)", coordinates.join(" + pi * "));
    set(&mut table, "problem.initial.density", format!("({density}) * (1 + {SIZE:e} * {noise})").into())?;
    Ok(table)
}

/// The factor by which the noise has grown at the end.
pub fn growth(plain: &Solution, perturbed: &Solution) -> Option<f64> {
    let (plain, mut change) = (plain.get(Observable::Density)?, perturbed.get(Observable::Density)?.clone());
    change.values -= &plain.values;
    Some(Reduction::L2.of(&change) / (SIZE * Reduction::L2.of(plain)))
}
