//! Where a cell beyond the mesh lies. Its side's boundary says what it holds.

use crate::case::Boundary;

/// The cells along one axis, between their two boundaries.
#[derive(Debug, Clone, Copy)]
pub struct Sides {
    pub cells: usize,
    pub boundaries: [Boundary; 2],
}

#[derive(Debug, Clone, Copy)]
pub struct Ghost {
    pub boundary: Boundary,
    /// The cell of the mesh at the same side.
    pub nearest: usize,
    /// The cell of the mesh that is whole lengths away.
    pub wrapped: usize,
}

impl Sides {
    /// `None` for a cell of the mesh.
    #[inline(always)]
    pub fn ghost(&self, index: isize) -> Option<Ghost> {
        let cells = self.cells as isize;
        if (0..cells).contains(&index) {
            return None;
        }
        let (side, nearest) = if index < 0 { (0, 0) } else { (1, self.cells - 1) };
        Some(Ghost { boundary: self.boundaries[side], nearest, wrapped: index.rem_euclid(cells) as usize })
    }
}

#[cfg(test)]
#[test]
fn a_ghost_takes_the_boundary_of_its_own_side() {
    let sides = Sides { cells: 2, boundaries: [Boundary::Periodic, Boundary::Open] };
    assert!(matches!(sides.ghost(-3), Some(Ghost { boundary: Boundary::Periodic, nearest: 0, wrapped: 1 })));
    assert!(matches!(sides.ghost(2), Some(Ghost { boundary: Boundary::Open, nearest: 1, wrapped: 0 })));
    assert!(sides.ghost(0).is_none() && sides.ghost(1).is_none());
}
