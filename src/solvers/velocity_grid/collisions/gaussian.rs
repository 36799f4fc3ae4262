//! The distribution with a given state, stress and heat flux: a Gaussian times Shakhov's cubic.
//!
//! Without heat flux it is the target of ES-BGK, without stress that of Shakhov's model, and without both the
//! Maxwellian. The cubic is orthogonal to all quadratics under the Gaussian, and so changes nothing that is conserved.

use crate::case::GasState;
use crate::numerics::simd::Lanes;
use crate::solvers::gas::Observed;
use crate::solvers::velocity_grid::reduced::{Central, MOST, Reduced, Weight};
use std::f64::consts::TAU;

pub struct Gaussian<V> {
    height: V,
    velocity: [V; 3],
    temperature: V,
    /// The inverse of the covariance along the grid: xx, xy and yy.
    inverse: [V; 3],
    /// The inverse of the variance along z at a given velocity along x and y, if z has a grid too.
    inverse_z: V,
    /// At one velocity of the grid: how the mean of each other velocity grows along each axis, their covariance, and
    /// its trace with the internal degrees.
    slopes: [[V; 2]; 3],
    covariance: [[V; 3]; 3],
    trace: V,
    /// The coefficient q / ((N + 2) p theta) of Shakhov's cubic, for N degrees of freedom.
    skew: [V; 3],
}

impl<V: Lanes> Gaussian<V> {
    #[inline(always)]
    pub fn new(reduced: &Reduced, gas: &Central<V>) -> Self {
        let (zero, one, theta) = (gas.density.splat(0.0), gas.density.splat(1.0), gas.temperature);
        let (volume, mut lambda, mut skew) = (one / gas.density, gas.stress, gas.heat_flux);
        let per_heat_flux = volume / (theta * theta * (reduced.freedom + 2.0));
        for i in 0..3 {
            lambda[i] = [lambda[i][0] * volume, lambda[i][1] * volume, lambda[i][2] * volume];
            (lambda[i][i], skew[i]) = (lambda[i][i] + theta, skew[i] * per_heat_flux);
        }
        let (determinant, adjugate, mut trace) = match reduced.axes {
            1 => (lambda[0][0], [one, zero, zero], theta * reduced.freedom - lambda[0][0]),
            _ => (
                lambda[0][0] * lambda[1][1] - lambda[0][1] * lambda[0][1],
                [lambda[1][1], zero - lambda[0][1], lambda[0][0]],
                theta * reduced.freedom - lambda[0][0] - lambda[1][1],
            ),
        };
        let scale = one / determinant;
        let [xx, xy, yy] = [adjugate[0] * scale, adjugate[1] * scale, adjugate[2] * scale];
        let (mut slopes, mut covariance) = ([[zero; 2]; 3], lambda);
        // A third axis of the grid is treated as a Gaussian whose mean depends on the first two.
        let first_two = reduced.axes.min(2);
        for &d in &reduced.active[first_two..] {
            slopes[d] = [xx * lambda[d][0] + xy * lambda[d][1], xy * lambda[d][0] + yy * lambda[d][1]];
            for e in first_two..3 {
                covariance[d][e] = lambda[d][e] - slopes[d][0] * lambda[0][e] - slopes[d][1] * lambda[1][e];
            }
            trace = trace + covariance[d][d] - lambda[d][d];
        }
        let mut inverse_z = one;
        if reduced.axes > 2 {
            (inverse_z, trace) = (one / covariance[2][2], trace - covariance[2][2]);
        }
        let height = gas.density * (scale * inverse_z * TAU.powi(-(reduced.axes as i32))).sqrt();
        Self {
            height,
            velocity: gas.velocity,
            temperature: theta,
            inverse: [xx, xy, yy],
            inverse_z,
            slopes,
            covariance,
            trace,
            skew,
        }
    }

    /// The components at the velocity `xi` of the grid, times its quadrature weight.
    #[inline(always)]
    pub fn at(&self, reduced: &Reduced, xi: [V; 3], weight: V, out: &mut [V; MOST]) {
        let (zero, one, [xx, xy, yy]) = (weight.splat(0.0), weight.splat(1.0), self.inverse);
        let c = [xi[0] - self.velocity[0], if reduced.axes > 1 { xi[1] - self.velocity[1] } else { zero }];
        let mut square = c[0] * xx.mul_add(c[0], xy * c[1] * 2.0) + yy * c[1] * c[1];
        let mut tilt = self.skew[0] * c[0] + self.skew[1] * c[1];
        if reduced.axes > 2 {
            let along_z = xi[2] - self.velocity[2];
            let apart = along_z - self.slopes[2][0] * c[0] - self.slopes[2][1] * c[1];
            (square, tilt) = (square + apart * apart * self.inverse_z, tilt + self.skew[2] * along_z);
        }
        let bell = (square.min(zero.splat(600.0)) * -0.5).bounded_exp() * self.height * weight;
        let excess = square - zero.splat(reduced.axes as f64);
        // The transverse moments of orders 0 to 3 about the Gaussian's mean, less their constant factors.
        let zeroth = bell * tilt.mul_add(excess - zero.splat(2.0), one);
        let (first, second) = (bell * excess * self.temperature, bell * tilt.mul_add(excess, one));
        let (moving, mut mean, mut energy) = (&reduced.active[reduced.axes..], [zero; 3], second * self.trace);
        let mut speed = zero;
        for &d in moving {
            mean[d] = self.slopes[d][0].mul_add(c[0], self.slopes[d][1].mul_add(c[1], self.velocity[d]));
            speed = mean[d].mul_add(mean[d], speed);
            energy = energy + mean[d] * (mean[d] * zeroth + self.skew[d] * first * 2.0);
        }
        for (out, &own) in out.iter_mut().zip(&reduced.weights) {
            *out = match own {
                Weight::One => zeroth,
                Weight::Velocity(d) => mean[d] * zeroth + self.skew[d] * first,
                Weight::SpeedSquared => energy,
                Weight::Product(d, e) => {
                    let mixed = mean[d] * self.skew[e] + mean[e] * self.skew[d];
                    mean[d] * mean[e] * zeroth + mixed * first + self.covariance[d][e] * second
                }
                Weight::Cube(d) => {
                    let third =
                        (first + bell * self.temperature * 2.0) * self.temperature * (reduced.transverse() + 2.0);
                    let mut sum = mean[d] * energy + self.skew[d] * (speed * first + third);
                    for &e in moving {
                        sum = sum + mean[e] * self.covariance[d][e] * second * 2.0;
                    }
                    sum
                }
            };
        }
    }

    #[inline(always)]
    pub fn maxwellian(zero: V, reduced: &Reduced, state: GasState) -> Self {
        Self::new(reduced, &Central::splat(zero, &Observed::equilibrium(state)))
    }
}
