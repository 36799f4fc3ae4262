//! The moments of the distribution: all of them for an output, and the conserved ones for each step.

use super::distribution::{BAND, PhaseMesh, ReducedDistribution, Weight};
use crate::numerics::simd::{Lanes, prefetch, vectorized};
use crate::problem::GasState;
use crate::solvers::gas::Observed;
use rayon::prelude::*;

const MOMENTUM: usize = 1;
const SQUARE: usize = 4;
const PRESSURE: usize = 5;
const CUBE: usize = 14;
const COUNT: usize = 17;

/// The integrals of f against 1, xi, |xi|^2, the products xi_i xi_j, and xi |xi|^2. They are linear in f.
///
/// A line lacks those that only the transverse heat fluxes need.
#[derive(Debug, Clone, Copy, Default)]
pub struct RawMoments(pub [f64; COUNT]);

impl RawMoments {
    pub fn of_cells(f: &ReducedDistribution) -> Vec<Self> {
        let grid = f.grid;
        let of_band = |first: usize| {
            let (mut sums, places) = ([[0.0; BAND]; COUNT], first..grid.row.inner.end.min(first + BAND));
            vectorized!(for (row, values) in f.values().chunks_exact(grid.row.length).enumerate() {
                for (sums, &factor) in
                    sums.iter_mut().zip(&Self::of_row(grid, row).0).filter(|(_, factor)| **factor != 0.0)
                {
                    sums.iter_mut().zip(&values[places.clone()]).for_each(|(sum, value)| *sum += factor * value);
                }
            });
            let cells = places.filter(|&place| grid.row.cell(place).is_some());
            cells.map(|place| Self(std::array::from_fn(|n| sums[n][place - first]))).collect::<Vec<_>>()
        };
        let bands: Vec<usize> = grid.bands().collect();
        bands.into_par_iter().with_min_len(grid.grain()).map(of_band).collect::<Vec<_>>().concat()
    }

    /// Those of a unit in one row.
    fn of_row(grid: &PhaseMesh, row: usize) -> Self {
        let (velocity, axes) = (row / grid.weights.len(), grid.mesh.len());
        let xi = [0, 1, 2].map(|axis| if axis < axes { grid.speeds[grid.index(velocity, axis)] } else { 0.0 });
        let (mut m, square) = ([0.0; COUNT], xi[0] * xi[0] + xi[1] * xi[1]);
        match grid.weights[row % grid.weights.len()] {
            Weight::One => {
                (m[0], m[SQUARE]) = (1.0, square);
                for i in 0..axes {
                    (m[MOMENTUM + i], m[CUBE + i]) = (xi[i], xi[i] * square);
                    (0..axes).for_each(|j| m[PRESSURE + 3 * i + j] = xi[i] * xi[j]);
                }
            }
            Weight::Velocity(d) => {
                (m[MOMENTUM + d], m[CUBE + d]) = (1.0, square);
                (0..axes).for_each(|i| (m[PRESSURE + 3 * i + d], m[PRESSURE + 3 * d + i]) = (xi[i], xi[i]));
            }
            Weight::SpeedSquared => (m[SQUARE], m[CUBE], m[CUBE + 1], m[PRESSURE + 8]) = (1.0, xi[0], xi[1], 1.0),
            Weight::Cube(d) => m[CUBE + d] = 1.0,
        }
        Self(m)
    }

    pub fn observe(&self, dimension: usize) -> Observed {
        let (m, density) = (&self.0, self.0[0]);
        let u = [0, 1, 2].map(|d| m[MOMENTUM + d] / density);
        let speed = u.iter().map(|u| u * u).sum::<f64>();
        let temperature = (m[SQUARE] / density - speed) / dimension as f64;
        let heat_flux = [0, 1, 2].map(|i| {
            let work: f64 = (0..3).map(|j| u[j] * m[PRESSURE + 3 * i + j]).sum();
            (m[CUBE + i] - u[i] * m[SQUARE]) / 2.0 - work + m[MOMENTUM + i] * speed
        });
        Observed { state: GasState { density, velocity: u, temperature }, heat_flux }
    }

    pub fn scale_heat_flux(&mut self, factor: f64, dimension: usize) {
        let heat_flux = self.observe(dimension).heat_flux;
        self.0[CUBE..].iter_mut().zip(heat_flux).for_each(|(cube, q)| *cube += 2.0 * (factor - 1.0) * q);
    }
}

/// The density, the three velocities and the temperature at the places from `first` on.
#[inline(always)]
pub fn states<V: Lanes>(zero: V, f: &ReducedDistribution, first: usize) -> [V; 5] {
    let (grid, length) = (f.grid, f.grid.row.length);
    let (mut mass, mut momentum, mut square) = (zero, [zero; 3], zero);
    for (outer, rows) in f.values().chunks_exact(grid.rows_along_x() * length).enumerate() {
        for (component, weight) in grid.weights.iter().enumerate() {
            let rows = &rows[component * length + first..];
            let next = grid.weights.len() * length;
            match *weight {
                Weight::One => {
                    let [zeroth, first, second] = power_sums(zero, rows, next, &grid.speeds);
                    let along_y = if grid.mesh.len() > 1 { grid.speeds[outer] } else { 0.0 };
                    (mass, momentum[0], momentum[1]) =
                        (mass + zeroth, momentum[0] + first, momentum[1] + zeroth * along_y);
                    square = square + second + zeroth * (along_y * along_y);
                }
                Weight::Velocity(d) => {
                    momentum[d] = momentum[d] + power_sums::<V, 1>(zero, rows, next, &grid.speeds)[0]
                }
                Weight::SpeedSquared => square = square + power_sums::<V, 1>(zero, rows, next, &grid.speeds)[0],
                Weight::Cube(_) => {}
            }
        }
    }
    let volume = zero.splat(1.0) / mass;
    let [u, v, w] = [momentum[0] * volume, momentum[1] * volume, momentum[2] * volume];
    [mass, u, v, w, (square * volume - (u * u + v * v + w * w)) * (1.0 / grid.dimension as f64)]
}

/// The sums of xi^n g for n below N, where each velocity's values are `next` after the last's.
#[inline(always)]
fn power_sums<V: Lanes, const N: usize>(zero: V, values: &[f64], next: usize, speeds: &[f64]) -> [V; N] {
    let mut sums = [zero; N];
    for (j, &xi) in speeds.iter().enumerate() {
        let mut term = zero.load(&values[j * next..]);
        prefetch(values.as_ptr().wrapping_add(j * next + V::WIDTH));
        for sum in &mut sums {
            (*sum, term) = (*sum + term, term * xi);
        }
    }
    sums
}
