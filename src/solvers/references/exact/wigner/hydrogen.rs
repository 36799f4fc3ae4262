//! Hydrogen's ground state, which does not move.

use crate::case::{Case, Initial, Line, Observable, Problem};
use crate::error::{Error, Result};
use crate::solvers::wigner::{Fields, Hamiltonian};
use crate::solvers::{Axis, Field, Snapshot, Solution};

pub fn is_meant(problem: &Problem) -> bool {
    matches!(problem.initial, Initial::Hydrogen1s {})
}

pub fn check(problem: &Problem) -> Result<()> {
    Hamiltonian::check(problem)?;
    let proton = matches!(problem.nuclei(), [only] if only.charge.0 == 1.0 && only.at.iter().all(|x| x.0 == 0.0));
    let bare = problem.potential(0).is_none_or(|potential| potential.constant().is_some());
    if proton && bare && problem.hbar().powi(2) == problem.mass() {
        return Ok(());
    }
    let cause =
        "\"exact\" knows the 1s state only where it rests: one charge 1 at the origin, no potential, and hbar² = mass";
    Err(Error::key("problem.nuclei", cause))
}

/// The density exp(-2r) / pi, integrated over y and z.
pub fn solve(case: &Case, line: Line) -> Result<Solution> {
    check(&case.problem)?;
    let x = Axis::nodes("x", line);
    let field = |of: fn(f64) -> f64| Field::line(x.clone(), x.points.iter().map(|x| of(x.abs())).collect());
    let fields = Fields::from([
        (Observable::Density.into(), field(|x| (0.5 + x) * (-2.0 * x).exp())),
        (Observable::Current.into(), field(|_| 0.0)),
    ]);
    let mut solution = Solution::default();
    for time in case.output_times() {
        solution.history.push(time, [("mass", 1.0)]);
        solution.snapshots.push(Snapshot { time, fields: fields.clone() })?;
    }
    Ok(solution)
}
