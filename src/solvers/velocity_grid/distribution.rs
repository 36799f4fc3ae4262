//! The reduced distributions on the grid of x and its velocity, and their BGK relaxation.

use super::maxwellian::Velocities;
use crate::error::Result;
use crate::numerics::scan::Scan;
use crate::numerics::simd::vectorized;
use crate::problem::{GasState, Line};
use crate::solvers::gas::{Collisions, Gas, Observed};
use rayon::prelude::*;

/// The cells of one task.
pub const BATCH: usize = 32;

/// What a component of the distribution has integrated f against, over the transverse velocities.
#[derive(Clone, Copy)]
enum Weight {
    One,
    Velocity(usize),
    SpeedSquared,
}

pub struct ReducedDistribution {
    /// Indexed by cell, component and velocity.
    pub values: Vec<f64>,
    pub velocities: Velocities,
    weights: Vec<Weight>,
    dimension: usize,
}

/// The integrals of f against 1, xi (three), |xi|^2, xi_x xi (three) and xi_x |xi|^2. They are linear in f.
#[derive(Debug, Clone, Copy, Default)]
pub struct RawMoments(pub [f64; 9]);

impl RawMoments {
    #[inline(always)]
    pub fn observe(&self, dimension: usize) -> Observed {
        let [density, mx, my, mz, square, pxx, pxy, pxz, cube] = self.0;
        let u = [mx, my, mz].map(|momentum| momentum / density);
        let speed = u.iter().map(|u| u * u).sum::<f64>();
        let temperature = (square / density - speed) / dimension as f64;
        let heat_flux = (cube - u[0] * square) / 2.0 - (u[0] * pxx + u[1] * pxy + u[2] * pxz) + mx * speed;
        Observed { state: GasState { density, velocity: u, temperature }, heat_flux: [heat_flux, 0.0, 0.0] }
    }
}

/// The initial density, three velocities and temperature at a point.
pub fn numbers(gas: &Gas, x: f64) -> [f64; 5] {
    let numbers = |GasState { density, velocity: [u, v, w], temperature }| [density, u, v, w, temperature];
    (gas.profile)(&[x]).map_or([f64::NAN; 5], numbers)
}

/// The states in each cell, with their shares of it. A jump then stands where it is, and not at the nearest face.
fn pieces(gas: &Gas, line: Line) -> Result<Vec<Vec<(f64, GasState)>>> {
    let (jumps, slack) = (Scan::of([line.span.low, line.span.high], |x| numbers(gas, x)).jumps, 1e-9 * line.dx());
    let of_cell = |cell: usize| {
        let (low, high) = (line.node(cell), line.node(cell + 1));
        let inside = jumps.iter().copied().filter(|&x| low + slack < x && x < high - slack);
        match [low].into_iter().chain(inside).chain([high]).collect::<Vec<f64>>().as_slice() {
            [_, _] => Ok(vec![(1.0, (gas.profile)(&[line.centre(cell)])?)]),
            ends => (ends.windows(2))
                .map(|end| Ok(((end[1] - end[0]) / (high - low), (gas.profile)(&[(end[0] + end[1]) / 2.0])?)))
                .collect(),
        }
    };
    (0..line.cells).map(of_cell).collect()
}

impl ReducedDistribution {
    pub fn new(gas: &Gas, line: Line, grid: Line) -> Result<Self> {
        let (cells, dimension) = (pieces(gas, line)?, gas.velocity_dimension());
        // A transverse velocity that starts at zero everywhere stays so.
        let moves = |&d: &usize| cells.iter().flatten().any(|(_, state)| state.velocity[d] != 0.0);
        let moving = (1..dimension).filter(moves).map(Weight::Velocity);
        let weights = [Weight::One].into_iter().chain(moving).chain((dimension > 1).then_some(Weight::SpeedSquared));
        let mut f =
            Self { values: Vec::new(), velocities: Velocities::new(grid), weights: weights.collect(), dimension };
        let (mut values, mut scratch) = (vec![0.0; cells.len() * f.per_cell()], vec![0.0; grid.cells]);
        for (cell, pieces) in values.chunks_mut(f.per_cell()).zip(&cells) {
            pieces.iter().for_each(|(share, state)| f.mix_with_maxwellian(cell, state, [1.0, *share], &mut scratch));
        }
        f.values = values;
        Ok(f)
    }

