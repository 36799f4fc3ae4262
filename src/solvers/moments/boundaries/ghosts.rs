//! The expansions in the cells beyond the mesh. At a wall or an inflow they are placeholders, until walls.rs has them.

use crate::case::Boundary;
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
    if let Some(ghost) = layout.sides[1].ghost(row) {
        return match ghost.boundary {
            Boundary::Periodic => fill(layout, from, [along, ghost.wrapped as isize], centre, f),
            Boundary::Open | Boundary::Wall(_) | Boundary::Inflow(_) => {
                fill(layout, from, [along, ghost.nearest as isize], centre, f)
            }
        };
    }
    let (row, size) = (row as usize, f.len());
    if (0..layout.width as isize).contains(&along) {
        let block = row * layout.width + along as usize;
        *centre = from.centres[block];
        return f.copy_from_slice(&from.f[block * size..][..size]);
    }
    for lane in 0..V::WIDTH {
        let mut copy = |column: usize| {
            let slot = layout.slot(column, row);
            let source = &from.centres[slot.block];
            copy_lane(&mut centre.u, lane, &source.u, slot.lane);
            centre.theta.lanes_mut()[lane] = source.theta.lanes()[slot.lane];
            copy_lane(f, lane, &from.f[slot.block * size..][..size], slot.lane);
        };
        let column = (lane * layout.width) as isize + along;
        match layout.sides[0].ghost(column) {
            None => copy(column as usize),
            Some(ghost) => match ghost.boundary {
                Boundary::Periodic => copy(ghost.wrapped),
                Boundary::Open | Boundary::Wall(_) | Boundary::Inflow(_) => copy(ghost.nearest),
            },
        }
    }
}

/// Writes the ghost cells' coefficients into the padding, in some whole rows.
pub fn pad<V: Lanes>(layout: &LaneLayout, f: &mut [V], size: usize) {
    for row in 0..f.len() / (layout.width * size) {
        for column in layout.cells[0]..layout.width * V::WIDTH {
            let mut copy = |source: usize| {
                let (to, from) = (layout.slot(column, row), layout.slot(source, row));
                for position in 0..size {
                    f[to.block * size + position].lanes_mut()[to.lane] =
                        f[from.block * size + position].lanes()[from.lane];
                }
            };
            let Some(ghost) = layout.sides[0].ghost(column as isize) else { continue };
            match ghost.boundary {
                Boundary::Periodic => copy(ghost.wrapped),
                Boundary::Open | Boundary::Wall(_) | Boundary::Inflow(_) => copy(ghost.nearest),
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
