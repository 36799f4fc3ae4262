//! Hermite expansions of a distribution about a centre (u, theta), as in nrxx section 3.

mod basis;
mod projection;
#[cfg(test)]
mod tests;

pub use basis::Basis;
pub use projection::{Projector, project_by_ode};

use super::lanes::Lanes;

/// The mean and variance of the Gaussian that an expansion multiplies.
#[derive(Debug, Clone, Copy)]
pub struct Centre<V> {
    pub u: [V; 3],
    pub theta: V,
}

impl<V: Lanes> Centre<V> {
    pub fn filled(value: V) -> Self {
        Self { u: [value; 3], theta: value }
    }

    /// The velocity and temperature of the distribution with coefficients `f` about `self`: nrxx (3.12).
    #[inline(always)]
    pub fn of(&self, basis: &Basis, f: &[V]) -> Self {
        let inverse_density = f[0].splat(1.0) / f[0];
        let (mut own, mut spread) = (*self, f[0].splat(0.0));
        for axis in 0..basis.dimension() {
            let shift = f[basis.power(axis, 1)] * inverse_density;
            own.u[axis] = own.u[axis] + shift;
            spread = spread + f[basis.power(axis, 2)] * inverse_density * 2.0 - shift * shift;
        }
        own.theta = own.theta + spread * (1.0 / basis.dimension() as f64);
        own
    }
}

/// Writes (a xi + b) f up to the basis's order, where xi is the velocity along `axis` and f has no higher terms:
/// nrxx (3.17).
#[inline(always)]
pub fn times_velocity<V: Lanes>(
    basis: &Basis,
    axis: usize,
    centre: &Centre<V>,
    [a, b]: [V; 2],
    f: &[V],
    out: &mut [V],
) {
    let (lower, middle, zero) = (a * centre.theta, a.mul_add(centre.u[axis], b), a.splat(0.0));
    for pencil in basis.pencils(axis) {
        let (mut carried, mut here, mut upper) = (zero, f[pencil[0] as usize], zero);
        for pair in pencil.windows(2) {
            let next = f[pair[1] as usize];
            upper = upper + a;
            out[pair[0] as usize] = upper.mul_add(next, middle.mul_add(here, carried));
            (carried, here) = (lower * here, next);
        }
        out[pencil[pencil.len() - 1] as usize] = middle.mul_add(here, carried);
    }
}

/// The largest zero of He_n, by Newton's method from above, where it converges monotonically.
pub fn largest_root(n: usize) -> f64 {
    let mut x = 2.0 * (n as f64).sqrt();
    loop {
        // He_n / He_(n-1), by the three-term recurrence.
        let ratio = (1..n).fold(x, |ratio, k| x - k as f64 / ratio);
        let next = x - ratio / n as f64;
        if next >= x {
            return x;
        }
        x = next;
    }
}
