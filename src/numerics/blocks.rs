//! Sparse matrices of dense square blocks, and their complete or incomplete LU factorisation.

use super::simd::vectorized;
use ndarray::linalg::{general_mat_mul, general_mat_vec_mul};
use ndarray::{Array2, ArrayView1, ArrayViewMut1};
use std::collections::BTreeMap;

type BlockRow = BTreeMap<usize, Array2<f64>>;

pub struct BlockMatrix {
    size: usize,
    rows: Vec<BlockRow>,
}

/// Whether the factorisation keeps its fill-in: the blocks that elimination creates where the matrix has none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fill {
    Kept,
    /// The factorisation is incomplete, and serves only as a preconditioner.
    Dropped,
}

/// The LU factors in one matrix: the lower factor left of the diagonal, the inverses of the pivots on it, and the unit
/// upper factor right of it.
pub struct BlockFactors(BlockMatrix);

impl BlockMatrix {
    /// An empty matrix with `rows` rows of blocks, each block being `size` by `size`.
    pub fn zeros(rows: usize, size: usize) -> Self {
        Self { size, rows: vec![BlockRow::new(); rows] }
    }

    /// The block at this row and column, which is created as zeros if it is absent.
    pub fn block(&mut self, row: usize, column: usize) -> &mut Array2<f64> {
        self.rows[row].entry(column).or_insert_with(|| Array2::zeros((self.size, self.size)))
    }

    /// Factorises the matrix, pivoting only within each diagonal block. A singular pivot leaves numbers that are not
    /// finite.
    pub fn factor(mut self, fill: Fill) -> BlockFactors {
        for i in 0..self.rows.len() {
            self.block(i, i);
            let (mut rest, mut done) = (std::mem::take(&mut self.rows[i]), BlockRow::new());
            while let Some((k, mut block)) = rest.pop_first() {
                if k < i {
                    for (&j, upper) in self.rows[k].range(k + 1..) {
                        if fill == Fill::Kept || rest.contains_key(&j) {
                            let entry = rest.entry(j).or_insert_with(|| Array2::zeros(upper.dim()));
                            general_mat_mul(-1.0, &block, upper, 1.0, entry);
                        }
                    }
                } else if k == i {
                    invert(&mut block);
                } else {
                    block = done[&i].dot(&block);
                }
                done.insert(k, block);
            }
            self.rows[i] = done;
        }
        BlockFactors(self)
    }
}

impl BlockFactors {
    /// Solves the system in place: `x` holds the right side before the call, and the solution after it.
    pub fn solve(&self, x: &mut [f64]) {
        let BlockMatrix { size, rows } = &self.0;
        let rest = |x: &[f64], i: usize, blocks: std::collections::btree_map::Range<usize, Array2<f64>>| {
            let mut rest = ArrayView1::from(&x[i * size..][..*size]).to_owned();
            for (j, block) in blocks {
                general_mat_vec_mul(-1.0, block, &ArrayView1::from(&x[j * size..][..*size]), 1.0, &mut rest);
            }
            rest
        };
        for (i, row) in rows.iter().enumerate() {
            let own = row[&i].dot(&rest(x, i, row.range(..i)));
            ArrayViewMut1::from(&mut x[i * size..][..*size]).assign(&own);
        }
        for (i, row) in rows.iter().enumerate().rev() {
            let own = rest(x, i, row.range(i + 1..));
            ArrayViewMut1::from(&mut x[i * size..][..*size]).assign(&own);
        }
    }
}

/// Inverts a matrix in place, by Gauss-Jordan elimination with partial pivoting.
pub fn invert(matrix: &mut Array2<f64>) {
    let size = matrix.nrows();
    let (a, mut exchanges) = (matrix.as_slice_mut().expect("blocks are stored by rows"), Vec::with_capacity(size));
    vectorized!(for k in 0..size {
        let best = (k..size).fold(k, |best, i| if a[i * size + k].abs() > a[best * size + k].abs() { i } else { best });
        (0..size).for_each(|j| a.swap(k * size + j, best * size + j));
        exchanges.push(best);
        let scale = std::mem::replace(&mut a[k * size + k], 1.0).recip();
        let pivot: Vec<f64> = a[k * size..][..size].iter().map(|entry| entry * scale).collect();
        for row in a.chunks_exact_mut(size) {
            let factor = std::mem::take(&mut row[k]);
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        a[k * size..][..size].copy_from_slice(&pivot);
    });
    for (k, best) in exchanges.into_iter().enumerate().rev() {
        a.chunks_exact_mut(size).for_each(|row| row.swap(k, best));
    }
}

#[cfg(test)]
#[test]
fn the_factors_solve_a_system_that_needs_fill_and_row_exchanges() {
    let (rows, size) = (6, 3);
    let entry = |i: usize, j: usize| match (i / size).abs_diff(j / size) {
        0 if i == j => 0.0,
        0 => 9.0 + ((i * j) as f64).sin(),
        1 | 3 => ((7 * i + j) as f64).cos(),
        _ => 0.0,
    };
    let error = |fill: Fill| {
        let mut matrix = BlockMatrix::zeros(rows, size);
        for (i, j) in ndarray::indices((rows * size, rows * size)).into_iter().filter(|&(i, j)| entry(i, j) != 0.0) {
            matrix.block(i / size, j / size)[[i % size, j % size]] = entry(i, j);
        }
        let mut x: Vec<f64> =
            (0..rows * size).map(|i| (0..rows * size).map(|j| entry(i, j) * j as f64).sum()).collect();
        matrix.factor(fill).solve(&mut x);
        x.iter().enumerate().map(|(j, x)| (x - j as f64).abs()).sum::<f64>()
    };
    assert!(error(Fill::Kept) < 1e-12);
    assert!((1e-6..10.0).contains(&error(Fill::Dropped)));
}
