//! A fault: each cell becomes the mean of its two faces under efficient-nrxx (3.3).
//!
//! A scheme that reconstructs, evolves and averages does that in every step. It is harmless only if (3.9) holds.

use super::reconstruction::primitive_minmod;
use crate::numerics::hermite::Basis;
use crate::numerics::simd::Lanes;
use crate::solvers::moments::layout::{Blocks, LaneLayout, Slot};
use crate::solvers::moments::prefetching::Prefetching;

/// Replaces each cell of a line by the mean of its faces. `state` is in standard form before and after.
pub fn average_faces<V: Lanes>(basis: &Basis, layout: &LaneLayout, state: &mut Blocks<V>) {
    let [mut cells, mut means] = [(); 2].map(|()| Blocks::new(0.0, layout.cells[0], basis.size()));
    for (block, slot) in layout.slots().enumerate() {
        cells.set_numbers(Slot { block, lane: 0 }, state.numbers(slot));
    }
    let (mut projector, mut faces) = (Prefetching::new(0.0, basis.order()), Blocks::new(0.0, 2, basis.size()));
    for cell in 0..layout.cells[0] {
        let three = [-1, 0, 1].map(|step| cells.cell(layout.inside(0, cell as isize + step)));
        primitive_minmod(basis, &mut projector, three, &mut faces);
        let (centre, mean) = means.cell_mut(cell);
        *centre = cells.centres[cell];
        for side in 0..2 {
            let (about, face) = faces.cell_mut(side);
            projector.project(basis, about, centre, face);
            mean.iter_mut().zip(face).for_each(|(mean, face)| *mean += *face / 2.0);
        }
        projector.standardize(basis, centre, mean);
    }
    for (slot, block) in layout.lanes() {
        state.set_numbers(slot, means.numbers(Slot { block, lane: 0 }));
    }
}
