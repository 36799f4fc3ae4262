//! What the corrected splitting needs of a cell's neighbours: the slopes of the fields, and how rough they are.

use super::distribution::{PhaseMesh, Weight};
use super::ghosts::GhostedRow;
use crate::numerics::simd::vectorized;

pub struct Gradients {
    /// Along each axis, of the three velocities and the temperature.
    pub slopes: Vec<[Vec<f64>; 4]>,
    /// A cell's length times the share of the pressure that its fourth difference has. It is a good part of the length
    /// in a shock that the mesh does not resolve, and of fifth order in a smooth flow.
    pub roughness: Vec<f64>,
    pressure: Vec<f64>,
}

impl Gradients {
    pub fn new(grid: &PhaseMesh) -> Self {
        let field = || vec![0.0; grid.row.length];
        let slopes = grid.mesh.iter().map(|_| std::array::from_fn(|_| field())).collect();
        Self { slopes, roughness: field(), pressure: field() }
    }

    /// Takes the density, the three velocities and the temperature.
    pub fn update(&mut self, grid: &PhaseMesh, fields: &mut [Vec<f64>; 5]) {
        let varies = |n: usize| n == 3 || n < grid.mesh.len() || grid.weights.contains(&Weight::Velocity(n));
        vectorized!({
            self.pressure.iter_mut().zip(fields[0].iter().zip(&fields[4])).for_each(|(p, (rho, t))| *p = rho * t);
            self.roughness.fill(0.0);
            for (axis, (slopes, line)) in self.slopes.iter_mut().zip(&grid.mesh).enumerate() {
                let (dx, scale) = (line.dx(), 1.0 / (12.0 * line.dx()));
                for (n, slope) in slopes.iter_mut().enumerate().filter(|(n, _)| varies(*n)) {
                    let rule = |_, [a, b, _, d, e]: [f64; 5]| (8.0 * (d - b) - (e - a)) * scale;
                    five_points(&grid.row, axis, &mut fields[n + 1], slope, rule);
                }
                five_points(&grid.row, axis, &mut self.pressure, &mut self.roughness, |most, [a, b, c, d, e]| {
                    let (even, odd) = (a + e + 6.0 * c, 4.0 * (b + d));
                    most.max(dx * (even - odd).abs() / (even + odd))
                });
            }
        });
    }
}

/// Replaces each of `out` by a function of itself and of the field in five cells along the axis.
#[inline(always)]
fn five_points(row: &GhostedRow, axis: usize, field: &mut [f64], out: &mut [f64], rule: impl Fn(f64, [f64; 5]) -> f64) {
    row.fill_ghosts(axis, field);
    let (stride, length) = (row.strides[axis], row.inner.len());
    let tap = |tap: usize| &field[row.inner.start + tap * stride - 2 * stride..][..length];
    let [a, b, c, d, e] = [tap(0), tap(1), tap(2), tap(3), tap(4)];
    for (i, out) in out[row.inner.start..][..length].iter_mut().enumerate() {
        *out = rule(*out, [a[i], b[i], c[i], d[i], e[i]]);
    }
}
