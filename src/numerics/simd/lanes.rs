//! One arithmetic for a plain number and for eight numbers side by side, so that a kernel is written once.

use super::instructions::dispatch;
use super::vector::{LANES, Vector};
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

/// Runs `work` with the chosen instruction set.
pub fn with_lanes<W: WithLanes>(work: W) -> W::Output {
    struct Widest<W>(W);
    impl<W: WithLanes> pulp::WithSimd for Widest<W> {
        type Output = W::Output;
        fn with_simd<S: Simd>(self, simd: S) -> W::Output {
            if const { S::IS_SCALAR } { self.0.run(0.0) } else { self.0.run(Wide { vector: Vector::ZERO, simd }) }
        }
    }
    dispatch(Widest(work))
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

/// A vector with the proof that its instruction set is there.
#[derive(Clone, Copy)]
struct Wide<S> {
    vector: Vector,
    simd: S,
}

/// Methods that are those of the vector.
macro_rules! forward {
    ($($method:ident($($other:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)*) -> Self {
            Self { vector: self.vector.$method(self.simd $(, $other.vector)*), ..self }
        }
    )*};
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Simd> $name for Wide<S> {
            type Output = Self;
            forward!($method(other));
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Mul<f64> for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * self.splat(factor)
    }
}

impl<S: Simd> Lanes for Wide<S> {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self { vector: Vector::splat(value), simd: self.simd }
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        &self.vector.0
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.vector.0
    }
    forward!(mul_add(factor, term), min(other), max(other), abs(), sqrt());
    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.simd.vectorize(kernel)
    }
}
