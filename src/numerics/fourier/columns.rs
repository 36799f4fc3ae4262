//! Fast Fourier transforms down the columns of a matrix. Each lane holds its own transform, so that no pass shuffles
//! lanes.
//!
//! A column is read as a polynomial, whose transform is its values at the roots of z^n - c. Each pass splits that
//! modulus into `radix` factors, and takes the remainder by each. Any c therefore costs the same, and the modes come
//! out in digit-reversed order.

use super::butterfly::{RADICES, Split};
use super::stage::{FourierPass, ModeFactors};
use crate::numerics::simd::Float;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The transform in which the mode m is the sum over the rows j of x_j exp(-i j (2 pi m / length + shift)).
pub struct ColumnFourier<T> {
    passes: Vec<Twiddles<T>>,
    /// The mode in each row of the result.
    pub modes: Vec<usize>,
}

/// The radix of a pass, and its twiddle factors.
type Twiddles<T> = (usize, Vec<[T; 2]>);

/// The radices of the passes for a length, or `None` unless the length is a product of twos, threes and fives.
pub fn radices(length: usize) -> Option<Vec<usize>> {
    let (mut radices, mut rest) = (Vec::new(), length);
    while rest > 1 {
        // Two fours are faster than an eight and a two.
        let radix = RADICES.into_iter().find(|&radix| rest % radix == 0 && (radix != 8 || rest % 32 != 16))?;
        radices.push(radix);
        rest /= radix;
    }
    (!radices.is_empty()).then_some(radices)
}

impl<T: Float> ColumnFourier<T> {
    /// Plans the transform whose length is the product of `radices`.
    pub fn new(radices: &[usize], shift: f64) -> Self {
        let (length, mut modes, mut passes) = (radices.iter().product::<usize>(), vec![0], Vec::new());
        for &radix in radices {
            // Each block so far stands for the modes that leave one remainder by the number of blocks.
            let (blocks, rows) = (modes.len(), length / modes.len() / radix);
            let twiddle = |mode: usize, j: usize| {
                let z = Complex64::cis(-((j * rows) as f64) * (TAU * mode as f64 / length as f64 + shift));
                [z.re, z.im].map(T::narrow)
            };
            passes.push((radix, modes.iter().flat_map(|&mode| (0..radix).map(move |j| twiddle(mode, j))).collect()));
            modes = modes.iter().flat_map(|mode| (0..radix).map(move |j| mode + j * blocks)).collect();
        }
        Self { passes, modes }
    }

    pub fn forward(&self, matrix: &mut [Split]) {
        forward(&self.passes, None, matrix);
    }

    /// Undoes `forward`, but for a factor of the length.
    pub fn back(&self, matrix: &mut [Split]) {
        back(&self.passes, matrix, None);
    }

    /// Transforms `matrix` to its modes at both signs of the frequency, lets `change` alter each set, and sums the two
    /// inverse transforms.
    ///
    /// `change` is told whether it has the opposite frequencies. Those lie in `spare`, with their real and imaginary
    /// parts swapped.
    pub fn in_both_signs(&self, matrix: &mut [Split], spare: &mut [Split], change: impl FnMut(bool, &mut [Split])) {
        in_both_signs(&self.passes, matrix, spare, change);
    }

    /// Like `in_both_signs`, for a change that is a multiplication. The opposite modes take the other part of
    /// `factors`. The transform must have two passes or more.
    pub fn multiply_both_signs(&self, matrix: &mut [Split], spare: &mut [Split], factors: ModeFactors) {
        let (outer, (radix, twiddles)) = (&self.passes[..self.passes.len() - 1], &self.passes[self.passes.len() - 1]);
        in_both_signs(outer, matrix, spare, |opposite, result| {
            let factors = ModeFactors { imaginary: factors.imaginary != opposite, ..factors };
            FourierPass { radix: *radix, twiddles, source: None, result }.multiply(factors);
        });
    }
}

fn in_both_signs<T: Float>(
    passes: &[Twiddles<T>],
    matrix: &mut [Split],
    spare: &mut [Split],
    mut change: impl FnMut(bool, &mut [Split]),
) {
    forward(passes, Some(matrix), spare);
    change(true, spare);
    forward(passes, None, matrix);
    change(false, matrix);
    back(passes, matrix, None);
    back(passes, spare, Some(matrix));
}

fn forward<T: Float>(passes: &[Twiddles<T>], mut source: Option<&[Split]>, matrix: &mut [Split]) {
    for (radix, twiddles) in passes {
        FourierPass { radix: *radix, twiddles, source: source.take(), result: matrix }.forward();
    }
}

fn back<T: Float>(passes: &[Twiddles<T>], matrix: &mut [Split], mut sum: Option<&mut [Split]>) {
    for (index, (radix, twiddles)) in passes.iter().enumerate().rev() {
        let (source, result) = match sum.take_if(|_| index == 0) {
            Some(sum) => (Some(&*matrix), sum),
            None => (None, &mut *matrix),
        };
        FourierPass { radix: *radix, twiddles, source, result }.back();
    }
}
