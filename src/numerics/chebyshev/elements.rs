//! Chebyshev spectral elements on Gauss points, and the Fourier integrals of their interpolants.

use crate::numerics::legendre::gauss_legendre;
use num_complex::Complex64;
use std::f64::consts::PI;

/// Equal elements that cover an interval centred on zero.
#[derive(Debug, Clone, Copy)]
pub struct Elements {
    pub count: usize,
    /// The number of points in each element.
    pub points: usize,
    pub length: f64,
}

impl Elements {
    /// The points of all elements, in increasing order.
    pub fn nodes(self) -> Vec<f64> {
        let element = |r| (0..self.points).map(move |j| self.centre(r) + self.half_width() * self.angle(j).cos());
        (0..self.count).flat_map(element).collect()
    }

    /// The weights that integrate the interpolant: Fejér's first rule.
    pub fn weights(self) -> Vec<f64> {
        self.fourier_weights(&[0.0])[0].iter().map(|weight| weight.re).collect()
    }

    /// For each y, the weights that integrate the interpolant times exp(iky): (55) of Xiong, Chen and Shao (2016).
    ///
    /// The paper expands (57) in Bessel functions. A Gauss-Legendre rule with enough points is as exact, and has no
    /// recurrence that loses digits.
    pub fn fourier_weights(self, ys: &[f64]) -> Vec<Vec<Complex64>> {
        let half = self.half_width();
        let fastest = ys.iter().fold(0.0, |z, y| f64::max(z, half * y.abs()));
        let rule = gauss_legendre((0.5 * (self.points as f64 + fastest) + 6.0 * fastest.cbrt()) as usize + 12);
        let cardinals: Vec<Vec<f64>> = rule.iter().map(|&(eta, _)| self.cardinals(eta)).collect();
        let weights = |&y: &f64| {
            let mut local = vec![Complex64::ZERO; self.points];
            for (&(eta, weight), cardinals) in rule.iter().zip(&cardinals) {
                let wave = Complex64::from_polar(half * weight, half * y * eta);
                local.iter_mut().zip(cardinals).for_each(|(sum, cardinal)| *sum += wave * cardinal);
            }
            let phases = (0..self.count).map(|r| Complex64::cis(self.centre(r) * y));
            phases.flat_map(|phase| local.iter().map(move |weight| phase * weight)).collect()
        };
        ys.iter().map(weights).collect()
    }

    /// Each point's Lagrange polynomial at `eta` in [-1, 1], by the barycentric formula.
    fn cardinals(self, eta: f64) -> Vec<f64> {
        let term = |j: usize| {
            let distance = eta - self.angle(j).cos();
            let sign = if j.is_multiple_of(2) { 1.0 } else { -1.0 };
            sign * self.angle(j).sin() / if distance == 0.0 { 1e-100 } else { distance }
        };
        let sum: f64 = (0..self.points).map(term).sum();
        (0..self.points).map(|j| term(j) / sum).collect()
    }

    fn half_width(self) -> f64 {
        self.length / (2 * self.count) as f64
    }

    fn centre(self, element: usize) -> f64 {
        ((2 * element + 1) as f64 - self.count as f64) * self.half_width()
    }

    fn angle(self, point: usize) -> f64 {
        PI * (self.points as f64 - point as f64 - 0.5) / self.points as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn oscillatory_integrals_of_a_polynomial_are_exact_to_round_off() {
        for (count, points) in [(1, 3), (3, 7), (4, 16), (2, 61)] {
            let elements = Elements { count, points, length: 2.0 };
            let ys = [0.5, 3.0, 40.0, 700.0];
            for (y, weights) in ys.into_iter().zip(elements.fourier_weights(&ys)) {
                let sum: Complex64 = weights.iter().zip(elements.nodes()).map(|(weight, k)| weight * (k * k + k)).sum();
                let (sin, cos) = y.sin_cos();
                let even = 2.0 * sin / y + 4.0 * cos / (y * y) - 4.0 * sin / y.powi(3);
                let exact = Complex64::new(even, 2.0 * (sin / (y * y) - cos / y));
                assert!((sum - exact).norm() < 5e-14, "{count} x {points}, y = {y}: {sum} against {exact}");
            }
        }
    }

    #[test]
    fn weights_integrate_the_highest_degree() {
        let elements = Elements { count: 2, points: 9, length: 2.0 };
        let sum: f64 = elements.weights().iter().zip(elements.nodes()).map(|(weight, k)| weight * k.powi(8)).sum();
        approx::assert_abs_diff_eq!(sum, 2.0 / 9.0, epsilon = 1e-15);
    }
}
