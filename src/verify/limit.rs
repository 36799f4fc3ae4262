//! Whether fields on ever finer meshes tend to the reference, or to something else.
//!
//! The errors d = u - reference of two meshes extrapolate to
//!
//! ```text
//! d_fine + (d_fine - d_coarse) / (r^p - 1),
//! ```
//!
//! where r is the ratio of their spacings and p is the order. If the fields tend to the reference, this limit shrinks
//! from one pair of meshes to the next. If two pairs agree on it, the fields tend to something else. Only the lowest
//! cosine modes of d are extrapolated, since an error that oscillates within each element, as in Galerkin methods, has
//! no pointwise limit.

use super::difference::edges;
use crate::numerics::field::{Axis, Field};
use ndarray::{Array2, ArrayD, Axis as Dimension, Zip};
use std::f64::consts::PI;

/// The limit must be this many times as large as its uncertainty.
const SIGNIFICANT: f64 = 1.5;
/// A limit below this share of the finest error is not held against a solver, which has other small errors too.
const NEGLIGIBLE: f64 = 0.05;
/// If the limit exceeds this share of the finest error, the extrapolation has removed little, and its remainder is
/// taken to shrink at the observed rate.
const DOMINANT: f64 = 0.5;
/// The highest cosine mode along an axis that is extrapolated.
const MODES: usize = 32;
/// The number of points along each axis at which the cosine series is evaluated.
const POINTS: usize = 128;

/// The L1 distance of the limit from the reference, if the meshes show it to be other than zero. `levels` has the
/// spacings and the errors of three meshes from coarse to fine, and `noise` is what the reference and the files' digits
/// may add to an error in L1.
pub fn offset(levels: [(f64, &Field); 3], noise: f64) -> Option<f64> {
    let (h, [coarsest, _, finest]) = (levels.map(|level| level.0), levels.map(|level| level.1));
    let spans: Vec<[f64; 2]> = finest.axes.iter().map(edges).map(|edges| [edges[0], edges[edges.len() - 1]]).collect();
    let [coarse, middle, fine] = levels.map(|(_, error)| long_waves(error, &spans, &coarsest.axes));
    let volume: f64 = spans.iter().map(|[low, high]| high - low).product();
    let l1 = |values: ArrayD<f64>| volume * values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
    let extrapolated = |order: f64| {
        let factors = [0, 1].map(|i| (h[i] / h[i + 1]).powf(order));
        let earlier = &middle + (&middle - &coarse) / (factors[0] - 1.0);
        let later = &fine + (&fine - &middle) / (factors[1] - 1.0);
        (l1(&later - earlier), l1(later), factors)
    };
    // The scheme's order is the one at which the two pairs agree best.
    let (change, offset, factors) =
        (1..=8).map(|order| extrapolated(order.into())).min_by(|a, b| a.0.total_cmp(&b.0))?;
    // The least factor by which the remainder may shrink from pair to pair. A small one may be a term of first order.
    let [_, before, error] = levels.map(|(_, error)| error.integral(f64::abs));
    let observed = if offset > DOMINANT * error {
        l1(&coarse - &middle) / l1(&middle - &fine)
    } else {
        (h[0] / h[1]).min(h[1] / h[2])
    };
    let shrinks = factors[0].min(factors[1]).min(observed).min(before / error);
    let uncertainty = change / (shrinks - 1.0).max(0.1) + noise * (factors[1] + 1.0) / (factors[1] - 1.0);
    (offset > SIGNIFICANT * uncertainty && offset > NEGLIGIBLE * error).then_some(offset)
}

/// A field's low-pass part: its cosine series on `spans`, up to the modes that the mesh `coarsest` resolves, at
/// [`POINTS`] evenly spaced points along each axis.
fn long_waves(field: &Field, spans: &[[f64; 2]], coarsest: &[Axis]) -> ArrayD<f64> {
    let along = |values: ArrayD<f64>, (d, axis): (usize, &Axis)| {
        let ([low, high], modes) = (spans[d], (coarsest[d].points.len() / 2).clamp(2, MODES));
        let wave = |(i, k): (usize, usize)| {
            (PI * k as f64 * (i as f64 + 0.5) / POINTS as f64).cos() * if k == 0 { 1.0 } else { 2.0 }
        };
        let waves = Array2::from_shape_fn((POINTS, modes + 1), wave);
        let cosines: Vec<f64> = axis.points.iter().map(|x| (PI * (x - low) / (high - low)).cos()).collect();
        let mut shape = values.shape().to_vec();
        shape[d] = POINTS;
        let mut smooth = ArrayD::zeros(shape);
        Zip::from(smooth.lanes_mut(Dimension(d))).and(values.lanes(Dimension(d))).for_each(|mut out, line| {
            let mut amplitudes = ndarray::Array1::zeros(modes + 1);
            for ((value, weight), cosine) in line.iter().zip(&axis.weights).zip(&cosines) {
                // cos (k + 1) t = 2 cos t cos k t - cos (k - 1) t
                let (mut own, mut before) = (value * weight / (high - low), value * weight / (high - low) * cosine);
                for amplitude in &mut amplitudes {
                    *amplitude += own;
                    (own, before) = (2.0 * cosine * own - before, own);
                }
            }
            out.assign(&waves.dot(&amplitudes));
        });
        smooth
    };
    field.axes.iter().enumerate().fold(field.values.clone(), along)
}
