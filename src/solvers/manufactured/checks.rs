//! Checks that a manufactured solution is smooth and positive at all times, and meets its boundary conditions.

use super::coefficients::{Colliding, forces};
use super::extremes::{largest, lowest, place};
use super::fit;
use crate::case::Problem;
use crate::error::{Error, Result};
use crate::formula::symbolic::{Algebra, Singularity, Tape};
use crate::numerics::search::bisect;
use crate::physics::manufactured::{KeyFormula, Prescribed, PrescribedState};
use crate::solvers::Warning;

/// Refuses a manufactured solution that cannot solve its problem. The warnings concern one that only nearly meets a
/// boundary condition.
pub fn check(problem: &Problem) -> Result<Vec<Warning>> {
    let algebra = Algebra::default();
    let prescribed = &Prescribed::new(&algebra, problem)?;
    let forces = forces(prescribed)?;
    prescribed.entries.iter().try_for_each(|entry| check_entry(prescribed, entry))?;
    if let PrescribedState::Gas(fields) = &prescribed.state {
        let share = Colliding::new(prescribed, fields).covariance(fields) / fields.temperature;
        if let (1.0.., point) = largest(prescribed, share, &prescribed.spans) {
            let at = place(prescribed, &point);
            let cause = format!("is too large at {at}: ES-BGK has no Gaussian unless |(1 - 1/Pr) stress| < pressure");
            return Err(Error::key("problem.initial.stress_xy", cause));
        }
    }
    fit::check(prescribed, &forces)
}

fn check_entry(
    prescribed: &Prescribed,
    KeyFormula { key, formula, singularities, is_positive }: &KeyFormula,
) -> Result<()> {
    let refuse = |cause: String, point: &[f64]| Err(Error::key(key, format!("{cause} {}", place(prescribed, point))));
    for Singularity { quantity, reason } in singularities {
        let tape = Tape::new(&prescribed.variables, &[*quantity]);
        let centre: Vec<f64> = prescribed.spans.iter().map(|[low, high]| (low + high) / 2.0).collect();
        let sign = tape.at(&centre)[0].signum();
        let found = lowest(prescribed, *quantity * sign);
        if found.vanishes() && found.value.is_finite() {
            let between =
                |share: f64| centre.iter().zip(&found.point).map(|(a, b)| a + share * (b - a)).collect::<Vec<_>>();
            let zero = between(bisect(0.0, 1.0, |share| sign * tape.at(&between(share))[0] > 0.0));
            return refuse(format!("is not smooth: {reason} near"), &zero);
        }
    }
    let slopes = prescribed.variables.iter().map(|&variable| formula.derivative(variable));
    for (index, each) in [*formula].into_iter().chain(slopes).enumerate() {
        if let (f64::INFINITY, point) = largest(prescribed, each, &prescribed.spans) {
            return refuse(
                if index == 0 { "is not finite at" } else { "has no finite derivative at" }.to_owned(),
                &point,
            );
        }
    }
    match is_positive.then(|| lowest(prescribed, *formula)) {
        Some(found) if found.value <= 0.0 || found.vanishes() => {
            refuse(format!("must be positive, but is {} at", found.value.min(0.0) as f32), &found.point)
        }
        _ => Ok(()),
    }
}
