//! One arithmetic for a plain number and for eight numbers side by side, so that a kernel is written once.

use super::instructions::dispatch;
use super::vector::{LANES, Vector};
use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

/// Adding this constant to a number leaves the nearest integer in the lowest bits of the sum.
pub const ROUNDING: f64 = (3_u64 << 51) as f64;

/// The coefficients 1 / n! of the exponential series.
const SERIES: [f64; 14] = {
    let (mut terms, mut n) = ([1.0; 14], 1);
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// A number, or `WIDTH` numbers that are computed side by side, one in each lane of a vector.
pub trait Lanes:
    'static
    + Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Mul<f64, Output = Self>
{
    const WIDTH: usize;

    /// Puts `value` in every lane. The value of `self` is not used: it only proves that the instruction set is
    /// available.
    fn splat(self, value: f64) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    /// `self * factor + term`
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// `then` where `self` is zero or more, and `otherwise` where it is less or not a number.
    fn select(self, then: Self, otherwise: Self) -> Self;
    /// Compiles `kernel`, which must be `#[inline(always)]`, for the instruction set.
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for value in self.lanes_mut() {
            *value = function(*value);
        }
        self
    }

    /// Loads the first `WIDTH` numbers of a slice, which need not be aligned.
    #[inline(always)]
    fn load(mut self, values: &[f64]) -> Self {
        self.lanes_mut().copy_from_slice(&values[..Self::WIDTH]);
        self
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..Self::WIDTH].copy_from_slice(self.lanes());
    }

    /// The exponential of the number clamped to the range from -700 to 700.
    #[inline(always)]
    fn bounded_exp(self) -> Self {
        // ln 2 in two parts, of which the first has exact multiples.
        const LN_2: [f64; 2] = [0.693_359_375, -2.121_944_400_546_905_8e-4];
        let x = self.max(self.splat(-700.0)).min(self.splat(700.0));
        let rounded = x.mul_add(x.splat(std::f64::consts::LOG2_E), x.splat(ROUNDING));
        let power = rounded - x.splat(ROUNDING);
        let rest = power.mul_add(x.splat(-LN_2[1]), power.mul_add(x.splat(-LN_2[0]), x));
        // The even and the odd terms of the series do not wait for each other.
        let (square, mut even, mut odd) = (rest * rest, x.splat(0.0), x.splat(0.0));
        for n in (0..SERIES.len() / 2).rev() {
            even = even.mul_add(square, x.splat(SERIES[2 * n]));
            odd = odd.mul_add(square, x.splat(SERIES[2 * n + 1]));
        }
        odd.mul_add(rest, even) * rounded.map(|rounded| f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52))
    }
}

/// A computation that is generic over plain numbers and vectors.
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
    fn select(self, then: Self, otherwise: Self) -> Self {
        if self >= 0.0 { then } else { otherwise }
    }
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

/// A vector, with the token that proves that its instruction set is available.
#[derive(Clone, Copy)]
struct Wide<S> {
    vector: Vector,
    simd: S,
}

/// Defines methods that forward to those of `Vector`.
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
    forward!(mul_add(factor, term), min(other), max(other), abs(), sqrt(), select(then, otherwise));
    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.simd.vectorize(kernel)
    }
}

#[cfg(test)]
#[test]
fn the_exponential_is_the_standard_librarys() {
    struct Sweep;
    impl WithLanes for Sweep {
        type Output = ();
        fn run<V: Lanes>(self, zero: V) {
            for x in (-2000..2000).map(|n| 0.349 * f64::from(n)) {
                approx::assert_relative_eq!(
                    zero.splat(x).bounded_exp().lanes()[0],
                    x.exp(),
                    max_relative = 1e-15,
                    epsilon = 0.0
                );
            }
            assert!(zero.splat(f64::NEG_INFINITY).bounded_exp().lanes()[0] < 1e-300);
        }
    }
    with_lanes(Sweep);
}
