//! The moments of the distribution: all of them for an output, and the conserved ones for each step.

use crate::numerics::simd::{Lanes, prefetch, vectorized};
use crate::solvers::velocity_grid::distribution::{BAND, ReducedDistribution};
use crate::solvers::velocity_grid::reduced::{COUNT, RawMoments, Weight};
use rayon::prelude::*;

pub fn of_cells(f: &ReducedDistribution) -> Vec<RawMoments> {
    let (grid, components) = (f.grid, f.grid.reduced.weights.len());
    let of_band = |first: usize| {
        let (mut sums, places) = ([[0.0; BAND]; COUNT], first..grid.row.inner.end.min(first + BAND));
        vectorized!(for (row, values) in f.values().chunks_exact(grid.row.length).enumerate() {
            let factors = grid.reduced.moments_of(row % components, grid.velocity(row / components));
            for (sums, factor) in sums.iter_mut().zip(factors).filter(|(_, factor)| *factor != 0.0) {
                sums.iter_mut().zip(&values[places.clone()]).for_each(|(sum, value)| *sum += factor * value);
            }
        });
        let cells = places.filter(|&place| grid.row.cell(place).is_some());
        cells.map(|place| std::array::from_fn(|n| sums[n][place - first])).collect::<Vec<_>>()
    };
    let bands: Vec<usize> = grid.bands().collect();
    bands.into_par_iter().with_min_len(grid.grain()).map(of_band).collect::<Vec<_>>().concat()
}

/// The density, the three velocities and the temperature at the places from `first` on.
#[inline(always)]
pub fn states<V: Lanes>(zero: V, f: &ReducedDistribution, first: usize) -> [V; 5] {
    let (grid, length) = (f.grid, f.grid.row.length);
    let (mut mass, mut momentum, mut square) = (zero, [zero; 3], zero);
    for (outer, rows) in f.values().chunks_exact(grid.rows_along_x() * length).enumerate() {
        for (component, weight) in grid.reduced.weights.iter().enumerate() {
            let rows = &rows[component * length + first..];
            let next = grid.reduced.weights.len() * length;
            match *weight {
                Weight::One => {
                    let [zeroth, first, second] = power_sums(zero, rows, next, &grid.speeds);
                    let [_, y, z] = grid.velocity(outer * grid.speeds.len());
                    momentum = [momentum[0] + first, momentum[1] + zeroth * y, momentum[2] + zeroth * z];
                    (mass, square) = (mass + zeroth, square + second + zeroth * (y * y + z * z));
                }
                Weight::Velocity(d) => {
                    momentum[d] = momentum[d] + power_sums::<V, 1>(zero, rows, next, &grid.speeds)[0]
                }
                Weight::SpeedSquared => square = square + power_sums::<V, 1>(zero, rows, next, &grid.speeds)[0],
                Weight::Product(..) | Weight::Cube(_) => {}
            }
        }
    }
    let volume = zero.splat(1.0) / mass;
    let [u, v, w] = [momentum[0] * volume, momentum[1] * volume, momentum[2] * volume];
    [mass, u, v, w, (square * volume - (u * u + v * v + w * w)) * (1.0 / grid.reduced.freedom)]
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
