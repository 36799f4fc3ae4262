//! The distribution towards which a cell relaxes: a Maxwellian, which Chapman and Enskog's first term may distort.
//! Its mass, momentum and energy on the grid are exactly the cell's.

use crate::numerics::simd::{Lanes, prefetch};
use crate::solvers::velocity_grid::distribution::PhaseMesh;
use crate::solvers::velocity_grid::quadrature::Quadrature;
use crate::solvers::velocity_grid::reduced::Weight;

/// The thermal speeds from the mean within which a target must be positive. It has 6e-7 of its mass beyond them.
pub const POSITIVE: f64 = 5.0;
/// No Maxwellian is fitted to velocities that are further apart, in thermal speeds.
const COARSEST: f64 = 2.5;
/// A recurrence starts at most so many thermal speeds from the mean, and spans at most so many, or so many points.
const FARTHEST: f64 = 24.0;
const SPAN: f64 = 14.0;
const LONGEST: usize = 64;

/// The distribution that replaces a share of f in a vector of cells.
#[derive(Clone, Copy)]
pub struct Target<V> {
    /// The share of the cell that stays, and the mass that is added.
    pub keep: V,
    pub mass: V,
    pub velocity: [V; 3],
    /// The variance along each axis of the grid, and the sum of the variances of the other velocities.
    pub variance: [V; 3],
    pub transverse: V,
    /// How the logarithm of the temperature grows with the velocity along each axis of the mesh.
    pub tilt: [V; 2],
    /// How the mean of each later velocity grows with the velocity along each axis of the mesh.
    pub shear: [[V; 3]; 2],
}

/// Work space: the marginal distribution along each axis. Then for each weight but the first: its mean at the velocity
/// along y in hand, its two slopes, and its mean at the centre.
pub struct Marginals<V>([Vec<V>; 3], Vec<[V; 4]>);

impl<V: Lanes> Target<V> {
    #[inline(always)]
    pub fn maxwellian(grid: &PhaseMesh, keep: V, [mass, u, v, w, temperature]: [V; 5]) -> Self {
        let (zero, transverse) = (keep.splat(0.0), temperature * grid.reduced.transverse());
        let (tilt, shear) = ([zero; 2], [[zero; 3]; 2]);
        Self { keep, mass, velocity: [u, v, w], variance: [temperature; 3], transverse, tilt, shear }
    }

    /// Fills `out` with the distribution along one axis. Times the quadratic in xi - mean that is returned, it has
    /// the mass 1 and exactly the mean and the variance. The last number is negative if the grid cannot hold it.
    #[inline(always)]
    fn marginal(&self, grid: &PhaseMesh, axis: usize, out: &mut [V]) -> ([V; 3], V) {
        let (mean, variance) = (self.velocity[axis], self.variance[axis]);
        let (zero, one, thermal) = (mean.splat(0.0), mean.splat(1.0), variance.sqrt());
        let rate = mean.splat(-0.5) / variance;
        let tilt = if axis < 2 { self.tilt[axis] } else { zero };
        let (linear, cubic) = (tilt * -1.5, zero - tilt * rate);
        let coldest = thermal.lanes().iter().fold(f64::INFINITY, |least, &own| if own < least { own } else { least });
        let (spacing, length) = match grid.velocities {
            Quadrature::Uniform(line) => (line.dx(), ((SPAN * coldest / line.dx()) as usize).clamp(1, LONGEST)),
            Quadrature::Halves(_) => (grid.velocities.spacing(0.0, coldest), 1),
        };
        // The ratios of neighbours fall geometrically, so two exponentials serve a run of points.
        let (fall, mut s) = ((rate * (2.0 * spacing * spacing)).bounded_exp(), [zero; 5]);
        let runs = out.chunks_mut(length).zip(grid.speeds.chunks(length));
        for ((out, speeds), width) in runs.zip(grid.widths.iter().step_by(length)) {
            let start = (mean.splat(speeds[0]) - mean).max(thermal * -FARTHEST).min(thermal * FARTHEST);
            let mut bell = (rate * start * start).bounded_exp() * (width / spacing);
            let mut ratio = (rate * (start * 2.0 + mean.splat(spacing)) * spacing).bounded_exp();
            for (out, &xi) in out.iter_mut().zip(speeds) {
                let c = mean.splat(xi) - mean;
                let square = c * c;
                *out = bell * cubic.mul_add(square, linear).mul_add(c, one).max(zero);
                let second = *out * square;
                s = [
                    s[0] + *out,
                    out.mul_add(c, s[1]),
                    s[2] + second,
                    second.mul_add(c, s[3]),
                    second.mul_add(square, s[4]),
                ];
                (bell, ratio) = (bell * ratio, ratio * fall);
            }
        }
        // Cramer's rule for the symmetric matrix of the sums, with (1, 0, variance) on the right.
        let first = [s[2] * s[4] - s[3] * s[3], s[2] * s[3] - s[1] * s[4], s[1] * s[3] - s[2] * s[2]];
        let last = [first[2], s[1] * s[2] - s[0] * s[3], s[0] * s[2] - s[1] * s[1]];
        let scale = one / (s[0] * first[0] + s[1] * first[1] + s[2] * first[2]);
        let a = last[0].mul_add(variance, first[0]) * scale;
        let b = last[1].mul_add(variance, first[1]) * scale;
        let c = last[2].mul_add(variance, first[2]) * scale;
        let least = a - b.abs() * thermal * POSITIVE + c.min(zero) * variance * (POSITIVE * POSITIVE);
        ([a, b, c], (thermal * COARSEST - mean.splat(spacing)).select(least, zero - one))
    }

