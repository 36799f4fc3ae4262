//! The discrete Fourier transforms of a few points, in registers.

use crate::numerics::simd::{Float, Register, Simd, Vector};
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Sub};

/// A complex number in each lane: the real parts, and the imaginary parts.
pub type Split = [Vector; 2];

/// The part of a `Split` that fits one register for the real parts and one for the imaginary parts.
#[derive(Clone, Copy)]
pub struct Phasor<T: Float, S: Simd> {
    pub re: Register<T, S>,
    pub im: Register<T, S>,
}

impl<T: Float, S: Simd> Phasor<T, S> {
    #[inline(always)]
    pub fn splat(simd: S, [re, im]: [T; 2]) -> Self {
        Self { re: Register::splat(simd, re), im: Register::splat(simd, im) }
    }

    #[inline(always)]
    pub fn load(simd: S, [re, im]: &Split, part: usize) -> Self {
        Self { re: Register::load(simd, re, part), im: Register::load(simd, im, part) }
    }

    #[inline(always)]
    pub fn store(self, [re, im]: &mut Split, part: usize) {
        self.re.store(re, part);
        self.im.store(im, part);
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { re: (self.re * other.re).minus(self.im, other.im), im: (self.re * other.im).plus(self.im, other.re) }
    }

    #[inline(always)]
    pub fn scaled(self, factor: Register<T, S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// Exchanges the real and imaginary parts, which gives i times the conjugate. Between two such swaps, a transform
    /// or a factor acts as its conjugate.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    /// `self + factor * other`
    #[inline(always)]
    fn plus(self, factor: Register<T, S>, other: Self) -> Self {
        Self { re: self.re.plus(factor, other.re), im: self.im.plus(factor, other.im) }
    }

    /// `self - i other` and `self + i other`
    #[inline(always)]
    fn crossed(self, other: Self) -> [Self; 2] {
        [
            Self { re: self.re + other.im, im: self.im - other.re },
            Self { re: self.re - other.im, im: self.im + other.re },
        ]
    }
}

impl<T: Float, S: Simd> Add for Phasor<T, S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<T: Float, S: Simd> Sub for Phasor<T, S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

/// The radices of the passes of a long transform, from the most efficient to the least.
pub const RADICES: [usize; 5] = [8, 4, 5, 3, 2];

/// Replaces x[m] by the sum of x[j] exp(-2 pi i j m / RADIX), for one of `RADICES` or 6.
#[inline(always)]
pub fn butterfly<T: Float, S: Simd, const RADIX: usize>(simd: S, x: &mut [Phasor<T, S>; RADIX]) {
    let x = &mut x[..];
    if const { RADIX == 2 } {
        (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]);
    } else if const { RADIX == 3 } {
        [x[0], x[1], x[2]] = three(simd, [x[0], x[1], x[2]]);
    } else if const { RADIX == 4 } {
        [x[0], x[1], x[2], x[3]] = four([x[0], x[1], x[2], x[3]]);
    } else if const { RADIX == 5 } {
        let cosines = [(5_f64.sqrt() - 1.0) / 4.0, -(5_f64.sqrt() + 1.0) / 4.0];
        let sines = [(1.0 - cosines[0] * cosines[0]).sqrt(), (1.0 - cosines[1] * cosines[1]).sqrt()];
        let (near, far) = (constant(simd, cosines[0]), constant(simd, cosines[1]));
        let (a, b, c, d) = (x[1] + x[4], x[2] + x[3], x[1] - x[4], x[2] - x[3]);
        let first = c.scaled(constant(simd, sines[0])).plus(constant(simd, sines[1]), d);
        let second = c.scaled(constant(simd, sines[1])).plus(constant(simd, -sines[0]), d);
        [x[1], x[4]] = x[0].plus(near, a).plus(far, b).crossed(first);
        [x[2], x[3]] = x[0].plus(far, a).plus(near, b).crossed(second);
        x[0] = x[0] + a + b;
    } else if const { RADIX == 6 } {
        let sums = three(simd, [x[0] + x[3], x[2] + x[5], x[4] + x[1]]);
        [x[3], x[1], x[5]] = three(simd, [x[0] - x[3], x[2] - x[5], x[4] - x[1]]);
        [x[0], x[4], x[2]] = sums;
    } else {
        let (even, odd) = (four([x[0], x[2], x[4], x[6]]), four([x[1], x[3], x[5], x[7]]));
        let ([first, _], [_, third]) = (odd[1].crossed(odd[1]), odd[3].crossed(odd[3]));
        let (rising, falling) = (constant(simd, FRAC_1_SQRT_2), constant(simd, -FRAC_1_SQRT_2));
        (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
        (x[1], x[5]) = (even[1].plus(rising, first), even[1].plus(falling, first));
        [x[2], x[6]] = even[2].crossed(odd[2]);
        (x[3], x[7]) = (even[3].plus(falling, third), even[3].plus(rising, third));
    }
}

#[inline(always)]
fn three<T: Float, S: Simd>(simd: S, [a, b, c]: [Phasor<T, S>; 3]) -> [Phasor<T, S>; 3] {
    let (sum, difference) = (b + c, (b - c).scaled(constant(simd, 0.75_f64.sqrt())));
    let [first, second] = a.plus(constant(simd, -0.5), sum).crossed(difference);
    [a + sum, first, second]
}

#[inline(always)]
fn four<T: Float, S: Simd>([a, b, c, d]: [Phasor<T, S>; 4]) -> [Phasor<T, S>; 4] {
    let (even, odd, [first, third]) = (a + c, b + d, (a - c).crossed(b - d));
    [even + odd, first, even - odd, third]
}

#[inline(always)]
fn constant<T: Float, S: Simd>(simd: S, value: f64) -> Register<T, S> {
    Register::splat(simd, T::narrow(value))
}
