//! The multi-indices of an expansion up to a total order, and the tables that find their neighbours.

use crate::numerics::simd::Lanes;
use std::collections::HashMap;
use std::ops::Range;

/// The multi-indices alpha with |alpha| <= order. They are sorted by total order, so that a basis is a prefix of every
/// larger one.
#[derive(Debug, Clone)]
pub struct Basis {
    order: usize,
    is_even_in_z: bool,
    indices: Vec<[usize; 3]>,
    lower: Vec<[Option<u32>; 3]>,
    /// For each axis, its pencils from the longest to the shortest. A pencil is a line of indices that differ along
    /// that axis alone.
    pencils: Vec<Vec<Box<[u32]>>>,
    /// For each axis, its pencils grouped by their length, with those of one length stored end to end.
    bundles: Vec<Vec<(usize, Vec<u32>)>>,
    top: Range<usize>,
}

impl Basis {
    /// The number of multi-indices, without building them.
    pub fn count(dimension: usize, order: usize) -> usize {
        (1..=dimension).fold(1, |count, d| count * (order + d) / d)
    }

    pub fn new(dimension: usize, order: usize) -> Self {
        Self::with_step_in_z(dimension, order, 1)
    }

    /// The basis for three components of velocity without the indices that are odd in z. It suits an expansion that is
    /// even in the velocity along z.
    pub fn even_in_z(order: usize) -> Self {
        Self::with_step_in_z(3, order, 2)
    }

    fn with_step_in_z(dimension: usize, order: usize, step: usize) -> Self {
        let of_order = |n: usize| (0..=n).step_by(step).flat_map(move |z| (0..=n - z).map(move |y| [n - y - z, y, z]));
        let indices: Vec<[usize; 3]> =
            (0..=order).flat_map(of_order).filter(|alpha| alpha[dimension..].iter().all(|&a| a == 0)).collect();
        let rank: HashMap<[usize; 3], u32> = indices.iter().copied().zip(0..).collect();
        let with = |mut alpha: [usize; 3], axis: usize, value: usize| {
            alpha[axis] = value;
            rank.get(&alpha).copied()
        };
        let below = |alpha: [usize; 3], axis: usize| with(alpha, axis, alpha[axis].checked_sub(1)?);
        let lower = indices.iter().map(|&alpha| [0, 1, 2].map(|axis| below(alpha, axis))).collect();
        let along = |axis: usize| -> Vec<Box<[u32]>> {
            let pencil = |&alpha: &[usize; 3]| {
                (0..=order - alpha.iter().sum::<usize>()).filter_map(|n| with(alpha, axis, n)).collect()
            };
            indices.iter().filter(|alpha| alpha[axis] == 0).map(pencil).collect()
        };
        let pencils: Vec<_> = (0..dimension).map(along).collect();
        let bundle = |all: &Vec<Box<[u32]>>| {
            all.chunk_by(|a, b| a.len() == b.len()).map(|same| (same[0].len(), same.concat())).collect()
        };
        let bundles = pencils.iter().map(bundle).collect();
        let top = positions_of_order(&indices, order);
        Self { order, is_even_in_z: step == 2, indices, lower, pencils, bundles, top }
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
    pub fn is_even_in_z(&self) -> bool {
        self.is_even_in_z
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.indices.len()
    }

    pub fn indices(&self) -> &[[usize; 3]] {
        &self.indices
    }

    /// The positions of the indices of the highest order.
    #[inline(always)]
    pub fn top(&self) -> Range<usize> {
        self.top.clone()
    }

    /// The positions of the indices with this total order.
    pub fn of_order(&self, order: usize) -> Range<usize> {
        positions_of_order(&self.indices, order)
    }

    /// The position of the multi-index `alpha`, if the basis has it.
    pub fn find(&self, alpha: [usize; 3]) -> Option<usize> {
        self.indices.iter().position(|&known| known == alpha)
    }

    /// The position of the sum of these axes' unit indices.
    pub fn find_sum(&self, axes: &[usize]) -> Option<usize> {
        self.find([0, 1, 2].map(|own| axes.iter().filter(|&&axis| axis == own).count()))
    }

    /// The coefficients of e_axis and 2 e_axis.
    #[inline(always)]
    pub fn first_powers<V: Lanes>(&self, axis: usize, f: &[V]) -> [V; 2] {
        match self.is_even_in_z && axis == 2 {
            true => [f[0].splat(0.0), f[self.pencils[axis][0][1] as usize]],
            false => [f[self.power(axis, 1)], f[self.power(axis, 2)]],
        }
    }

    /// The position of n e_axis, along an axis that has every power.
    #[inline(always)]
    pub fn power(&self, axis: usize, n: usize) -> usize {
        self.pencils[axis][0][n] as usize
    }

    /// The position of alpha - e_axis, given that of alpha.
    #[inline(always)]
    pub fn lower(&self, position: usize, axis: usize) -> Option<usize> {
        self.lower[position][axis].map(|lower| lower as usize)
    }

    /// The pencils along `axis`: each line of indices that differ along that axis alone, in increasing order.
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

fn positions_of_order(indices: &[[usize; 3]], order: usize) -> Range<usize> {
    let below = |order: usize| indices.partition_point(|alpha| alpha.iter().sum::<usize>() < order);
    below(order)..below(order + 1)
}
