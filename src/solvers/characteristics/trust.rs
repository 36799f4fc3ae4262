//! Reasons to stop a run, and reasons not to trust one that finished.

use super::distribution::Distribution;
use super::integrator::Scheme;
use super::outputs::Log;
use super::schedule::Schedule;
use crate::error::{Error, Result};
use crate::numerics::vector::{LANES, flat, vectorized};
use crate::solvers::Axis;
use ndarray::{Array1, Array2, aview1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The outer part of a range, at each end, that counts as its edge.
const EDGE: f64 = 0.02;
/// The share of the mass that may lie at an edge of the box, or be missing from it, without a warning.
const NEGLIGIBLE: f64 = 1e-3;
/// The growth over a whole run, of the mode that grows fastest, which counts as unstable.
const TOLERATED_GROWTH: f64 = 10.0;
/// A Wigner function never exceeds its mass times 1/pi for each coordinate. A run that is this far above has diverged.
const DIVERGED: f64 = 10.0;

/// The largest share of the mass seen so far at the edges of x and of k, with its time.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Edges {
    x: (f64, f64),
    k: (f64, f64),
}

impl Edges {
    pub fn note(&mut self, time: f64, projections: &[Array2<f64>], x: &Axis, k: &Axis, mass_change: f64) {
        for f in projections {
            let (by_x, by_k) = (f.dot(&aview1(&k.weights)), f.abs().t().dot(&aview1(&x.weights)));
            let lost = mass_change.abs() / (by_x.abs().dot(&aview1(&x.weights)) + mass_change.abs());
            for (worst, share) in [(&mut self.x, edge_share(&by_x, x).max(lost)), (&mut self.k, edge_share(&by_k, k))] {
                if share > worst.0 {
                    *worst = (share, time);
                }
            }
        }
    }
}

fn edge_share(density: &Array1<f64>, axis: &Axis) -> f64 {
    let (low, high) = (axis.points[0], axis.points[axis.points.len() - 1]);
    let masses =
        || axis.points.iter().zip(&axis.weights).zip(density).map(|((&at, weight), value)| (at, weight * value.abs()));
    let outer = masses().filter(|(at, _)| (at - low).min(high - at) <= EDGE * (high - low));
    outer.map(|(_, mass)| mass).sum::<f64>() / masses().map(|(_, mass)| mass).sum::<f64>()
}

/// `mass` is that of the initial state, if it is known.
pub fn warnings(log: &Log, mass: Option<f64>, periodic: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    let held = log.history.series["mass"][0];
    if let Some(mass) = mass.filter(|mass| (held / mass - 1.0).abs() > NEGLIGIBLE) {
        warnings.push(format!(
            "the grid holds a mass of {held:.4} of the initial state's {mass:.4}: the x or k box cuts it off, or a mesh is too coarse"
        ));
    }
    let Edges { x, k } = log.edges;
    if x.0 > NEGLIGIBLE && !periodic {
        warnings.push(format!(
            "{:.2}% of the mass is at the edge of the x box or has left it, at t = {:.4}, and cannot come back; widen `problem.x`",
            100.0 * x.0,
            x.1
        ));
    }
    if k.0 > NEGLIGIBLE {
        warnings.push(format!(
            "{:.2}% of the mass is at the edge of the k box, at t = {:.4}, where it wraps round; widen `problem.k`",
            100.0 * k.0,
            k.1
        ));
    }
    warnings
}

/// `radius` is the operator's fastest angular frequency.
pub fn instability(scheme: Scheme, schedule: &Schedule, radius: f64) -> Option<String> {
    let (dt, duration) = (schedule.dt(), schedule.legs.last()?.end);
    let limit = stable_step(scheme, radius, dt, duration);
    (limit < dt).then(|| {
        format!(
            "dt = {} is beyond this integrator's stability limit of {limit:.2e} for this potential and end time: \
             the operator turns modes at up to {radius:.3} radians per unit of time; reduce `method.dt`",
            dt as f32
        )
    })
}

/// The longest step up to `dt` with which no mode grows by more than is tolerated. Some schemes amplify at any step.
fn stable_step(scheme: Scheme, radius: f64, dt: f64, duration: f64) -> f64 {
    let stable =
        |dt: f64| scheme.growth(radius * dt) * duration <= (TOLERATED_GROWTH.ln() + 1e-14 * duration / dt) * dt;
    if dt == 0.0 || stable(dt) {
        return dt;
    }
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if stable(middle) { (middle, high) } else { (low, middle) }
    };
    (0..50).fold((0.0, dt), halve).0
}

/// The size of f beyond which a run has diverged.
pub fn bound(f: &Distribution, coordinates: usize) -> f64 {
    let largest =
        flat(f.data()).par_chunks(1 << 16).map(|part| part.iter().fold(0.0, |most: f64, value| most.max(value.abs())));
    DIVERGED * largest.reduce(|| PI.powi(-(coordinates as i32)), f64::max)
}

/// Stops at the first point where f is beyond `bound` or not a number. `place` names an x point, row and column.
pub fn check(
    f: &Distribution,
    bound: f64,
    place: impl Fn(usize, usize, usize) -> String,
    (step, time): (usize, f64),
    parallel: bool,
) -> Result<()> {
    let sane = |value: &f64| value.abs() <= bound;
    let spoilt = |plane: &&[_]| vectorized!(!flat(plane).iter().fold(true, |all, value| all & sane(value)));
    let (layout, planes) = (&f.layout, f.planes().collect::<Vec<_>>());
    let found = if parallel { planes.par_iter().position_first(spoilt) } else { planes.iter().position(spoilt) };
    let Some(index) = found else { return Ok(()) };
    let (values, plane) = (flat(planes[index]), layout.planes[index]);
    let at = values.iter().position(|value| !sane(value)).unwrap_or_default();
    let column = (layout.columns.start + plane.vector * LANES + at % LANES).min(layout.columns.end - 1);
    let position = place(at / LANES, layout.rows.start + plane.row, column);
    let cause = format!("f is {:.3e}, far above any value that it can have", values[at]);
    Err(Error::Diverged { step, time, position, cause })
}
