//! Matrix products for small matrices whose columns are whole vectors. Nothing is packed or allocated on the way.

use super::simd::{self, LANES, Simd, Vector, WithSimd, flat, flat_mut, has_wide_registers};
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

/// The number of columns in a block of sums. With four vectors in each column for AVX-512, or one for AVX2, the block
/// fills the registers.
const COLUMNS: usize = 6;

/// A matrix by columns, each of which starts `stride` elements after the one before.
#[derive(Clone, Copy)]
pub struct Columns<T> {
    pub data: T,
    pub stride: usize,
}

/// A matrix that owns its columns, padded with zeros to whole vectors.
pub struct Matrix {
    data: Vec<Vector>,
    height: usize,
}

impl Matrix {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let height = rows.div_ceil(LANES);
        let mut data = vec![Vector::ZERO; height * columns];
        for (j, column) in flat_mut(&mut data).chunks_exact_mut(height * LANES).enumerate() {
            column[..rows].iter_mut().enumerate().for_each(|(i, value)| *value = entry(i, j));
        }
        Self { data, height }
    }

    /// The matrix as the left factor of a product.
    pub fn vectors(&self) -> Columns<&[Vector]> {
        Columns { data: &self.data, stride: self.height }
    }

    /// The matrix as the right factor of a product.
    pub fn numbers(&self) -> Columns<&[f64]> {
        Columns { data: flat(&self.data), stride: self.height * LANES }
    }
}

/// `out = left right`, or with `adds`, `out += left right`.
pub struct Product<'a> {
    pub out: Columns<&'a mut [Vector]>,
    pub left: Columns<&'a [Vector]>,
    pub right: Columns<&'a [f64]>,
    /// The vectors down a column of the result, the terms of each sum, and the columns of the result.
    pub shape: [usize; 3],
    pub adds: bool,
}

impl Product<'_> {
    pub fn run(self) {
        simd::dispatch(Blocked::<false>(self));
    }

    /// Writes the transpose of the product, so that `out` has a column for each vector down the result. It ignores
    /// `adds`.
    pub fn run_transposed(self) {
        simd::dispatch(Blocked::<true>(self));
    }
}

struct Blocked<'a, const TRANSPOSED: bool>(Product<'a>);

impl<const TRANSPOSED: bool> Blocked<'_, TRANSPOSED> {
    /// Computes the band of `DOWN` vectors that starts at `row`, in every column.
    #[inline(always)]
    fn band<S: Simd, const DOWN: usize>(&mut self, simd: S, row: usize) {
        let (columns, mut column) = (self.0.shape[2], 0);
        while column < columns {
            column += match columns - column {
                // Eight go as two blocks of four, since two columns alone would wait for their own sums.
                6 | 7 | 9.. => self.block::<S, DOWN, COLUMNS>(simd, row, column),
                4.. => self.block::<S, DOWN, 4>(simd, row, column),
                2.. => self.block::<S, DOWN, 2>(simd, row, column),
                _ => self.block::<S, DOWN, 1>(simd, row, column),
            };
        }
    }

    #[inline(always)]
    fn block<S: Simd, const DOWN: usize, const ACROSS: usize>(&mut self, simd: S, row: usize, column: usize) -> usize {
        let Product { ref mut out, left: Columns { data: left, stride }, right: all, shape: [_, terms, _], adds } =
            self.0;
        let mut right = [&all.data[..0]; ACROSS];
        for (j, right) in right.iter_mut().enumerate() {
            *right = &all.data[(column + j) * all.stride..][..terms];
        }
        let mut sums = [[Vector::ZERO; DOWN]; ACROSS];
        for term in 0..terms {
            let left = &left[term * stride + row..term * stride + row + DOWN];
            for (sums, right) in sums.iter_mut().zip(&right) {
                for i in 0..DOWN {
                    sums[i] = left[i].mul_add(simd, Vector::splat(right[term]), sums[i]);
                }
            }
        }
        if TRANSPOSED {
            for i in 0..DOWN {
                let out = &mut out.data[(row + i) * out.stride + column..][..ACROSS];
                for (out, sums) in out.iter_mut().zip(&sums) {
                    *out = sums[i];
                }
            }
            return ACROSS;
        }
        for (j, sums) in sums.iter().enumerate() {
            let out = &mut out.data[(column + j) * out.stride + row..][..DOWN];
            for i in 0..DOWN {
                out[i] = if adds { out[i].add(simd, sums[i]) } else { sums[i] };
            }
        }
        ACROSS
    }
}

impl<const TRANSPOSED: bool> WithSimd for Blocked<'_, TRANSPOSED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (height, mut row) = (self.0.shape[0], 0);
        while row < height {
            let down = if const { has_wide_registers::<S>() } {
                [1, 1, 2, 3, 4, 3, 3].get(height - row).map_or(4, |down| *down)
            } else {
                1
            };
            match down {
                4 if const { has_wide_registers::<S>() } => self.band::<S, 4>(simd, row),
                3 if const { has_wide_registers::<S>() } => self.band::<S, 3>(simd, row),
                2 if const { has_wide_registers::<S>() } => self.band::<S, 2>(simd, row),
                _ => self.band::<S, 1>(simd, row),
            }
            row += down;
        }
    }
}

/// The product of two complex matrices. Each row of `b` is stored both as it is and times i, which turns the product
/// into a real one.
pub fn complex(a: ArrayView2<Complex64>, b: ArrayView2<Complex64>) -> Array2<Complex64> {
    let ((rows, terms), columns) = (a.dim(), b.ncols());
    let height = (2 * columns).div_ceil(LANES);
    let (mut left, mut out) = (vec![Vector::ZERO; 2 * terms * height], vec![Vector::ZERO; rows * height]);
    let numbers: &mut [Complex64] = bytemuck::cast_slice_mut(&mut left);
    for (pair, row) in numbers.chunks_exact_mut(height.max(1) * LANES).zip(b.rows()) {
        let (plain, turned) = pair.split_at_mut(pair.len() / 2);
        for ((plain, turned), z) in plain.iter_mut().zip(turned).zip(row) {
            (*plain, *turned) = (*z, Complex64::new(-z.im, z.re));
        }
    }
    let a = a.as_standard_layout();
    let right = Columns { data: bytemuck::cast_slice(a.as_slice().unwrap_or_default()), stride: 2 * terms };
    let (left, shape) = (Columns { data: &left[..], stride: height }, [height, 2 * terms, rows]);
    Product { out: Columns { data: &mut out, stride: height }, left, right, shape, adds: false }.run();
    let numbers: &[Complex64] = bytemuck::cast_slice(&out);
    Array2::from_shape_fn((rows, columns), |(i, j)| numbers[i * height * LANES / 2 + j])
}

#[cfg(test)]
#[test]
fn products_of_every_shape_equal_the_plain_sums() {
    let entry = |(i, j): (usize, usize)| Complex64::cis((3 * i * i + 7 * j + i * j) as f64);
    for (rows, columns) in ndarray::indices((15, 38)) {
        let (a, b) = (Array2::from_shape_fn((rows + 1, 5), entry), Array2::from_shape_fn((columns + 1, 5), entry));
        for ((i, j), found) in complex(a.view(), b.t()).indexed_iter() {
            assert!((found - (0..5).map(|term| a[[i, term]] * b[[j, term]]).sum::<Complex64>()).norm() < 1e-14);
        }
    }
}
