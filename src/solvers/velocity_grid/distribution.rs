//! The reduced distributions: for each velocity of the grid and each component, a row of all cells.
//!
//! Neighbouring cells share a vector, so all that is worked out once for a cell is vectorised too.

use super::ghosts::GhostedRow;
use crate::numerics::simd::{LANES, Vector, flat, flat_mut};
use crate::problem::{Boundaries, Line};
use rayon::prelude::*;

/// The places of a row that one task takes.
pub const BAND: usize = 128;
/// With fewer values, a second thread costs more than it gains.
const SHARED: usize = 200_000;

/// What a component has integrated f against, over the velocities that have no grid.
#[derive(Clone, Copy, PartialEq)]
pub enum Weight {
    One,
    Velocity(usize),
    SpeedSquared,
    /// That velocity times the speed squared, for its heat flux.
    Cube(usize),
}

impl Weight {
    /// For a grid with so many axes. A transverse velocity that `moves` nowhere at the start stays zero.
    pub fn all(axes: usize, dimension: usize, moves: impl Fn(usize) -> bool) -> Vec<Self> {
        let moving = || (axes..dimension).filter(|&d| moves(d));
        let mut weights = vec![Self::One];
        weights.extend(moving().map(Self::Velocity));
        weights.extend((dimension > axes).then_some(Self::SpeedSquared));
        weights.extend(moving().filter(|_| axes > 1).map(Self::Cube));
        weights
    }
}

/// The mesh, the velocities along each of its axes, and the components.
pub struct PhaseMesh {
    pub mesh: Vec<Line>,
    pub row: GhostedRow,
    pub velocities: Line,
    /// The centres of `velocities`.
    pub speeds: Vec<f64>,
    pub weights: Vec<Weight>,
    pub dimension: usize,
}

pub struct ReducedDistribution<'a> {
    pub grid: &'a PhaseMesh,
    /// Masses, not densities in velocity. The component runs fastest among the rows, then the velocity along x.
    values: Vec<Vector>,
}

impl PhaseMesh {
    pub fn new(
        mesh: Vec<Line>,
        boundaries: &Boundaries,
        velocities: Line,
        dimension: usize,
        weights: Vec<Weight>,
    ) -> Self {
        let speeds = (0..velocities.cells).map(|j| velocities.centre(j)).collect();
        Self { row: GhostedRow::new(&mesh, boundaries), mesh, velocities, speeds, weights, dimension }
    }

    pub fn cells(&self) -> usize {
        self.mesh.iter().map(|line| line.cells).product()
    }

    pub fn rows(&self) -> usize {
        self.speeds.len().pow(self.mesh.len() as u32) * self.weights.len()
    }

    /// The rows of one velocity along y.
    pub fn rows_along_x(&self) -> usize {
        self.speeds.len() * self.weights.len()
    }

    /// The velocity's place along an axis of the grid.
    pub fn index(&self, velocity: usize, axis: usize) -> usize {
        if axis == 0 { velocity % self.speeds.len() } else { velocity / self.speeds.len() }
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

    /// The rows of each velocity.
    pub fn by_velocity(&mut self) -> impl IndexedParallelIterator<Item = (usize, &mut [Vector])> {
        let size = self.grid.weights.len() * self.grid.row.length / LANES;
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

    /// The mass at the first and last velocity of each axis, summed over the cells.
    pub fn edge_mass(&self) -> f64 {
        let grid = self.grid;
        let is_edge = |velocity: usize| {
            (0..grid.mesh.len()).any(|axis| [0, grid.speeds.len() - 1].contains(&grid.index(velocity, axis)))
        };
        let all = self.values().chunks(grid.weights.len() * grid.row.length).enumerate();
        let edges = all.filter(|(velocity, _)| is_edge(*velocity));
        edges.map(|(_, g)| grid.row.places().map(|place| g[place].abs()).sum::<f64>()).sum()
    }
}