    pub fn per_cell(&self) -> usize {
        self.weights.len() * self.velocities.points.len()
    }

    pub fn moments(&self) -> Vec<RawMoments> {
        self.values.par_chunks(self.per_cell()).map(|cell| self.moments_of(cell)).collect()
    }

    /// Relaxes exactly for `dt`, or returns the first cell that has no Maxwellian.
    pub fn relax(&mut self, collisions: Collisions, dt: f64) -> std::result::Result<(), (usize, GasState)> {
        if collisions.is_none() {
            return Ok(());
        }
        let mut values = std::mem::take(&mut self.values);
        let faults = values.par_chunks_mut(BATCH * self.per_cell()).enumerate().map(|(batch, cells)| {
            let (mut scratch, mut fault) = (vec![0.0; self.velocities.points.len()], None);
            vectorized!(for (index, cell) in cells.chunks_mut(self.per_cell()).enumerate() {
                let state = self.moments_of(cell).observe(self.dimension).state;
                collisions.relax_distribution(
                    &state,
                    dt,
                    #[inline(always)]
                    |shares| self.mix_with_maxwellian(cell, &state, shares, &mut scratch),
                );
                if !(state.density > 0.0 && state.temperature > 0.0) {
                    fault.get_or_insert((batch * BATCH + index, state));
                }
            });
            fault
        });
        let fault = faults.reduce(|| None, Option::or);
        self.values = values;
        fault.map_or(Ok(()), Err)
    }

    /// The share of the mass in the first and last velocity.
    pub fn edge_share(&self) -> f64 {
        let densities = || self.values.chunks(self.per_cell()).map(|cell| &cell[..self.velocities.points.len()]);
        densities().map(|g| g[0].abs() + g[g.len() - 1].abs()).sum::<f64>() / densities().flatten().sum::<f64>()
    }

    #[inline(always)]
    fn moments_of(&self, cell: &[f64]) -> RawMoments {
        let mut m = [0.0; 9];
        for (weight, g) in self.weights.iter().zip(cell.chunks(self.velocities.points.len())) {
            let s = self.velocities.power_sums::<4>(g, 0.0);
            match *weight {
                Weight::One => (m[0], m[1], m[4], m[5], m[8]) = (s[0], s[1], s[2], s[2], s[3]),
                Weight::Velocity(d) => (m[1 + d], m[5 + d]) = (s[0], s[1]),
                Weight::SpeedSquared => (m[4], m[8]) = (m[4] + s[0], m[8] + s[1]),
            }
        }
        RawMoments(m)
    }

    /// Replaces a cell by `keep` times itself and `add` times a Maxwellian.
    #[inline(always)]
    fn mix_with_maxwellian(&self, cell: &mut [f64], state: &GasState, [keep, add]: [f64; 2], maxwellian: &mut [f64]) {
        let GasState { velocity: u, temperature, .. } = *state;
        self.velocities.maxwellian(state, maxwellian);
        for (weight, g) in self.weights.iter().zip(cell.chunks_mut(maxwellian.len())) {
            let mean = match *weight {
                Weight::One => 1.0,
                Weight::Velocity(d) => u[d],
                Weight::SpeedSquared => u[1] * u[1] + u[2] * u[2] + (self.dimension - 1) as f64 * temperature,
            };
            g.iter_mut().zip(&*maxwellian).for_each(|(g, m)| *g = keep * *g + add * mean * m);
        }
    }
}
