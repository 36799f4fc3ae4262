//! The reduced distributions on the grid of x and its velocity, and their BGK relaxation.

use crate::error::Result;
use crate::problem::{GasState, Line};
use crate::solvers::gas::{Collisions, Gas, Observed};
use rayon::prelude::*;

/// What a component of the distribution has integrated f against, over the transverse velocities.
#[derive(Clone, Copy)]
enum Weight {
    One,
    Velocity(usize),
    SpeedSquared,
}

pub struct Distribution {
    /// Indexed by cell, component and velocity.
    pub values: Vec<f64>,
    pub velocities: Vec<f64>,
    weights: Vec<Weight>,
    dimension: usize,
    dv: f64,
}

/// The integrals of f against 1, xi (three), |xi|^2, xi_x xi (three) and xi_x |xi|^2. They are linear in f.
#[derive(Debug, Clone, Copy, Default)]
pub struct RawMoments(pub [f64; 9]);

impl RawMoments {
    pub fn observe(&self, dimension: usize) -> Observed {
        let [density, mx, my, mz, square, pxx, pxy, pxz, cube] = self.0;
        let u = [mx, my, mz].map(|momentum| momentum / density);
        let speed = u.iter().map(|u| u * u).sum::<f64>();
        let temperature = (square / density - speed) / dimension as f64;
        let heat_flux = (cube - u[0] * square) / 2.0 - (u[0] * pxx + u[1] * pxy + u[2] * pxz) + mx * speed;
        Observed { state: GasState { density, velocity: u, temperature }, heat_flux: [heat_flux, 0.0, 0.0] }
    }
}

impl Distribution {
    pub fn new(gas: &Gas, line: Line, grid: Line) -> Result<Self> {
        let (states, dimension) = (gas.initial_states(&[line])?, gas.velocity_dimension());
        // A transverse velocity that starts at zero everywhere stays so.
        let moving =
            (1..dimension).filter(|&d| states.iter().any(|state| state.velocity[d] != 0.0)).map(Weight::Velocity);
        let weights = [Weight::One].into_iter().chain(moving).chain((dimension > 1).then_some(Weight::SpeedSquared));
        let velocities = (0..grid.cells).map(|j| grid.centre(j)).collect();
        let mut f = Self { values: Vec::new(), velocities, weights: weights.collect(), dimension, dv: grid.dx() };
        let (mut values, mut scratch) = (vec![0.0; states.len() * f.per_cell()], vec![0.0; grid.cells]);
        for (cell, state) in values.chunks_mut(f.per_cell()).zip(&states) {
            f.mix_with_maxwellian(cell, state, 0.0, &mut scratch);
        }
        f.values = values;
        Ok(f)
    }

    pub fn per_cell(&self) -> usize {
        self.weights.len() * self.velocities.len()
    }

    pub fn moments(&self) -> Vec<RawMoments> {
        self.values.par_chunks(self.per_cell()).map(|cell| self.moments_of(cell)).collect()
    }

    /// Relaxes exactly for `dt`, or returns the first cell that has no Maxwellian.
    pub fn relax(&mut self, collisions: Collisions, dt: f64) -> std::result::Result<(), (usize, GasState)> {
        let frequency = |density: f64| match collisions {
            Collisions::None => 0.0,
            Collisions::Knudsen(knudsen) => density / knudsen,
            Collisions::RelaxationTime(tau) => 1.0 / tau,
        };
        if collisions == Collisions::None {
            return Ok(());
        }
        let mut values = std::mem::take(&mut self.values);
        let cells = values.par_chunks_mut(self.per_cell()).enumerate().with_min_len(32);
        let scratch = || vec![0.0; self.velocities.len()];
        let faults = cells.map_init(scratch, |scratch, (index, cell)| {
            let state = self.moments_of(cell).observe(self.dimension).state;
            self.mix_with_maxwellian(cell, &state, (-frequency(state.density) * dt).exp(), scratch);
            (!(state.density > 0.0 && state.temperature > 0.0)).then_some((index, state))
        });
        let fault = faults.reduce(|| None, Option::or);
        self.values = values;
        fault.map_or(Ok(()), Err)
    }

    /// The share of the mass in the first and last velocity.
    pub fn edge_share(&self) -> f64 {
        let densities = || self.values.chunks(self.per_cell()).map(|cell| &cell[..self.velocities.len()]);
        densities().map(|g| g[0].abs() + g[g.len() - 1].abs()).sum::<f64>() / densities().flatten().sum::<f64>()
    }

    fn moments_of(&self, cell: &[f64]) -> RawMoments {
        let mut m = [0.0; 9];
        for (weight, g) in self.weights.iter().zip(cell.chunks(self.velocities.len())) {
            let s = self.power_sums::<4>(g, 0.0);
            match *weight {
                Weight::One => (m[0], m[1], m[4], m[5], m[8]) = (s[0], s[1], s[2], s[2], s[3]),
                Weight::Velocity(d) => (m[1 + d], m[5 + d]) = (s[0], s[1]),
                Weight::SpeedSquared => (m[4], m[8]) = (m[4] + s[0], m[8] + s[1]),
            }
        }
        RawMoments(m)
    }

    /// The integrals of (xi - origin)^n g for n below N.
    fn power_sums<const N: usize>(&self, g: &[f64], origin: f64) -> [f64; N] {
        let mut sums = [0.0; N];
        for (&g, xi) in g.iter().zip(&self.velocities) {
            let mut term = g;
            for sum in &mut sums {
                *sum += term;
                term *= xi - origin;
            }
        }
        sums.map(|sum| sum * self.dv)
    }

    /// Replaces a cell by `keep` of itself and the rest of a Maxwellian. A quadratic factor gives that Maxwellian
    /// exactly the state's mass, momentum and energy on the grid.
    fn mix_with_maxwellian(&self, cell: &mut [f64], state: &GasState, keep: f64, maxwellian: &mut [f64]) {
        let GasState { density, velocity: u, temperature } = *state;
        for (value, xi) in maxwellian.iter_mut().zip(&self.velocities) {
            *value = ((xi - u[0]).powi(2) * (-0.5 / temperature)).exp();
        }
        let s = self.power_sums::<5>(maxwellian, u[0]);
        let (columns, wanted) = ([0, 1, 2].map(|n| [s[n], s[n + 1], s[n + 2]]), [density, 0.0, density * temperature]);
        let [a, b, c] = [0, 1, 2].map(|n| {
            let mut replaced = columns;
            replaced[n] = wanted;
            determinant(replaced) / determinant(columns)
        });
        for (value, xi) in maxwellian.iter_mut().zip(&self.velocities) {
            *value *= a + (xi - u[0]) * (b + (xi - u[0]) * c);
        }
        for (weight, g) in self.weights.iter().zip(cell.chunks_mut(self.velocities.len())) {
            let mean = match *weight {
                Weight::One => 1.0,
                Weight::Velocity(d) => u[d],
                Weight::SpeedSquared => u[1] * u[1] + u[2] * u[2] + (self.dimension - 1) as f64 * temperature,
            };
            g.iter_mut().zip(&*maxwellian).for_each(|(g, m)| *g = keep * *g + (1.0 - keep) * mean * m);
        }
    }
}

fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}