    /// The mean of a weight at one velocity of the grid, as a constant and a slope in each xi - mean.
    #[inline(always)]
    fn mean_of(&self, grid: &PhaseMesh, weight: Weight) -> [V; 3] {
        let (u, zero, others) = (self.velocity, self.keep.splat(0.0), grid.reduced.axes..grid.reduced.dimension);
        // A Gaussian in m dimensions has <v |v|^2> = u (|u|^2 + (m + 2) T).
        let thermal = match weight {
            Weight::One => return [zero.splat(1.0), zero, zero],
            Weight::Velocity(d) => return [u[d], self.shear[0][d], self.shear[1][d]],
            Weight::Product(d, e) => {
                let thermal = if d == e { self.transverse * (1.0 / grid.reduced.transverse()) } else { zero };
                let [x, y] = self.shear;
                return [
                    u[d] * u[e] + thermal,
                    u[d] * x[e] + u[e] * x[d] + thermal * self.tilt[0],
                    u[d] * y[e] + u[e] * y[d] + thermal * self.tilt[1],
                ];
            }
            Weight::SpeedSquared => self.transverse,
            Weight::Cube(_) => self.transverse * (1.0 + 2.0 / grid.reduced.transverse()),
        };
        let mut square = [thermal, thermal * self.tilt[0], thermal * self.tilt[1]];
        for d in others {
            let twice = u[d] * 2.0;
            square =
                [square[0] + u[d] * u[d], square[1] + twice * self.shear[0][d], square[2] + twice * self.shear[1][d]];
        }
        let Weight::Cube(d) = weight else { return square };
        [
            u[d] * square[0],
            u[d] * square[1] + self.shear[0][d] * square[0],
            u[d] * square[2] + self.shear[1][d] * square[0],
        ]
    }

