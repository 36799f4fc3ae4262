//! One arithmetic for a plain number and for eight numbers side by side, so that a kernel is written once.

use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

pub trait Lanes:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Mul<f64, Output = Self>
{
    const WIDTH: usize;

    /// `value` in every lane. `self` only vouches for the instruction set.
    fn splat(self, value: f64) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    /// `self * factor + term`
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// Compiles `kernel`, which must be `#[inline(always)]`, for the instruction set.
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for value in self.lanes_mut() {
            *value = function(*value);
        }
        self
    }
}

/// Work that can be done on either kind of number.
pub trait WithLanes {
    type Output;
    fn run<V: Lanes>(self, zero: V) -> Self::Output;
}

/// Runs `work` with the widest instruction set that this processor has.
pub fn dispatch<W: WithLanes>(work: W) -> W::Output {
    struct Widest<W>(W);
    impl<W: WithLanes> pulp::WithSimd for Widest<W> {
        type Output = W::Output;
        fn with_simd<S: Simd>(self, simd: S) -> W::Output {
            if const { S::IS_SCALAR } { self.0.run(0.0) } else { self.0.run(Wide { values: [0.0; 8], simd }) }
        }
    }
    pulp::Arch::new().dispatch(Widest(work))
}

impl Lanes for f64 {
    const WIDTH: usize = 1;

    fn splat(self, value: f64) -> Self {
        value
    }
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn min(self, other: Self) -> Self {
        f64::min(self, other)
    }
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    fn abs(self) -> Self {
        f64::abs(self)
    }
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

/// A cache line of numbers: one AVX-512 register, two of AVX2 or four of NEON.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Wide<S> {
    values: [f64; 8],
    simd: S,
}

/// Applies one of pulp's operations to every register of the operands.
macro_rules! each_register {
    ($operation:ident, $first:expr $(, $other:ident)*) => {{
        let mut result = $first;
        let simd = result.simd;
        for (_index, register) in S::as_mut_simd_f64s(&mut result.values).0.iter_mut().enumerate() {
            *register = simd.$operation(*register $(, S::as_simd_f64s(&$other.values).0[_index])*);
        }
        result
    }};
}

macro_rules! operators {
    ($($name:ident $method:ident $operation:ident),*) => {$(
        impl<S: Simd> $name for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_register!($operation, self, other)
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Mul<f64> for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * self.splat(factor)
    }
}

impl<S: Simd> Lanes for Wide<S> {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self { values: [value; 8], simd: self.simd }
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        &self.values
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        each_register!(mul_add_e_f64s, self, factor, term)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        each_register!(min_f64s, self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        each_register!(max_f64s, self, other)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        each_register!(abs_f64s, self)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        each_register!(sqrt_f64s, self)
    }
    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.simd.vectorize(kernel)
    }
}
