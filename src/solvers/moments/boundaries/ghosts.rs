//! The Hermite series in the ghost cells beyond the mesh. At a wall or an inflow, walls.rs then overwrites them.

use crate::numerics::hermite::Centre;
use crate::numerics::simd::Lanes;
use crate::solvers::moments::layout::{LaneLayout, StageState};

/// Writes a block that lies beyond an end of its row, or in a row beyond the mesh.
pub fn fill<V: Lanes>(
    layout: &LaneLayout,
    from: StageState<V>,
    [along, row]: [isize; 2],
    centre: &mut Centre<V>,
    f: &mut [V],
) {
    let (row, size) = (layout.inside(1, row), f.len());
    if (0..layout.width as isize).contains(&along) {
        let block = row * layout.width + along as usize;
        *centre = from.centres[block];
        return f.copy_from_slice(&from.f[block * size..][..size]);
    }
    for lane in 0..V::WIDTH {
        let slot = layout.slot(layout.inside(0, (lane * layout.width) as isize + along), row);
        let source = &from.centres[slot.block];
        copy_lane(&mut centre.u, lane, &source.u, slot.lane);
        centre.theta.lanes_mut()[lane] = source.theta.lanes()[slot.lane];
        copy_lane(f, lane, &from.f[slot.block * size..][..size], slot.lane);
    }
}

/// Writes the ghost cells' coefficients into the padding, in some whole rows.
pub fn pad<V: Lanes>(layout: &LaneLayout, f: &mut [V], size: usize) {
    for row in 0..f.len() / (layout.width * size) {
        for column in layout.cells[0]..layout.width * V::WIDTH {
            let (to, from) = (layout.slot(column, row), layout.slot(layout.inside(0, column as isize), row));
            for position in 0..size {
                f[to.block * size + position].lanes_mut()[to.lane] = f[from.block * size + position].lanes()[from.lane];
            }
        }
    }
}

#[inline(always)]
fn copy_lane<V: Lanes>(to: &mut [V], to_lane: usize, from: &[V], from_lane: usize) {
    for (to, from) in to.iter_mut().zip(from) {
        to.lanes_mut()[to_lane] = from.lanes()[from_lane];
    }
}
