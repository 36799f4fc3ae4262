//! The collisions of Shakhov's model and of ES-BGK between two flights.
//!
//! A cell's stress and heat flux decay exactly. The grid misses a little of the target's mass, momentum and energy,
//! which is put back in fixed shapes.

use super::distribution::PhaseMesh;
use super::gaussian::Gaussian;
use super::reduced::{COUNT, Central, MOMENTUM, MOST, SQUARE, Weight};
use crate::numerics::blocks::invert;
use crate::numerics::simd::Lanes;
use ndarray::Array2;

pub struct Models {
    /// For each row: the places of the moments that it adds to, with their factors.
    terms: Vec<Vec<(usize, f64)>>,
    /// For each row: its share of a unit of each conserved moment.
    shapes: Vec<Vec<(usize, f64)>>,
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
        let shape = |row: usize| match (reduced.weights[row % components], bell(row / components)) {
            (Weight::One, bell) => {
                let dual = |i: usize| (0..size).map(|j| gram[[i, j]] * moments(row)[slots[j]]).sum::<f64>();
                (0..size).map(|i| (slots[i], bell * dual(i))).collect()
            }
            (Weight::Velocity(d), bell) => vec![(MOMENTUM + d, bell / mass)],
            (Weight::SpeedSquared | Weight::Product(..) | Weight::Cube(_), _) => Vec::new(),
        };
        Self { terms: (0..grid.rows()).map(nonzero).collect(), shapes: (0..grid.rows()).map(shape).collect() }
    }

    /// Those of a band's cells from `first` on.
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
            let [x, y] = grid.velocity(velocity);
            gaussian.at(&grid.reduced, [zero.splat(x), zero.splat(y)], replaced * grid.width(velocity), &mut values);
            for (row, &value) in rows.iter_mut().zip(&values) {
                zero.load(&row[first..]).mul_add(keep, value).store(&mut row[first..]);
            }
        }
        let after = self.moments(zero, rows, first);
        for (row, shapes) in rows.iter_mut().zip(&self.shapes) {
            let mut value = zero.load(&row[first..]);
            for &(slot, share) in shapes {
                value = (before[slot] - after[slot]).mul_add(zero.splat(share), value);
            }
            value.store(&mut row[first..]);
        }
    }
}
