//! The multi-indices up to a total order, and who is whose neighbour.

use std::collections::HashMap;
use std::ops::Range;

/// Indices are sorted by total order, so a basis is the start of every larger one.
#[derive(Debug, Clone)]
pub struct Basis {
    order: usize,
    indices: Vec<[usize; 3]>,
    lower: Vec<[Option<u32>; 3]>,
    /// For each axis, the lines of indices along it, from the longest down.
    pencils: Vec<Vec<Box<[u32]>>>,
    /// The same, with those of one length end to end.
    bundles: Vec<Vec<(usize, Vec<u32>)>>,
    top: Range<usize>,
}

impl Basis {
    /// The number of multi-indices, without building them.
    pub fn count(dimension: usize, order: usize) -> usize {
        Self::below(dimension, order + 1)
    }

    /// Those whose total is less than `order`.
    #[inline(always)]
    pub(super) const fn below(dimension: usize, order: usize) -> usize {
        let (mut count, mut d) = (1, 0);
        while d < dimension {
            (count, d) = (count * (order + d) / (d + 1), d + 1);
        }
        count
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
        let along = |axis: usize| -> Vec<Box<[u32]>> {
            let pencil =
                |&alpha: &[usize; 3]| (0..=order - alpha.iter().sum::<usize>()).map(|n| with(alpha, axis, n)).collect();
            indices.iter().filter(|alpha| alpha[axis] == 0).map(pencil).collect()
        };
        let pencils: Vec<_> = (0..dimension).map(along).collect();
        let bundle = |all: &Vec<Box<[u32]>>| {
            all.chunk_by(|a, b| a.len() == b.len()).map(|same| (same[0].len(), same.concat())).collect()
        };
        let bundles = pencils.iter().map(bundle).collect();
        let top = Self::below(dimension, order)..indices.len();
        Self { order, indices, lower, pencils, bundles, top }
    }

    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.pencils.len()
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.order
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.indices.len()
    }

    pub fn indices(&self) -> &[[usize; 3]] {
        &self.indices
    }

    /// The positions of the highest order.
    #[inline(always)]
    pub fn top(&self) -> Range<usize> {
        self.top.clone()
    }

    pub fn find(&self, alpha: [usize; 3]) -> Option<usize> {
        self.indices.iter().position(|&known| known == alpha)
    }

    /// The position of the sum of these axes' unit indices.
    pub fn find_sum(&self, axes: &[usize]) -> Option<usize> {
        self.find([0, 1, 2].map(|own| axes.iter().filter(|&&axis| axis == own).count()))
    }

    /// The position of n e_axis.
    #[inline(always)]
    pub fn power(&self, axis: usize, n: usize) -> usize {
        self.pencils[axis][0][n] as usize
    }

    /// The position of alpha - e_axis, given that of alpha.
    #[inline(always)]
    pub fn lower(&self, position: usize, axis: usize) -> Option<usize> {
        self.lower[position][axis].map(|lower| lower as usize)
    }

    /// Each line of indices that differ along `axis` alone, in rising order.
    #[inline(always)]
    pub fn pencils(&self, axis: usize) -> &[Box<[u32]>] {
        &self.pencils[axis]
    }

    /// Each length of pencil, with all pencils of that length end to end.
    #[inline(always)]
    pub(super) fn bundles(&self, axis: usize) -> &[(usize, Vec<u32>)] {
        &self.bundles[axis]
    }
}
