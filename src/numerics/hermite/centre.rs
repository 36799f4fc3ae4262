//! The Gaussian about which a distribution is expanded.

use super::basis::Basis;
use crate::numerics::simd::Lanes;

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

    /// The difference `self - other`, in the velocity and in the temperature.
    #[inline(always)]
    pub fn less(&self, other: &Self) -> Self {
        let u = [self.u[0] - other.u[0], self.u[1] - other.u[1], self.u[2] - other.u[2]];
        Self { u, theta: self.theta - other.theta }
    }

    /// The velocity and the temperature of the distribution that has the coefficients `f` about `self`: (3.12) of Cai
    /// and Li (2010).
    #[inline(always)]
    pub fn of(&self, basis: &Basis, f: &[V]) -> Self {
        let inverse_density = f[0].splat(1.0) / f[0];
        let (mut own, mut spread) = (*self, f[0].splat(0.0));
        for axis in 0..basis.dimension() {
            let [first, second] = basis.first_powers(axis, f);
            let shift = first * inverse_density;
            own.u[axis] = own.u[axis] + shift;
            spread = spread + second * inverse_density * 2.0 - shift * shift;
        }
        own.theta = own.theta + spread * (1.0 / basis.dimension() as f64);
        own
    }
}
