//! Fourier multipliers on periodic lines.

use num_complex::Complex64;
use phasecheck::internals::fourier::{Fourier, FourierWork, LaneFourier};
use phasecheck::internals::simd::Vector;
use std::array::from_fn;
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

#[test]
fn lines_in_lanes_are_filtered_as_pairs_of_lines_are() {
    for (length, stride) in [(4, 1), (6, 3), (10, 1), (32, 2), (90, 1), (200, 1), (256, 1), (1024, 1)] {
        let factor = |lane: usize, m: usize| Complex64::cis((m * m + 3 * lane * m) as f64) * (1.0 + 0.1 * lane as f64);
        let point = |i: usize| Vector(from_fn(|lane| ((i * i + 5 * lane) as f64).sin()));
        let [fast, plain] = [LaneFourier::new(length), LaneFourier::Paired(Fourier::new(length))].map(|fourier| {
            let mut data: Vec<Vector> = (0..length * stride).map(point).collect();
            fourier.filter(factor).apply(&mut data, stride, &mut FourierWork::default());
            data.iter().flat_map(|vector| vector.0).collect::<Vec<_>>()
        });
        assert!(matches!(LaneFourier::new(length), LaneFourier::Halved(_)));
        approx::assert_abs_diff_eq!(fast[..], plain[..], epsilon = 1e-13);
    }
}
