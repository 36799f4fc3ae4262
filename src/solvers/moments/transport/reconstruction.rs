//! The conservative minmod reconstruction: efficient-nrxx section 3.1.

use crate::numerics::hermite::Basis;
use crate::numerics::simd::Lanes;
use crate::solvers::moments::layout::{Blocks, Expansion};
use crate::solvers::moments::prefetching::Prefetching;

/// The middle value at its cell's two faces: (3.8).
#[inline(always)]
fn at_faces<V: Lanes>([left, own, right]: [V; 3]) -> [V; 2] {
    let (a, b, zero) = (own - left, right - own, own.splat(0.0));
    let half_slope = (a.min(b).max(zero) + a.max(b).min(zero)) * 0.5;
    [own - half_slope, own + half_slope]
}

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
        [*low, *high] = at_faces([*low, f, *high]);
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

/// The reconstruction by efficient-nrxx (3.3), which that paper rejects. Only a planted fault asks for it, so it is not
/// inlined in the kernel.
#[inline(never)]
pub fn primitive_minmod<V: Lanes>(
    basis: &Basis,
    projector: &mut Prefetching<V>,
    cells: [Expansion<V>; 3],
    faces: &mut Blocks<V>,
) {
    // Within a step, a cell's coefficients are about the centre that it had at the start.
    let cells = cells.map(|cell| {
        let (mut centre, mut f) = (*cell.centre, cell.f.to_vec());
        projector.standardize(basis, &mut centre, &mut f);
        (centre, f)
    });
    let centres = cells.each_ref().map(|(centre, _)| centre);
    for side in 0..2 {
        let (centre, face) = faces.cell_mut(side);
        centre.u = [0, 1, 2].map(|d| at_faces(centres.map(|centre| centre.u[d]))[side]);
        centre.theta = at_faces(centres.map(|centre| centre.theta))[side];
        for (position, face) in face.iter_mut().enumerate() {
            *face = at_faces(cells.each_ref().map(|(_, f)| f[position]))[side];
        }
    }
}
