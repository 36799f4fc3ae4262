//! Whether a solution on the whole line can stand for one in a periodic box.

use super::probe::Trial;
use crate::case::{Case, Method, Positive};
use crate::error::Result;
use crate::harness::output::progress::Progress;
use crate::solvers::domain::Domain;

/// The share of the mass that may leave a periodic box, if a solution on the whole line is to stand for it.
pub const LEAK: f64 = 1e-7;

/// The largest share of a wave function's mass that is outside a periodic box at any of many times.
pub fn leak(mut case: Case) -> Result<f64> {
    const LOOKS: f64 = 64.0;
    if !matches!(case.method, Method::Schrodinger(_)) || Domain::of(&case.problem)? == Domain::Open {
        return Ok(0.0);
    }
    case.output.every = Some(Positive(case.problem.duration() / LOOKS));
    let series = Trial::new(case)?.solve(&Progress::hidden())?.history.series;
    let pairs = series.get("mass_outside").into_iter().flatten().zip(series.get("mass").into_iter().flatten());
    Ok(pairs.map(|(outside, mass)| outside / mass).fold(0.0, f64::max))
}
