//! The largest root of a Hermite polynomial, and the moments of an expansion by quadrature. The quadrature uses only the
//! definition of the Hermite functions, and so checks the other operations independently.

use super::basis::Basis;
use super::centre::Centre;

/// The integral of xi^beta f for each multi-index beta of the basis, by the trapezoidal rule on the basis functions
/// (3.3).
pub fn moments(basis: &Basis, centre: &Centre<f64>, f: &[f64]) -> Vec<f64> {
    let size = basis.order() + 1;
    let mut table = vec![vec![vec![0.0; size]; size]; basis.dimension()];
    for (axis, table) in table.iter_mut().enumerate() {
        for v in (-60..=60).map(|i| f64::from(i) / 4.0) {
            let (mut before, mut he) = (0.0, (-v * v / 2.0).exp() / std::f64::consts::TAU.sqrt() / 4.0);
            for (n, row) in table.iter_mut().enumerate() {
                for (power, entry) in row.iter_mut().enumerate() {
                    let xi = centre.u[axis] + centre.theta.sqrt() * v;
                    *entry += xi.powi(power as i32) * he / centre.theta.sqrt().powi(n as i32);
                }
                (before, he) = (he, v * he - n as f64 * before);
            }
        }
    }
    let weight = |a: &[usize; 3], b: &[usize; 3]| table.iter().enumerate().map(|(d, t)| t[a[d]][b[d]]).product::<f64>();
    basis.indices().iter().map(|b| basis.indices().iter().zip(f).map(|(a, f)| f * weight(a, b)).sum()).collect()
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
