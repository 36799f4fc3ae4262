//! The truncated kernel method for the convolution with 1 / |k|², which is the Coulomb potential in k.
//!
//! No two points of the k box are further apart than its diameter D, so the kernel may be cut off there. Its transform
//! is then smooth, 4 pi Si(D |y|) / |y|, and sampling that gives a discrete kernel of spectral accuracy.

use ndarray::{Array2, Array3};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The discrete kernel's spectrum on the cube padded twice, normalised, with the first axis running fastest.
pub fn spectrum(side: usize, lengths: [f64; 3]) -> Vec<f64> {
    let diameter = lengths.iter().map(|length| length * length).sum::<f64>().sqrt();
    // The cut-off kernel's images must miss the box: three times its length for a cube.
    let periods = lengths.map(|length| (1.0 + diameter / length).ceil() as usize * side);
    let steps: [f64; 3] = std::array::from_fn(|d| TAU * side as f64 / (lengths[d] * periods[d] as f64));
    let mut values = Array3::from_shape_fn(periods.map(|period| period / 2 + 1), |(a, b, c)| {
        let y = [a, b, c].iter().zip(steps).map(|(&m, step)| (m as f64 * step).powi(2)).sum::<f64>().sqrt();
        4.0 * PI * if y == 0.0 { diameter } else { sine_integral(diameter * y) / y }
    });
    // Everything is even along each axis. So back to k, keeping offsets below `side`, and on to y is two cosine sums.
    for period in periods {
        let twice = |m: usize, count: usize| if m == 0 || 2 * m == count { 1.0 } else { 2.0 };
        let cosines = |count: usize, (a, b): (usize, usize)| {
            twice(b, count) * (TAU * (a * b % count) as f64 / count as f64).cos()
        };
        let back = Array2::from_shape_fn((side, period / 2 + 1), |index| cosines(period, index) / period as f64);
        let on = Array2::from_shape_fn((2 * side, side), |index| cosines(2 * side, index) / (2 * side) as f64);
        let (first, second, third) = values.dim();
        let sums = values.to_shape((first, second * third)).expect("the sizes agree").t().dot(&on.dot(&back).t());
        values = sums.to_shape((second, third, 2 * side)).expect("the sizes agree").into_owned();
    }
    values.t().iter().copied().collect()
}

/// By its power series, or for large arguments by the continued fraction of the exponential integral.
fn sine_integral(z: f64) -> f64 {
    if z < 4.0 {
        let next = |term: &mut f64, n: u32| {
            let (odd, this) = (f64::from(2 * n + 1), *term);
            *term *= -z * z / ((odd + 1.0) * (odd + 2.0));
            Some(this / odd)
        };
        return (0..20).scan(z, next).sum();
    }
    let w = Complex64::new(0.0, z);
    let fraction = (1..=60).rev().map(f64::from).fold(w + 121.0, |rest, n| w + (2.0 * n - 1.0) - n * n / rest);
    FRAC_PI_2 + ((-w).exp() / fraction).im
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sine_integral_has_sinc_as_its_slope_across_both_branches() {
        for z in [0.5_f64, 3.0, 4.0, 9.0, 250.0] {
            let slope = (super::sine_integral(z + 1e-4) - super::sine_integral(z - 1e-4)) / 2e-4;
            approx::assert_abs_diff_eq!(slope, z.sin() / z, epsilon = 1e-9);
        }
    }
}
