//! Fourier multipliers on periodic real lines, two lines to each complex transform.

use crate::numerics::simd::{LANES, Vector, flat_mut, vectorized};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The complex numbers in a vector.
pub const PAIRS: usize = LANES / 2;

/// The transforms of one length.
#[derive(Clone)]
pub struct Fourier {
    pub forward: Arc<dyn Fft<f64>>,
    pub inverse: Arc<dyn Fft<f64>>,
}

/// The multiplier of each mode of two real lines.
#[derive(Clone)]
pub struct Multipliers {
    mean: [f64; 2],
    /// The real and imaginary parts for the first line, then for the second, from mode 1 on.
    modes: [Vec<f64>; 4],
}

/// Complex lines, one after another, and the transforms' scratch space.
#[derive(Default)]
pub struct FourierWork {
    lines: Vec<Vector>,
    scratch: Vec<Vector>,
}

impl FourierWork {
    /// Scratch space for `count` complex numbers.
    pub fn lines(&mut self, count: usize) -> &mut [Complex64] {
        complex(&mut self.lines, count)
    }
}

pub(super) fn complex(buffer: &mut Vec<Vector>, count: usize) -> &mut [Complex64] {
    if flat_mut(buffer).len() < 2 * count {
        *buffer = Vector::zeros(2 * count);
    }
    &mut bytemuck::cast_slice_mut(buffer)[..count]
}

impl Fourier {
    pub fn new(length: usize) -> Self {
        let mut planner = FftPlanner::new();
        Self { forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    pub fn length(&self) -> usize {
        self.forward.len()
    }

    /// Tabulates multipliers. `factor(line, m)` multiplies the mode exp(2 pi i m j / length) of the line 0 or 1, and
    /// its conjugate multiplies the mode -m.
    ///
    /// The Nyquist mode is its own mirror image and can have no phase, so it gets the multiplier of the mean.
    pub fn multipliers(&self, factor: impl Fn(usize, usize) -> Complex64) -> Multipliers {
        let scale = 1.0 / self.length() as f64;
        let part = |line: usize, part: fn(Complex64) -> f64| {
            (1..self.length().div_ceil(2)).map(|m| 0.5 * scale * part(factor(line, m))).collect()
        };
        let mean = [0, 1].map(|line| scale * factor(line, 0).re);
        let modes = [part(0, |z| z.re), part(0, |z| z.im), part(1, |z| z.re), part(1, |z| z.im)];
        Multipliers { mean, modes }
    }

    /// Filters one of `work`'s lines with each entry of `multipliers`. Real and imaginary part are the two real lines.
    pub fn filter(&self, multipliers: &[Multipliers], work: &mut FourierWork) {
        let scratch = self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len());
        let scratch = complex(&mut work.scratch, scratch);
        let lines = complex(&mut work.lines, multipliers.len() * self.length());
        self.forward.process_with_scratch(lines, scratch);
        vectorized!(for (spectrum, multipliers) in lines.chunks_exact_mut(self.length()).zip(multipliers) {
            multipliers.apply(spectrum);
        });
        self.inverse.process_with_scratch(lines, scratch);
    }

    /// Filters the eight real lines whose points are every `stride`-th element of `data`.
    pub fn filter_lanes(
        &self,
        pairs: &[Multipliers; PAIRS],
        data: &mut [Vector],
        stride: usize,
        work: &mut FourierWork,
    ) {
        let length = self.length();
        let data: &mut [[Complex64; PAIRS]] = bytemuck::cast_slice_mut(data);
        let lines = work.lines(PAIRS * length);
        for i in 0..length {
            (0..PAIRS).for_each(|pair| lines[pair * length + i] = data[i * stride][pair]);
        }
        self.filter(pairs, work);
        let lines = work.lines(PAIRS * length);
        for i in 0..length {
            (0..PAIRS).for_each(|pair| data[i * stride][pair] = lines[pair * length + i]);
        }
    }
}

impl Multipliers {
    #[inline(always)]
    fn apply(&self, spectrum: &mut [Complex64]) {
        let (length, count) = (spectrum.len(), self.modes[0].len());
        let scale = |z: &mut Complex64, [first, second]: [f64; 2]| *z = Complex64::new(first * z.re, second * z.im);
        scale(&mut spectrum[0], self.mean);
        if length.is_multiple_of(2) {
            scale(&mut spectrum[length / 2], self.mean);
        }
        let (rising, falling) = spectrum.split_at_mut(length - count);
        let [a, b, c, d] = &self.modes;
        multiply_pairs(&mut rising[1..=count], falling, [a, b, c, d]);
    }
}

/// The spectrum of the first real line is the part with Z(-m) = conj Z(m), and that of the second is the rest.
#[inline(always)]
fn multiply_pairs(rising: &mut [Complex64], falling: &mut [Complex64], modes: [&[f64]; 4]) {
    let count = rising.len();
    let (falling, [a, b, c, d]) = (&mut falling[..count], modes.map(|part| &part[..count]));
    for m in 0..count {
        let (z, mirror) = (rising[m], falling[count - 1 - m].conj());
        let first = (z + mirror) * Complex64::new(a[m], b[m]);
        let second = (z - mirror) * Complex64::new(c[m], d[m]);
        rising[m] = first + second;
        falling[count - 1 - m] = (first - second).conj();
    }
}