    /// Mixes the target into the cells from `first` on. A cell whose target the grid cannot hold stays as it is.
    #[inline(always)]
    fn mix_into(
        &self,
        grid: &PhaseMesh,
        rows: &mut [&mut [f64]],
        first: usize,
        Marginals(marginals, means): &mut Marginals<V>,
    ) {
        let (zero, one, components) = (self.keep.splat(0.0), self.keep.splat(1.0), grid.reduced.weights.len());
        let (axes, mut factors, mut fits) = (grid.reduced.axes, [[zero; 3]; 3], one);
        for (axis, out) in marginals[..axes].iter_mut().enumerate() {
            let (factor, own) = self.marginal(grid, axis, out);
            (factors[axis], fits) = (factor, own.select(fits, zero - one));
        }
        if axes > 1 {
            for ((out, factor), &mean) in marginals.iter_mut().zip(factors).zip(&self.velocity) {
                for (out, &xi) in out.iter_mut().zip(&grid.speeds) {
                    *out = *out * quadratic(factor, mean.splat(xi) - mean);
                }
            }
        }
        let [x, y, z] = &*marginals;
        let keep = fits.select(self.keep, one);
        for (mean, &weight) in means.iter_mut().zip(&grid.reduced.weights[1..]) {
            let [constant, along_x, along_y] = self.mean_of(grid, weight);
            *mean = [constant, along_x, along_y, constant];
        }
        for (outer, rows) in rows.chunks_exact_mut(grid.rows_along_x()).enumerate() {
            let (mut factor, mut mass) = (factors[0], self.mass);
            if axes > 1 {
                let (j, l) = if axes > 2 { (outer % y.len(), outer / y.len()) } else { (outer, 0) };
                let c = zero.splat(grid.speeds[j]) - self.velocity[1];
                (factor, mass) = (self.coupling(c), mass * y[j]);
                if axes > 2 {
                    let [with_x, with_y] = self.coupling_with_z(zero.splat(grid.speeds[l]) - self.velocity[2]);
                    (factor[0], factor[1], mass) = (factor[0] + with_y * c, factor[1] + with_x, mass * z[l]);
                }
                for mean in means.iter_mut() {
                    mean[0] = mean[2].mul_add(c, mean[3]);
                }
            }
            for term in &mut factor {
                *term = *term * mass;
            }
            for ((rows, &xi), &bell) in rows.chunks_exact_mut(components).zip(&grid.speeds).zip(x) {
                let c = zero.splat(xi) - self.velocity[0];
                let added = fits.select(bell * quadratic(factor, c), zero);
                blend(&mut rows[0][first..], keep, added);
                for (row, mean) in rows[1..].iter_mut().zip(&*means) {
                    blend(&mut row[first..], keep, added * mean[1].mul_add(c, mean[0]));
                }
            }
        }
    }

    /// What the product of the two marginals lacks, as a quadratic along x at this xi - mean along y. Each term has
    /// the mean zero along both axes, and so changes nothing that is conserved.
    #[inline(always)]
    fn coupling(&self, c: V) -> [V; 3] {
        let ([along_x, along_y, _], one) = (self.variance, c.splat(1.0));
        let scale = one / (along_x + along_y);
        let curvature = self.tilt[1] * c * scale;
        [one - curvature * along_x, (self.shear[0][1] * c * 2.0 + self.tilt[0] * (c * c - along_y)) * scale, curvature]
    }

    /// What a third marginal adds to [`Self::coupling`] at this xi - mean along z, as slopes along x and along y.
    #[inline(always)]
    fn coupling_with_z(&self, c: V) -> [V; 2] {
        let (mut slopes, along_z) = ([c; 2], self.variance[2]);
        for (d, slope) in slopes.iter_mut().enumerate() {
            *slope = (self.shear[d][2] * c * 2.0 + self.tilt[d] * (c * c - along_z)) / (self.variance[d] + along_z);
        }
        slopes
    }
}

impl<V: Lanes> Marginals<V> {
    pub fn new(zero: V, grid: &PhaseMesh) -> Self {
        Self(
            [0, 1, 2].map(|axis| vec![zero; if axis < grid.reduced.axes { grid.speeds.len() } else { 0 }]),
            vec![[zero; 4]; grid.reduced.weights.len() - 1],
        )
    }

    /// Mixes each target into a band's vector at the place that comes with it.
    pub fn mix(&mut self, grid: &PhaseMesh, rows: &mut [&mut [f64]], targets: &[(usize, Target<V>)]) {
        self.0[0][0].vectorize(
            #[inline(always)]
            || {
                for (first, target) in targets {
                    target.mix_into(grid, rows, *first, self);
                }
            },
        );
    }
}

#[inline(always)]
fn quadratic<V: Lanes>([a, b, c]: [V; 3], x: V) -> V {
    c.mul_add(x, b).mul_add(x, a)
}

#[inline(always)]
fn blend<V: Lanes>(values: &mut [f64], keep: V, added: V) {
    prefetch(values.as_ptr().wrapping_add(V::WIDTH));
    keep.load(values).mul_add(keep, added).store(values);
}
