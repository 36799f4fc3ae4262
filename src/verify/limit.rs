//! Whether fields on ever finer meshes tend to the reference, or to something else.
//!
//! The errors d = u - reference of two meshes extrapolate to d_fine + (d_fine - d_coarse) / (r^p - 1), where r is the
//! ratio of their spacings and p the order. If the fields tend to the reference, this limit is of higher order and so
//! changes by more than its own size from one pair of meshes to the next. If two pairs agree on it, it is real.

use super::sample::{Sample, sample};
use crate::numerics::field::{Axis, Field};
use ndarray::{ArrayD, Axis as Dimension};

/// The limit must be this many times as large as its uncertainty.
const SIGNIFICANT: f64 = 1.5;
/// A limit below this share of the finest error is not held against a solver, which has other small errors too.
const NEGLIGIBLE: f64 = 0.05;
/// From this share on, the extrapolation has removed so little that its remainder is taken to fall as the errors do.
const DOMINANT: f64 = 0.5;

/// The L1 distance of the limit from the reference, if the meshes show it to be other than zero. `levels` has the
/// spacings and the errors of three meshes from coarse to fine, and `noise` is what the reference and the files' digits
/// may add to an error in L1.
pub fn offset(levels: [(f64, &Field); 3], noise: f64) -> Option<f64> {
    let (h, finest) = (levels.map(|level| level.0), levels[2].1);
    let [coarse, middle, fine] = levels.map(|(_, error)| sample(&distinct(error), &finest.axes, Sample::Points));
    let l1 = |values: ArrayD<f64>| Field { axes: finest.axes.clone(), values }.integral(f64::abs);
    let extrapolated = |order: f64| {
        let factors = [0, 1].map(|i| (h[i] / h[i + 1]).powf(order));
        let earlier = &middle + (&middle - &coarse) / (factors[0] - 1.0);
        let later = &fine + (&fine - &middle) / (factors[1] - 1.0);
        (l1(&later - earlier), l1(later), factors)
    };
    // The scheme's order is the one at which the two pairs agree best.
    let (change, offset, factors) =
        (1..=8).map(|order| extrapolated(order.into())).min_by(|a, b| a.0.total_cmp(&b.0))?;
    // The factor by which the remainder shrinks from pair to pair. A small one may be a term of first order.
    let observed = l1(&coarse - &middle) / l1(&middle - &fine);
    let share = offset / l1(fine);
    let shrinks =
        factors[0].min(factors[1]).min(if share > DOMINANT { observed } else { (h[1] / h[2]).min(h[0] / h[1]) });
    let uncertainty = change / (shrinks - 1.0).max(0.1) + noise * (factors[1] + 1.0) / (factors[1] - 1.0);
    (offset > SIGNIFICANT * uncertainty && share > NEGLIGIBLE).then_some(offset)
}

/// The field with one value at each point, where elements share their ends.
fn distinct(field: &Field) -> Field {
    let mut field = field.clone();
    for (d, Axis { points, .. }) in field.axes.iter_mut().enumerate() {
        let kept: Vec<usize> = (0..points.len()).filter(|&i| i == 0 || points[i] > points[i - 1]).collect();
        if kept.len() < points.len() {
            field.values = field.values.select(Dimension(d), &kept);
            points.dedup();
        }
    }
    field
}
