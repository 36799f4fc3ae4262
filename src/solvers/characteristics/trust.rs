//! Reasons to stop a run, and reasons not to trust one that finished.

use super::distribution::Distribution;
use super::integrator::Scheme;
use super::outputs::Log;
use super::schedule::Schedule;
use super::storage::{Stored, stored_as, widen};
use crate::error::{Error, Result};
use crate::numerics::simd::{LANES, vectorized};
use crate::solvers::Axis;
use ndarray::{Array1, Array2, aview1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The outer part of a range, at each end, that counts as its edge.
const EDGE: f64 = 0.02;
/// The share of the mass that may be missing from the box without a warning.
const NEGLIGIBLE: f64 = 1e-3;
/// The growth over a whole run, of the mode that grows fastest, which counts as unstable.
const TOLERATED_GROWTH: f64 = 10.0;
/// A Wigner function never exceeds its mass times 1/pi for each coordinate. A run that is this far above has diverged.
const DIVERGED: f64 = 10.0;

/// The largest share of the mass seen so far at the edges of x or beyond them, with its time.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Edges {
    pub x: (f64, f64),
}

impl Edges {
    /// `outflow` is the mass that has gone through the ends of x.
    pub fn note(&mut self, time: f64, projections: &[Array2<f64>], x: &Axis, k: &Axis, outflow: f64) {
        let gone = outflow.max(0.0);
        for f in projections {
            let by_x = f.dot(&aview1(&k.weights));
            let lost = gone / (by_x.abs().dot(&aview1(&x.weights)) + gone);
            let share = edge_share(&by_x, x).max(lost);
            if share > self.x.0 {
                self.x = (share, time);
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

/// For a method that is open in k too, so that lost mass may have gone either way.
pub fn leak(log: &Log, periodic: bool) -> Option<String> {
    let keys = if periodic { "`problem.k`" } else { "`problem.k` or `problem.x`" };
    let loss = 100.0 * mass_change(log, -1.0)?;
    Some(format!("{loss:.2}% of the mass has left the grid, and cannot come back; widen {keys}"))
}

/// The largest relative change of the mass with the given sign, unless it is negligible.
pub fn mass_change(log: &Log, sign: f64) -> Option<f64> {
    let masses = &log.history.series["mass"];
    let change = masses.iter().fold(0.0, |most: f64, now| most.max(sign * (now / masses[0] - 1.0)));
    (masses[0] > NEGLIGIBLE && change > NEGLIGIBLE).then_some(change)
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
    DIVERGED * largest(f).max(PI.powi(-(coordinates as i32)))
}

/// The largest size of any value, and infinity if one is not a number.
pub fn largest(f: &Distribution) -> f64 {
    let size = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
    stored_as!(f.layout.storage, T => {
        let of_plane = |plane: &[T]| plane.iter().map(|&value| size(widen(value))).fold(0.0, f64::max);
        f.planes().map(of_plane).reduce(|| 0.0, f64::max)
    })
}

/// Stops at the first point where f is beyond `bound` or not a number. `place` names an x point, row and column.
pub fn check(
    f: &Distribution,
    bound: f64,
    place: impl Fn(usize, usize, usize) -> String,
    (step, time): (usize, f64),
) -> Result<()> {
    let Some((index, at, value)) = stored_as!(f.layout.storage, T => first_beyond::<T>(f, bound)) else {
        return Ok(());
    };
    let (layout, plane) = (&f.layout, f.layout.planes[index]);
    let column = (layout.columns.start + plane.vector * LANES + at % LANES).min(layout.columns.end - 1);
    let position = place(at / LANES, layout.rows.start + plane.row, column);
    let cause = format!("f is {value:.3e}, far above any value that it can have");
    Err(Error::Diverged { step, time, position, cause })
}

/// The plane, the place in it and the value.
fn first_beyond<T: Stored>(f: &Distribution, bound: f64) -> Option<(usize, usize, f64)> {
    let sane = move |value: &T| widen(*value).abs() <= bound;
    let spoilt = |(_, plane): &(usize, &[T])| vectorized!(!plane.iter().fold(true, |all, value| all & sane(value)));
    // A small f is not worth waking another thread for.
    let planes = f.planes().enumerate().with_min_len((1 << 15) / f.layout.plane_length() + 1);
    let (index, plane) = planes.find_first(spoilt)?;
    let at = plane.iter().position(|value| !sane(value))?;
    Some((index, at, widen(plane[at])))
}
