//! A single register in either precision, for kernels that keep many numbers in registers at once.
//!
//! In memory, a register is a part of a `Vector`, which holds twice as many numbers in single precision.

use super::vector::Vector;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use pulp::Simd;
use std::ops::{Add, Mul, Sub};

/// `f32` or `f64`.
pub trait Float: Pod + Into<f64> + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// The count of such numbers in a `Vector`.
    const LANES: usize = size_of::<Vector>() / size_of::<Self>();
    type Raw<S: Simd>: Pod;

    /// Rounds a double to this precision.
    fn narrow(value: f64) -> Self;
    fn raw_splat<S: Simd>(simd: S, value: Self) -> Self::Raw<S>;
    fn raw_add<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn raw_sub<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn raw_mul<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn raw_mul_add<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>, c: Self::Raw<S>) -> Self::Raw<S>;
    fn raw_mul_sub<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>, c: Self::Raw<S>) -> Self::Raw<S>;
}

macro_rules! real {
    ($number:ty, $raw:ident, $splat:ident, $($name:ident($($operand:ident),*) $operation:ident),*) => {
        impl Float for $number {
            type Raw<S: Simd> = S::$raw;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn raw_splat<S: Simd>(simd: S, value: Self) -> S::$raw {
                simd.$splat(value)
            }
            $(#[inline(always)]
            fn $name<S: Simd>(simd: S, $($operand: S::$raw),*) -> S::$raw {
                simd.$operation($($operand),*)
            })*
        }
    };
}

real!(f32, f32s, splat_f32s, raw_add(a, b) add_f32s, raw_sub(a, b) sub_f32s, raw_mul(a, b) mul_f32s,
    raw_mul_add(a, b, c) mul_add_e_f32s, raw_mul_sub(a, b, c) negate_mul_add_e_f32s);
real!(f64, f64s, splat_f64s, raw_add(a, b) add_f64s, raw_sub(a, b) sub_f64s, raw_mul(a, b) mul_f64s,
    raw_mul_add(a, b, c) mul_add_e_f64s, raw_mul_sub(a, b, c) negate_mul_add_e_f64s);

#[derive(Clone, Copy)]
pub struct Register<T: Float, S: Simd> {
    pub(super) raw: T::Raw<S>,
    pub(super) simd: S,
}

impl<T: Float, S: Simd> Register<T, S> {
    /// The number of registers in a `Vector`.
    pub const PARTS: usize = size_of::<Vector>() / size_of::<T::Raw<S>>();

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self { raw: T::raw_splat(simd, value), simd }
    }

    #[inline(always)]
    pub fn load(simd: S, vector: &Vector, part: usize) -> Self {
        Self { raw: cast_slice(&vector.0)[part], simd }
    }

    #[inline(always)]
    pub fn store(self, vector: &mut Vector, part: usize) {
        cast_slice_mut(&mut vector.0)[part] = self.raw;
    }

    /// `self + a * b`
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        Self { raw: T::raw_mul_add(self.simd, a.raw, b.raw, self.raw), ..self }
    }

    /// `self - a * b`
    #[inline(always)]
    pub fn minus(self, a: Self, b: Self) -> Self {
        Self { raw: T::raw_mul_sub(self.simd, a.raw, b.raw, self.raw), ..self }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $raw:ident),*) => {$(
        impl<T: Float, S: Simd> $name for Register<T, S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { raw: T::$raw(self.simd, self.raw, other.raw), ..self }
            }
        }
    )*};
}

operators!(Add add raw_add, Sub sub raw_sub, Mul mul raw_mul);
