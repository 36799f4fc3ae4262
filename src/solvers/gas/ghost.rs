//! Which cell of the mesh a ghost cell beyond it starts from.

use crate::case::Boundaries;

/// The cells along one axis, between their two sides.
#[derive(Debug, Clone, Copy)]
pub struct Sides {
    pub cells: usize,
    is_periodic: bool,
}

impl Sides {
    pub fn new(boundaries: &Boundaries, axis: usize, cells: usize) -> Self {
        Self { cells, is_periodic: boundaries.is_periodic(axis) }
    }

    /// The cell itself if it lies in the mesh. For a ghost, the cell that is whole periods away, or else the nearest. A
    /// wall or an inflow then puts its own values in the ghost.
    #[inline(always)]
    pub fn inside(&self, index: isize) -> usize {
        let cells = self.cells as isize;
        match (0..cells).contains(&index) {
            false if self.is_periodic => index.rem_euclid(cells) as usize,
            _ => index.clamp(0, cells - 1) as usize,
        }
    }
}
