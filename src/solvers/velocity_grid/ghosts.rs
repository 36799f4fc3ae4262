//! The distribution in the cells beyond each end.

use super::distribution::ReducedDistribution;
use crate::problem::Boundary;
use crate::solvers::gas::Sides;

pub struct Ghosts {
    sides: Sides,
    /// The cells beyond each end.
    depth: usize,
    /// The numbers of one cell.
    size: usize,
    /// The cells below the mesh, then those above it.
    values: Vec<f64>,
}

impl Ghosts {
    pub fn new(sides: Sides, depth: usize, size: usize) -> Self {
        Self { sides, depth, size, values: vec![0.0; 2 * depth * size] }
    }

    pub fn fill(&mut self, f: &ReducedDistribution) {
        let (cells, depth, size) = (self.sides.cells as isize, self.depth as isize, self.size);
        let ghosts = (-depth..0).chain(cells..cells + depth).filter_map(|index| self.sides.ghost(index));
        let cell = |index: usize| &f.values[index * size..][..size];
        for (ghost, out) in ghosts.zip(self.values.chunks_exact_mut(size)) {
            match ghost.boundary {
                Boundary::Periodic => out.copy_from_slice(cell(ghost.wrapped)),
                Boundary::Open => out.copy_from_slice(cell(ghost.nearest)),
            }
        }
    }

    /// A cell of `f`, or a ghost that was filled from it.
    #[inline(always)]
    pub fn cell<'a>(&'a self, f: &'a ReducedDistribution, index: isize) -> &'a [f64] {
        let (cells, depth) = (self.sides.cells as isize, self.depth as isize);
        let (values, index) = match index {
            ..0 => (&self.values, index + depth),
            _ if index < cells => (&f.values, index),
            _ => (&self.values, index - cells + depth),
        };
        &values[index as usize * self.size..][..self.size]
    }
}
