//! The Gauss-Legendre rule.

use std::f64::consts::PI;

/// The points on `[-1, 1]`, in decreasing order, each with its weight. They come from Newton's method on the Legendre
/// polynomial.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let legendre = |x: f64| {
        let next = |(p, before): (f64, f64), l: f64| (((2.0 * l + 1.0) * x * p - l * before) / (l + 1.0), p);
        let (p, before) = (0..count).map(|l| l as f64).fold((1.0, 0.0), next);
        (p, n * (before - x * p) / ((1.0 - x) * (1.0 + x)))
    };
    let point = |i: usize| {
        let mut x = (PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..5 {
            let (p, slope) = legendre(x);
            x -= p / slope;
        }
        (x, 2.0 / ((1.0 - x) * (1.0 + x) * legendre(x).1.powi(2)))
    };
    (0..count).map(point).collect()
}
