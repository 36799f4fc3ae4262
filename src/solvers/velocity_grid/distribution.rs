//! The reduced distributions: for each velocity of the grid and each component, a row of all cells.
//!
//! Neighbouring cells share a vector, so all that is worked out once for a cell is vectorised too.

use super::boundaries::ghosts::GhostedRow;
use super::quadrature::Quadrature;
use super::reduced::Reduced;
use crate::case::{Boundaries, Line};
use crate::numerics::simd::{LANES, Vector, flat, flat_mut};
use rayon::prelude::*;

/// The places of a row that one task takes.
pub const BAND: usize = 128;
/// With fewer values, a second thread costs more than it gains.
const SHARED: usize = 200_000;

/// The mesh, the grid of velocities and the components. The grid has the same velocities along each of its axes, and
/// at least as many axes as the mesh.
pub struct PhaseMesh {
    pub mesh: Vec<Line>,
    pub row: GhostedRow,
    pub boundaries: Boundaries,
    pub velocities: Quadrature,
    /// The points and the weights of `velocities`.
    pub speeds: Vec<f64>,
    pub widths: Vec<f64>,
    pub reduced: Reduced,
}

pub struct ReducedDistribution<'a> {
    pub grid: &'a PhaseMesh,
    /// The masses f dv of all rows. Among the rows the component runs fastest, and then the velocity along x.
    values: Vec<Vector>,
}

impl PhaseMesh {
    pub fn new(mesh: Vec<Line>, boundaries: Boundaries, velocities: Quadrature, reduced: Reduced) -> Self {
        let (speeds, widths) = velocities.rule();
        Self { row: GhostedRow::new(&mesh, &boundaries), mesh, boundaries, velocities, speeds, widths, reduced }
    }

    pub fn cells(&self) -> usize {
        self.mesh.iter().map(|line| line.cells).product()
    }

    pub fn rows(&self) -> usize {
        self.speeds.len().pow(self.reduced.axes as u32) * self.reduced.weights.len()
    }

    /// The rows of one velocity along y and z.
    pub fn rows_along_x(&self) -> usize {
        self.speeds.len() * self.reduced.weights.len()
    }

    /// The velocity's place along an axis of the grid.
    pub fn index(&self, velocity: usize, axis: usize) -> usize {
        let count = self.speeds.len();
        match axis {
            0 => velocity % count,
            1 => velocity / count % count,
            _ => velocity / (count * count),
        }
    }

    /// The components of a velocity. Those that have no grid are zero.
    #[inline(always)]
    pub fn velocity(&self, velocity: usize) -> [f64; 3] {
        [0, 1, 2].map(|axis| if axis < self.reduced.axes { self.speeds[self.index(velocity, axis)] } else { 0.0 })
    }

    /// The quadrature weight of a velocity.
    #[inline(always)]
    pub fn width(&self, velocity: usize) -> f64 {
        (0..self.reduced.axes).map(|axis| self.widths[self.index(velocity, axis)]).product()
    }

    /// The velocity at the opposite place along an axis.
    pub fn mirror(&self, velocity: usize, axis: usize) -> usize {
        let (stride, own) = (self.speeds.len().pow(axis as u32), self.index(velocity, axis));
        velocity + (self.speeds.len() - 1 - own) * stride - own * stride
    }

    /// The fewest tasks that a thread takes.
    pub fn grain(&self) -> usize {
        if self.rows() * self.cells() < SHARED { usize::MAX } else { 1 }
    }

    /// The first place of each band.
    pub fn bands(&self) -> impl Iterator<Item = usize> {
        self.row.inner.clone().step_by(BAND)
    }
}

impl<'a> ReducedDistribution<'a> {
    pub fn zeros(grid: &'a PhaseMesh) -> Self {
        Self { grid, values: Vector::zeros(grid.rows() * grid.row.length) }
    }

    pub fn values(&self) -> &[f64] {
        flat(&self.values)
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        flat_mut(&mut self.values)
    }

    /// The rows of each velocity.
    pub fn by_velocity(&mut self) -> impl IndexedParallelIterator<Item = (usize, &mut [Vector])> {
        let size = self.grid.reduced.weights.len() * self.grid.row.length / LANES;
        self.values.par_chunks_mut(size).enumerate().with_min_len(self.grid.grain())
    }

    /// For each band, its first place and its part of every row.
    pub fn by_band(&mut self) -> impl IndexedParallelIterator<Item = (usize, Vec<&mut [f64]>)> {
        let grid = self.grid;
        let mut bands: Vec<_> = grid.bands().map(|first| (first, Vec::with_capacity(grid.rows()))).collect();
        for row in flat_mut(&mut self.values).chunks_exact_mut(grid.row.length) {
            let parts = row[grid.row.inner.clone()].chunks_mut(BAND);
            bands.iter_mut().zip(parts).for_each(|((_, rows), part)| rows.push(part));
        }
        bands.into_par_iter().with_min_len(grid.grain())
    }

    /// The density in velocity at the first and last velocity of each axis, summed over the cells.
    pub fn at_edges(&self) -> f64 {
        let (grid, ends) = (self.grid, [0, self.grid.speeds.len() - 1]);
        let edge =
            |velocity| (0..grid.reduced.axes).map(|axis| grid.index(velocity, axis)).find(|own| ends.contains(own));
        let all = self.values().chunks(grid.reduced.weights.len() * grid.row.length).enumerate();
        let edges = all.filter_map(|(velocity, g)| Some((g, grid.widths[edge(velocity)?])));
        edges.map(|(g, width)| grid.row.places().map(|place| g[place].abs()).sum::<f64>() / width).sum()
    }
}
