//! The multi-indices up to a total order, and who is whose neighbour.

use std::collections::HashMap;
use std::ops::Range;

/// Indices are sorted by total order, so a basis is the start of every larger one.
#[derive(Debug, Clone)]
pub struct Basis {
    order: usize,
    indices: Vec<[usize; 3]>,
    lower: Vec<[Option<u32>; 3]>,
    /// For each axis and length, the lines of indices along that axis, end to end.
    pencils: Vec<Vec<Vec<u32>>>,
    top: Range<usize>,
}

impl Basis {
    /// The number of multi-indices, without building them.
    pub fn count(dimension: usize, order: usize) -> usize {
        (1..=dimension).fold(1, |count, d| count * (order + d) / d)
    }

    pub fn new(dimension: usize, order: usize) -> Self {
        let of_order = |n: usize| (0..=n).flat_map(move |z| (0..=n - z).map(move |y| [n - y - z, y, z]));
        let indices: Vec<[usize; 3]> =
            (0..=order).flat_map(of_order).filter(|alpha| alpha[dimension..].iter().all(|&a| a == 0)).collect();
        let rank: HashMap<[usize; 3], u32> = indices.iter().copied().zip(0..).collect();
        let with = |mut alpha: [usize; 3], axis: usize, value: usize| {
            alpha[axis] = value;
            rank[&alpha]
        };
        let below = |alpha: [usize; 3], axis: usize| alpha[axis].checked_sub(1).map(|value| with(alpha, axis, value));
        let lower = indices.iter().map(|&alpha| [0, 1, 2].map(|axis| below(alpha, axis))).collect();
        let mut pencils = vec![vec![Vec::new(); order + 2]; dimension];
        for (axis, by_length) in pencils.iter_mut().enumerate() {
            for &alpha in indices.iter().filter(|alpha| alpha[axis] == 0) {
                let length = order + 1 - alpha.iter().sum::<usize>();
                by_length[length].extend((0..length).map(|value| with(alpha, axis, value)));
            }
        }
        let top = Self::count(dimension, order - 1)..indices.len();
        Self { order, indices, lower, pencils, top }
    }

    pub fn dimension(&self) -> usize {
        self.pencils.len()
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn size(&self) -> usize {
        self.indices.len()
    }

    pub fn indices(&self) -> &[[usize; 3]] {
        &self.indices
    }

    /// The positions of the highest order.
    pub fn top(&self) -> Range<usize> {
        self.top.clone()
    }

    pub fn find(&self, alpha: [usize; 3]) -> Option<usize> {
        self.indices.iter().position(|&known| known == alpha)
    }

    /// The position of n e_axis.
    #[inline(always)]
    pub fn power(&self, axis: usize, n: usize) -> usize {
        self.pencils[axis][self.order + 1][n] as usize
    }

    /// The position of alpha - e_axis, given that of alpha.
    #[inline(always)]
    pub fn lower(&self, position: usize, axis: usize) -> Option<usize> {
        self.lower[position][axis].map(|lower| lower as usize)
    }

    /// Each line of indices that differ along `axis` alone, in rising order.
    #[inline(always)]
    pub fn pencils(&self, axis: usize) -> impl Iterator<Item = &[u32]> {
        self.pencils[axis].iter().enumerate().skip(1).flat_map(|(length, all)| all.chunks_exact(length))
    }

    /// The pencils of one length, end to end.
    #[inline(always)]
    pub(super) fn pencils_of_length(&self, axis: usize, length: usize) -> &[u32] {
        &self.pencils[axis][length]
    }
}
