//! The collisions of Shakhov's model and of ES-BGK between two flights.
//!
//! A cell's stress and heat flux decay exactly. The grid misses a little of the target's mass, momentum and energy,
//! which is put back in shapes that move with the cell across the mesh, so that a drift there changes nothing.

use super::gaussian::Gaussian;
use crate::numerics::blocks::invert;
use crate::numerics::simd::Lanes;
use crate::solvers::velocity_grid::distribution::PhaseMesh;
use crate::solvers::velocity_grid::reduced::{COUNT, Central, MOMENTUM, MOST, Reduced, SQUARE, Weight};
use ndarray::Array2;

pub struct Models {
    /// For each row: the places of the moments that it adds to, with their factors.
    terms: Vec<Vec<(usize, f64)>>,
    refunds: Vec<Refund>,
}

/// One velocity's share of the correction that restores the conserved moments.
struct Refund {
    /// Its mass for a unit of each conserved moment along the mesh, with the place of that moment.
    mass: Vec<(usize, f64)>,
    /// Its share of a momentum across the mesh.
    momentum: f64,
}

impl Models {
    pub fn new(grid: &PhaseMesh) -> Self {
        let (reduced, components) = (&grid.reduced, grid.reduced.weights.len());
        let moments = |row: usize| reduced.moments_of(row % components, grid.velocity(row / components));
        let nonzero = |row: usize| moments(row).into_iter().enumerate().filter(|(_, factor)| *factor != 0.0).collect();
        // A bell that fills the range, times polynomials that are dual to 1, xi and |xi|^2 under it.
        let span = grid.velocities.span();
        let bell = |velocity: usize| {
            let offsets = grid.velocity(velocity).map(|xi| (xi - (span.low + span.high) / 2.0) / span.length());
            grid.width(velocity) * (-100.0 * offsets[..reduced.axes].iter().map(|c| c * c).sum::<f64>()).exp()
        };
        let slots: Vec<usize> = (0..=reduced.axes).chain([SQUARE]).collect();
        let sum = |of: &dyn Fn(usize) -> f64| {
            (0..grid.rows() / components).map(|v| bell(v) * of(v * components)).sum::<f64>()
        };
        let size = slots.len();
        let mut gram =
            Array2::from_shape_fn((size, size), |(i, j)| sum(&|row| moments(row)[slots[i]] * moments(row)[slots[j]]));
        invert(&mut gram);
        let mass = sum(&|_| 1.0);
        let refund = |velocity: usize| {
            let (own, bell) = (moments(velocity * components), bell(velocity));
            let dual = |i: usize| (0..size).map(|j| gram[[i, j]] * own[slots[j]]).sum::<f64>();
            Refund { mass: (0..size).map(|i| (slots[i], bell * dual(i))).collect(), momentum: bell / mass }
        };
        let refunds = (0..grid.rows() / components).map(refund).collect();
        Self { terms: (0..grid.rows()).map(nonzero).collect(), refunds }
    }

    /// The moments of a vector of cells, from the place `first` of a band on.
    #[inline(always)]
    pub fn moments<V: Lanes>(&self, zero: V, rows: &[&mut [f64]], first: usize) -> [V; COUNT] {
        let mut sums = [zero; COUNT];
        for (row, terms) in rows.iter().zip(&self.terms) {
            let value = zero.load(&row[first..]);
            for &(slot, factor) in terms {
                sums[slot] = value.mul_add(zero.splat(factor), sums[slot]);
            }
        }
        sums
    }

    /// Keeps a share of the cells, and makes up the rest by `target`. Their conserved moments are those of `before`.
    #[inline(always)]
    pub fn mix<V: Lanes>(
        &self,
        grid: &PhaseMesh,
        rows: &mut [&mut [f64]],
        first: usize,
        keep: V,
        target: &Central<V>,
        before: [V; COUNT],
    ) {
        let (zero, gaussian) = (keep.splat(0.0), Gaussian::new(&grid.reduced, target));
        let (mut values, replaced) = ([zero; MOST], zero.splat(1.0) - keep);
        for (velocity, rows) in rows.chunks_exact_mut(grid.reduced.weights.len()).enumerate() {
            let [x, y, z] = grid.velocity(velocity);
            gaussian.at(
                &grid.reduced,
                [zero.splat(x), zero.splat(y), zero.splat(z)],
                replaced * grid.width(velocity),
                &mut values,
            );
            for (row, &value) in rows.iter_mut().zip(&values) {
                zero.load(&row[first..]).mul_add(keep, value).store(&mut row[first..]);
            }
        }
        let mut missing = before;
        for (missing, after) in missing.iter_mut().zip(self.moments(zero, rows, first)) {
            *missing = *missing - after;
        }
        self.put_back(&grid.reduced, rows, first, missing, target.velocity);
    }

    /// Adds the `missing` conserved moments to cells that move at the velocity `u`.
    #[inline(always)]
    fn put_back<V: Lanes>(
        &self,
        reduced: &Reduced,
        rows: &mut [&mut [f64]],
        first: usize,
        mut missing: [V; COUNT],
        u: [V; 3],
    ) {
        // In the frame that moves with the cell across the mesh, the momentum p and the energy are these.
        let (zero, mut p) = (u[0].splat(0.0), [u[0].splat(0.0); 3]);
        let (mut drift_squared, mut work) = (zero, zero);
        for &d in &reduced.active[reduced.axes..] {
            p[d] = missing[MOMENTUM + d] - u[d] * missing[0];
            (drift_squared, work) = (drift_squared + u[d] * u[d], work + u[d] * p[d] * 2.0);
        }
        missing[SQUARE] = missing[SQUARE] - drift_squared * missing[0] - work;
        for (rows, refund) in rows.chunks_exact_mut(reduced.weights.len()).zip(&self.refunds) {
            let mut mass = zero;
            for &(slot, share) in &refund.mass {
                mass = missing[slot].mul_add(zero.splat(share), mass);
            }
            let energy = drift_squared * mass + work * refund.momentum;
            for (row, &weight) in rows.iter_mut().zip(&reduced.weights) {
                let added = match weight {
                    Weight::One => mass,
                    Weight::Velocity(d) => u[d] * mass + p[d] * refund.momentum,
                    Weight::SpeedSquared => energy,
                    Weight::Product(d, e) => u[d] * u[e] * mass + (u[d] * p[e] + u[e] * p[d]) * refund.momentum,
                    Weight::Cube(d) => u[d] * energy + drift_squared * p[d] * refund.momentum,
                };
                (zero.load(&row[first..]) + added).store(&mut row[first..]);
            }
        }
    }
}
