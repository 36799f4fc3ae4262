//! The conservative minmod reconstruction: efficient-nrxx section 3.1.

use super::layout::{Blocks, Expansion};
use super::prefetching::Prefetching;
use crate::numerics::hermite::Basis;
use crate::numerics::simd::Lanes;

/// Writes the middle cell's states at its low and high face, in standard form, to blocks 0 and 1 of `faces`.
#[inline(always)]
pub fn minmod<V: Lanes>(
    basis: &Basis,
    projector: &mut Prefetching<V>,
    [left, own, right]: [Expansion<V>; 3],
    faces: &mut Blocks<V>,
) {
    let (low, high) = faces.f.split_at_mut(faces.size);
    for (face, neighbour) in [(&mut *low, left), (&mut *high, right)] {
        face.copy_from_slice(neighbour.f);
        projector.project(basis, neighbour.centre, own.centre, face); // (3.7)
    }
    let zero = own.f[0].splat(0.0);
    for ((low, high), &f) in low.iter_mut().zip(high.iter_mut()).zip(own.f) {
        let (a, b) = (f - *low, *high - f);
        let half_slope = (a.min(b).max(zero) + a.max(b).min(zero)) * 0.5; // (3.8)
        (*low, *high) = (f - half_slope, f + half_slope);
    }
    // Beyond the paper: a cell keeps no slope that would take a face's temperature below zero.
    let coldest = own.centre.of(basis, low).theta.min(own.centre.of(basis, high).theta);
    if coldest.lanes().iter().any(|&theta| theta <= 0.0) {
        let keep = coldest.map(|theta| f64::from(theta > 0.0));
        for ((low, high), &f) in low.iter_mut().zip(high.iter_mut()).zip(own.f) {
            let drop = (zero.splat(1.0) - keep) * f;
            (*low, *high) = (keep.mul_add(*low, drop), keep.mul_add(*high, drop));
        }
    }
    for (centre, face) in faces.centres.iter_mut().zip([low, high]) {
        *centre = *own.centre;
        projector.standardize(basis, centre, face);
    }
}
