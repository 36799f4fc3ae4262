//! What the corrected splitting needs of a cell's neighbours: the slopes of the fields, and how rough they are.

use super::maxwellian::{POSITIVE, Target};
use crate::numerics::simd::{Lanes, vectorized};
use crate::solvers::velocity_grid::boundaries::ghosts::GhostedRow;
use crate::solvers::velocity_grid::distribution::PhaseMesh;
use crate::solvers::velocity_grid::reduced::Reduced;

pub struct Gradients {
    /// For each axis, the slopes of the three velocities and of the temperature.
    slopes: Vec<[Vec<f64>; 4]>,
    /// A cell's length times the share of the pressure that its fourth difference has. It is a good part of the length
    /// in a shock that the mesh does not resolve, and of fifth order in a smooth flow.
    pub roughness: Vec<f64>,
    pressure: Vec<f64>,
}

/// The slopes in some cells, and their temperature.
pub struct LocalSlopes<V>([[V; 4]; 2], V);

impl Gradients {
    pub fn new(grid: &PhaseMesh) -> Self {
        let field = || vec![0.0; grid.row.length];
        let slopes = grid.mesh.iter().map(|_| std::array::from_fn(|_| field())).collect();
        Self { slopes, roughness: field(), pressure: field() }
    }

    /// Computes the slopes and the roughness from the density, the three velocities and the temperature.
    pub fn update(&mut self, grid: &PhaseMesh, fields: &mut [Vec<f64>; 5]) {
        let varies = |n: usize| n == 3 || grid.reduced.active.contains(&n);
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

    #[inline(always)]
    pub fn at<V: Lanes>(&self, temperature: V, first: usize) -> LocalSlopes<V> {
        let mut slopes = [[temperature.splat(0.0); 4]; 2];
        for (slopes, fields) in slopes.iter_mut().zip(&self.slopes) {
            for (slope, field) in slopes.iter_mut().zip(fields) {
                *slope = temperature.load(&field[first..]);
            }
        }
        LocalSlopes(slopes, temperature)
    }
}

/// These methods describe the Chapman-Enskog term time * (d/dt + xi . grad) M of the Maxwellian M.
impl<V: Lanes> LocalSlopes<V> {
    /// The largest share of the term, up to 1, that keeps M positive.
    #[inline(always)]
    pub fn cutback(&self, time: V) -> V {
        let (Self([[ux, vx, wx, tx], [uy, vy, wy, ty]], temperature), one) = (self, time.splat(1.0));
        let strain = ux.abs() + vy.abs() + (*vx + *uy).abs() + wx.abs() + wy.abs();
        let tilt = (tx.abs() + ty.abs()) / temperature.sqrt();
        let largest = strain * POSITIVE.powi(2) + tilt * (POSITIVE * (POSITIVE.powi(2) - 3.0) / 2.0);
        one / (largest * time.abs()).max(one)
    }

    /// The term's stress per mass.
    #[inline(always)]
    pub fn stress(&self, reduced: &Reduced, time: V) -> [[V; 3]; 3] {
        let ([[ux, vx, wx, _], [uy, vy, wy, _]], scale) = (self.0, self.1 * time);
        let (expansion, shear) = ((ux + vy) * (1.0 / reduced.freedom), (vx + uy) * scale);
        [
            [(ux - expansion) * scale * 2.0, shear, wx * scale],
            [shear, (vy - expansion) * scale * 2.0, wy * scale],
            [wx * scale, wy * scale, expansion * scale * -2.0],
        ]
    }

    /// The term's heat flux per mass.
    #[inline(always)]
    pub fn heat_flux(&self, reduced: &Reduced, time: V) -> [V; 3] {
        let scale = self.1 * time * (reduced.freedom / 2.0 + 1.0);
        [self.0[0][3] * scale, self.0[1][3] * scale, time.splat(0.0)]
    }

    /// Adds the term to a Maxwellian target.
    #[inline(always)]
    pub fn distort(&self, target: &mut Target<V>, reduced: &Reduced, time: V) {
        let ([[_, vx, wx, tx], [uy, _, wy, ty]], temperature, zero) = (self.0, self.1, time.splat(0.0));
        let (stress, coldness) = (self.stress(reduced, time), time / temperature);
        target.variance = [temperature + stress[0][0], temperature + stress[1][1], temperature + stress[2][2]];
        target.transverse = target.transverse + stress[2][2] * reduced.transverse();
        target.tilt = [tx * coldness, ty * coldness];
        target.shear = [[zero, time * (vx + uy), time * wx], [zero, zero, time * wy]];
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
