//! Fourier multipliers on a cube that is padded with zeros. The transforms are pruned: they skip the lines that hold
//! only padding.

use super::lines::{Fourier, complex};
use crate::numerics::simd::{Vector, vectorized};
use num_complex::Complex64;

/// The padding between two slabs. Their size is often a power of two, which would map them to the same cache sets.
const SKEW: usize = 4;

/// The transforms for a cube of `side` points along each axis, embedded in a periodic cube of at least that size.
pub struct Convolution {
    side: usize,
    fourier: Fourier,
    /// The modes of the last axis from this one on are dropped.
    modes: usize,
}

#[derive(Default)]
pub struct CubeWork {
    slabs: Vec<Vector>,
    sheet: Vec<Vector>,
    scratch: Vec<Vector>,
}

impl Convolution {
    pub fn new(side: usize, period: usize) -> Self {
        Self { side, fourier: Fourier::new(period), modes: period }
    }

    /// The transforms without padding that keep only the last axis's modes from zero to below the Nyquist mode. For a
    /// real cube and a real kernel, the negative modes are the conjugates of these.
    pub fn one_sided(side: usize) -> Self {
        Self { modes: side.div_ceil(2), ..Self::new(side, side) }
    }

    /// Transforms `cube`, lets `multiply` change the spectrum, and transforms back, without normalising.
    ///
    /// `multiply` is called for each mode of the last axis, with a sheet in which the first axis runs fastest.
    pub fn apply(
        &self,
        cube: &mut [Complex64],
        work: &mut CubeWork,
        mut multiply: impl FnMut(usize, &mut [Complex64]),
    ) {
        let (side, period, Fourier { forward, inverse }) = (self.side, self.fourier.length(), &self.fourier);
        let (area, stride) = (self.modes * period, self.modes * period + SKEW);
        let (slabs, sheet) = (complex(&mut work.slabs, side * stride), complex(&mut work.sheet, period * period));
        let scratch =
            complex(&mut work.scratch, forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()));

        for (square, slab) in cube.chunks(side * side).zip(slabs.chunks_mut(stride)) {
            let rows = &mut sheet[..side * period];
            for (row, values) in rows.chunks_mut(period).zip(square.chunks(side)) {
                row[..side].copy_from_slice(values);
                row[side..].fill(Complex64::ZERO);
            }
            forward.process_with_scratch(rows, scratch);
            self.spread(rows, period, &mut slab[..area]);
            forward.process_with_scratch(&mut slab[..area], scratch);
        }
        for mode in 0..self.modes {
            self.spread(&slabs[mode * period..], stride, sheet);
            forward.process_with_scratch(sheet, scratch);
            multiply(mode, sheet);
            inverse.process_with_scratch(sheet, scratch);
            self.collect(sheet, &mut slabs[mode * period..], stride);
        }
        for (square, slab) in cube.chunks_mut(side * side).zip(slabs.chunks_mut(stride)) {
            let rows = &mut sheet[..side * period];
            inverse.process_with_scratch(&mut slab[..area], scratch);
            self.collect(&slab[..area], rows, period);
            inverse.process_with_scratch(rows, scratch);
            square
                .chunks_mut(side)
                .zip(rows.chunks(period))
                .for_each(|(values, row)| values.copy_from_slice(&row[..side]));
        }
    }

    /// Transposes `side` rows, which are `stride` apart, into the first columns of a square, and clears its other
    /// columns.
    fn spread(&self, rows: &[Complex64], stride: usize, square: &mut [Complex64]) {
        vectorized!(for (column, line) in square.chunks_exact_mut(self.fourier.length()).enumerate() {
            let (held, padding) = line.split_at_mut(self.side);
            held.iter_mut().enumerate().for_each(|(row, value)| *value = rows[row * stride + column]);
            padding.fill(Complex64::ZERO);
        });
    }

    fn collect(&self, square: &[Complex64], rows: &mut [Complex64], stride: usize) {
        let period = self.fourier.length();
        for row in 0..self.side {
            let (values, dropped) = rows[row * stride..][..period].split_at_mut(square.len() / period);
            values.iter_mut().zip(square.chunks_exact(period)).for_each(|(value, line)| *value = line[row]);
            dropped.fill(Complex64::ZERO);
        }
    }
}
