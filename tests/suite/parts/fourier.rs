//! Fourier multipliers on periodic lines.

use num_complex::Complex64;
use phasecheck::internals::fourier::{Fourier, FourierWork};
use std::f64::consts::TAU;

#[test]
fn two_lines_in_one_transform_move_independently() {
    for length in [5, 6, 37, 64] {
        let wave = |j: f64| 1.0 + (TAU * j / length as f64).sin() + (2.0 * TAU * j / length as f64).cos();
        let (fourier, mut work, moves) = (Fourier::new(length), FourierWork::default(), [0.3, -7.6]);
        for (j, z) in work.lines(length).iter_mut().enumerate() {
            *z = Complex64::new(wave(j as f64), 2.0 * wave(j as f64));
        }
        let multipliers = fourier.multipliers(|line, m| Complex64::cis(-TAU * m as f64 * moves[line] / length as f64));
        fourier.filter(&[multipliers], &mut work);
        for (j, z) in work.lines(length).iter().enumerate() {
            let exact = Complex64::new(wave(j as f64 - moves[0]), 2.0 * wave(j as f64 - moves[1]));
            assert!((z - exact).norm() < 1e-13, "length {length}, point {j}");
        }
    }
}
