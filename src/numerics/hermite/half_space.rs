//! The Hermite coefficients of functions that are cut off at zero velocity, as the boundary condition at a wall needs
//! them.

use std::f64::consts::TAU;

pub struct HalfSpace {
    /// The values He_n(0).
    at_zero: Vec<f64>,
    /// For odd m and each even k: the integral of He_m He_k / m! against the unit Gaussian, over v > 0.
    overlaps: Vec<Vec<f64>>,
}

impl HalfSpace {
    pub fn new(order: usize) -> Self {
        let mut at_zero = vec![1.0, 0.0];
        (2..=order).for_each(|n| at_zero.push(-((n - 1) as f64) * at_zero[n - 2]));
        // Green's identity for Hermite's equation leaves only the term at zero.
        let row = |m: usize| {
            let own = at_zero[m - 1] / (1..m).map(|n| n as f64).product::<f64>() / TAU.sqrt();
            (0..=order).step_by(2).map(|k| own * at_zero[k] / (m as f64 - k as f64)).collect()
        };
        Self { overlaps: (1..=order).step_by(2).map(row).collect(), at_zero }
    }

    /// The coefficient of odd order `m` of an even expansion about (0, theta) that is set to zero for v < 0. `even`
    /// yields the expansion's coefficients of the orders 0, 2, 4 and so on.
    pub fn of_even(&self, m: usize, theta: f64, even: impl Iterator<Item = f64>) -> f64 {
        let (mut sum, mut power) = (0.0, theta.sqrt().powi(m as i32));
        for (f, overlap) in even.zip(&self.overlaps[m / 2]) {
            (sum, power) = (sum + overlap * power * f, power / theta);
        }
        sum
    }

    /// The coefficients of the orders 1, 3, 5 and so on, about (0, theta), of a Gaussian with unit mass and this
    /// variance that is set to zero for v < 0.
    pub fn of_gaussian(&self, theta: f64, variance: f64) -> Vec<f64> {
        let (mut last, mut power) = (0.0, (variance / TAU).sqrt());
        let next = |m: usize| {
            last = (power * self.at_zero[m - 1] + (variance - theta) * last) / m as f64;
            power *= theta / (m * (m + 1)) as f64;
            last
        };
        (1..self.at_zero.len()).step_by(2).map(next).collect()
    }
}

#[cfg(test)]
#[test]
fn half_space_coefficients_are_the_integrals_that_define_them() {
    let (theta, variance, half) = (1.3_f64, 0.7, HalfSpace::new(9));
    let he = |n: usize, v: f64| (0..n).fold((1.0, 0.0), |(he, before), k| (v * he - k as f64 * before, he)).0;
    let bell = |xi: f64, variance: f64| (-xi * xi / (2.0 * variance)).exp() / (TAU * variance).sqrt();
    let coefficient = |m: usize, f: &dyn Fn(f64) -> f64| {
        let rule = crate::numerics::legendre::gauss_legendre(80).into_iter().map(|(x, w)| (8.0 + 8.0 * x, 8.0 * w));
        let integral: f64 = rule.map(|(xi, weight)| weight * he(m, xi / theta.sqrt()) * f(xi)).sum();
        integral * theta.sqrt().powi(m as i32) / (1..=m).product::<usize>() as f64
    };
    let even = [1.0, 0.3, -0.2, 0.1, 0.05];
    let term = |xi: f64, k: usize| even[k] * he(2 * k, xi / theta.sqrt()) / theta.powi(k as i32) * bell(xi, theta);
    for (m, of_gaussian) in (1..=9).step_by(2).zip(half.of_gaussian(theta, variance)) {
        approx::assert_abs_diff_eq!(of_gaussian, coefficient(m, &|xi| bell(xi, variance)), epsilon = 1e-12);
        let integral = coefficient(m, &|xi| (0..5).map(|k| term(xi, k)).sum());
        approx::assert_abs_diff_eq!(half.of_even(m, theta, even.into_iter()), integral, epsilon = 1e-12);
    }
}
