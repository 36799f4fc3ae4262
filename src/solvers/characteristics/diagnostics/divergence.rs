//! Stops a run whose f has grown far beyond the largest value that a Wigner function can have.

use crate::error::{Error, Result};
use crate::numerics::simd::{Float, LANES, vectorized};
use crate::solvers::characteristics::grid::{WignerArray, stored_as, widen};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The factor above its bound at which f counts as diverged. A Wigner function never exceeds its mass times 1/pi for
/// each coordinate.
const DIVERGED: f64 = 10.0;

/// The magnitude beyond which a run that starts from `f` has diverged. A source may raise f up to `height`.
pub fn divergence_bound(f: &WignerArray, coordinates: usize, height: f64) -> f64 {
    DIVERGED * largest_value(f).max(height).max(PI.powi(-(coordinates as i32)))
}

/// The largest magnitude of any value, or infinity if one is NaN.
pub fn largest_value(f: &WignerArray) -> f64 {
    let size = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
    stored_as!(f.layout.storage, T => {
        let of_plane = |plane: &[T]| plane.iter().map(|&value| size(widen(value))).fold(0.0, f64::max);
        f.planes().map(of_plane).reduce(|| 0.0, f64::max)
    })
}

/// Fails at the first point where |f| exceeds `bound` or is NaN. `place` names an x point, a row and a column for the
/// message.
pub fn check_divergence(
    f: &WignerArray,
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

/// The first value beyond `bound`, after the index of its plane and its index in that plane.
fn first_beyond<T: Float>(f: &WignerArray, bound: f64) -> Option<(usize, usize, f64)> {
    let sane = move |value: &T| widen(*value).abs() <= bound;
    let spoilt = |(_, plane): &(usize, &[T])| vectorized!(!plane.iter().fold(true, |all, value| all & sane(value)));
    // A small f is not worth waking another thread for.
    let planes = f.planes().enumerate().with_min_len((1 << 15) / f.layout.plane_length() + 1);
    let (index, plane) = planes.find_first(spoilt)?;
    let at = plane.iter().position(|value| !sane(value))?;
    Some((index, at, widen(plane[at])))
}
