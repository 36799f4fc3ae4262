//! A vector of eight doubles, which fills one cache line, and one register or a few.

use super::instructions::vectorized;
use bytemuck::{Pod, Zeroable};
use pulp::Simd;

pub const LANES: usize = 8;

#[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Vector(pub [f64; LANES]);

/// Applies one of pulp's operations to every register of the operands.
macro_rules! lane_by_lane {
    ($($name:ident($($other:ident),*) $operation:ident),*) => {$(
        #[inline(always)]
        pub fn $name<S: Simd>(mut self, simd: S $(, $other: Self)*) -> Self {
            $(let $other = S::as_simd_f64s(&$other.0).0;)*
            for (_index, value) in S::as_mut_simd_f64s(&mut self.0).0.iter_mut().enumerate() {
                *value = simd.$operation(*value $(, $other[_index])*);
            }
            self
        }
    )*};
}

impl Vector {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Loads the first eight numbers of a slice, which need not be aligned.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        let mut vector = Self::ZERO;
        vector.0.copy_from_slice(&values[..LANES]);
        vector
    }

    /// Enough zero vectors to hold `count` numbers.
    pub fn zeros(count: usize) -> Vec<Self> {
        vec![Self::ZERO; count.div_ceil(LANES)]
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        super::lookahead::prefetch(self);
    }

    /// `then` where `self` is zero or more, and else `otherwise`.
    #[inline(always)]
    pub fn select<S: Simd>(mut self, simd: S, then: Self, otherwise: Self) -> Self {
        let (then, otherwise) = (S::as_simd_f64s(&then.0).0, S::as_simd_f64s(&otherwise.0).0);
        for (index, value) in S::as_mut_simd_f64s(&mut self.0).0.iter_mut().enumerate() {
            let mask = simd.greater_than_or_equal_f64s(*value, simd.splat_f64s(0.0));
            *value = simd.select_f64s(mask, then[index], otherwise[index]);
        }
        self
    }

    lane_by_lane!(
        add(other) add_f64s, sub(other) sub_f64s, mul(other) mul_f64s, div(other) div_f64s,
        min(other) min_f64s, max(other) max_f64s, abs() abs_f64s, sqrt() sqrt_f64s,
        mul_add(factor, term) mul_add_e_f64s
    );
}

/// Equally spaced elements of a slice: `count` lines, of which line `l` has its point `i` at `l * gap + i * stride`.
#[derive(Debug, Clone, Copy)]
pub struct Lines {
    pub count: usize,
    pub gap: usize,
    pub stride: usize,
}

impl Lines {
    /// Calls `visit` on blocks of an array of several dimensions, which together cover every line of `nodes` points
    /// that are `stride` apart.
    pub fn each(data: &mut [Vector], nodes: usize, stride: usize, mut visit: impl FnMut(&mut [Vector], Self)) {
        if stride == 1 {
            return visit(data, Self { count: data.len() / nodes, gap: nodes, stride });
        }
        data.chunks_mut(stride * nodes).for_each(|block| visit(block, Self { count: stride, gap: 1, stride }));
    }
}

/// The numbers of some vectors as one slice.
#[inline(always)]
pub fn flat(lanes: &[Vector]) -> &[f64] {
    bytemuck::cast_slice(lanes)
}

#[inline(always)]
pub fn flat_mut(lanes: &mut [Vector]) -> &mut [f64] {
    bytemuck::cast_slice_mut(lanes)
}

/// Whether 32 vectors fit in the registers.
pub const fn has_wide_registers<S: Simd>() -> bool {
    S::REGISTER_COUNT * S::F64_LANES >= 32 * LANES
}

/// `sum += weight * term`, for a term in either precision.
pub fn add_scaled(sum: &mut [Vector], weight: f64, term: &[impl Copy + Into<f64>]) {
    let pairs = flat_mut(sum).iter_mut().zip(term);
    vectorized!(pairs.for_each(move |(sum, &term)| *sum += weight * term.into()));
}
