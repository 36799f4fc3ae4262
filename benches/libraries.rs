//! Our own Fourier transform and matrix product, side by side with the libraries that could replace them.
//!
//! The product is compared with faer's under `--features faer`, which is slow to compile.

use num_complex::Complex64;
use phasecheck::internals::fourier::{Fourier, FourierWork, LaneFourier};
use phasecheck::internals::product::{Columns, Matrix, Product};
use phasecheck::internals::simd::{LANES, Vector};
use std::hint::black_box;
use std::time::Instant;

/// The least time of one call, in nanoseconds.
fn least(mut call: impl FnMut()) -> f64 {
    let sample = |_| {
        let clock = Instant::now();
        (0..200).for_each(|_| call());
        clock.elapsed().as_secs_f64() * 1e9 / 200.0
    };
    (0..200).map(sample).fold(f64::INFINITY, f64::min)
}

/// A shift of eight real lines: a transform, a multiplication and the inverse transform.
fn fourier(length: usize) {
    let [ours, rustfft] = [LaneFourier::new(length), LaneFourier::Paired(Fourier::new(length))].map(|fourier| {
        let filter = fourier.filter(|lane, mode| Complex64::cis(0.1 * (lane * mode) as f64));
        let (mut lines, mut work) = (vec![Vector::splat(1.0); length], FourierWork::default());
        least(|| filter.apply(black_box(&mut lines), 1, &mut work)) / (LANES * length) as f64
    });
    println!("Fourier filter, {length} points: ours {ours:.2} ns a point, rustfft {rustfft:.2}");
}

fn product([rows, terms, columns]: [usize; 3]) {
    let (entry, operations) = (|i: usize, j: usize| ((i + 2 * j) as f64).sin(), (2 * rows * terms * columns) as f64);
    let (left, right) = (Matrix::from_fn(rows, terms, entry), Matrix::from_fn(terms, columns, entry));
    let (height, mut out) = (rows.div_ceil(LANES), vec![Vector::ZERO; rows.div_ceil(LANES) * columns]);
    let ours = least(|| {
        let out = Columns { data: &mut black_box(&mut out)[..], stride: height };
        Product { out, left: left.vectors(), right: right.numbers(), shape: [height, terms, columns], adds: false }
            .run()
    });
    print!("product, {rows} x {terms} x {columns}: ours {:.1} GFlop/s", operations / ours);
    #[cfg(feature = "faer")]
    {
        use faer::{Accum, Mat, Par, linalg::matmul::matmul};
        let (left, right) = (Mat::from_fn(rows, terms, entry), Mat::from_fn(terms, columns, entry));
        let mut out = Mat::<f64>::zeros(rows, columns);
        let theirs = least(|| matmul(black_box(&mut out), Accum::Replace, &left, &right, 1.0, Par::Seq));
        print!(", faer {:.1}", operations / theirs);
    }
    println!();
}

fn main() {
    [64, 128, 256, 512].into_iter().for_each(fourier);
    [[8, 8, 32], [16, 16, 16], [32, 16, 32], [64, 32, 64], [128, 128, 128]].into_iter().for_each(product);
}
