//! Where each cell lies in a row of all cells, and the ghost cells around them.

use crate::case::{Boundaries, Line};
use crate::numerics::simd::LANES;
use crate::solvers::gas::Sides;
use std::ops::Range;

/// The number of ghost cells beyond each end.
pub const DEPTH: usize = 3;
/// What a kernel may read beyond the first and the last strip.
const MARGIN: usize = 2 * LANES;

/// The cells along x form strips, each of which starts a vector. The ghosts lie between and around them.
pub struct GhostedRow {
    /// The number of cells along each axis, and the distance in memory from one cell to the next.
    pub cells: [usize; 2],
    pub strides: [usize; 2],
    /// The places from the first cell to where a strip after the last would start.
    pub inner: Range<usize>,
    /// The length of a row. It is an odd number of cache lines, so that a cell's values do not compete for one place in
    /// the cache.
    pub length: usize,
    /// For each axis and ghost, its index and that of the cell which it copies.
    ghosts: Vec<[(isize, usize); 2 * DEPTH]>,
    /// For each axis, the ends at a wall or an inflow. Their ghosts continue the slope of the last two cells.
    pub kinetic: Vec<Vec<usize>>,
}

impl GhostedRow {
    pub fn new(mesh: &[Line], boundaries: &Boundaries) -> Self {
        let cells = [0, 1].map(|axis| mesh.get(axis).map_or(1, |line| line.cells));
        let pitch = (cells[0] + 2 * DEPTH).next_multiple_of(LANES);
        let first = MARGIN + (mesh.len() - 1) * DEPTH * pitch;
        let ghosts = |axis: usize| {
            let sides = Sides::new(boundaries, axis, cells[axis]);
            std::array::from_fn(|ghost| {
                let index = (ghost + if ghost < DEPTH { 0 } else { sides.cells }) as isize - DEPTH as isize;
                (index, sides.inside(index))
            })
        };
        let inner = first..first + cells[1] * pitch;
        let (length, ghosts) = ((inner.end + first) | LANES, (0..mesh.len()).map(ghosts).collect());
        let kinetic = |axis: usize| (0..2).filter(|&end| boundaries.along(axis)[end].is_kinetic()).collect();
        Self { cells, strides: [1, pitch], inner, length, ghosts, kinetic: (0..mesh.len()).map(kinetic).collect() }
    }

    /// The places of the cells at one end of an axis.
    pub fn side(&self, axis: usize, end: usize) -> impl Iterator<Item = usize> {
        let first = self.inner.start + end * (self.cells[axis] - 1) * self.strides[axis];
        (first..).step_by(self.strides[1 - axis]).take(self.cells[1 - axis])
    }

    /// The offset from a place to the next one beyond this end.
    pub fn outwards(&self, axis: usize, end: usize) -> isize {
        self.strides[axis] as isize * (2 * end as isize - 1)
    }

    pub fn strips(&self) -> impl Iterator<Item = Range<usize>> {
        self.inner.clone().step_by(self.strides[1]).map(|first| first..first + self.cells[0])
    }

    /// The places of all cells, with x running fastest.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.strips().flatten()
    }

    /// The cell at a place within `inner`, unless that is a ghost's.
    #[inline(always)]
    pub fn cell(&self, place: usize) -> Option<usize> {
        let (offset, pitch) = (place - self.inner.start, self.strides[1]);
        let (y, x) = if self.cells[1] == 1 { (0, offset) } else { (offset / pitch, offset % pitch) };
        (x < self.cells[0]).then_some(y * self.cells[0] + x)
    }

    #[inline(always)]
    pub fn fill_ghosts(&self, axis: usize, row: &mut [f64]) {
        let (first, pitch) = (self.inner.start, self.strides[1]);
        if axis == 0 {
            for strip in self.strips() {
                for (ghost, source) in self.ghosts[0] {
                    row[strip.start.wrapping_add_signed(ghost)] = row[strip.start + source];
                }
            }
        } else {
            for (ghost, source) in self.ghosts[1] {
                let source = first + source * pitch;
                row.copy_within(source..source + pitch, first.wrapping_add_signed(ghost * pitch as isize));
            }
        }
        if !self.kinetic[axis].is_empty() && self.cells[axis] > 1 {
            self.extrapolate(axis, row);
        }
    }

    fn extrapolate(&self, axis: usize, row: &mut [f64]) {
        for &end in &self.kinetic[axis] {
            let outwards = self.outwards(axis, end);
            for place in self.side(axis, end) {
                let slope = row[place] - row[place.wrapping_add_signed(-outwards)];
                (1..=DEPTH as isize).for_each(|n| row[place.wrapping_add_signed(n * outwards)] += n as f64 * slope);
            }
        }
    }
}
