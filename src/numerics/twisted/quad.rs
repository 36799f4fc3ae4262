//! The vectors that the twisted convolution works on together.

use crate::numerics::simd::{Simd, Vector, has_wide_registers};

/// Eight offsets along the last axis: the real and imaginary part of what is even along it, then of what is odd.
pub type Quad = [Vector; 4];
/// One for each of even-even, even-odd, odd-even and odd-odd along the first two axes.
pub const SECTORS: usize = 4;

/// How many vectors of a quad to take at a time, so that four rows of sums fill half of the registers.
#[inline(always)]
pub const fn width<S: Simd>() -> usize {
    if has_wide_registers::<S>() { 4 } else { 1 }
}

#[inline(always)]
pub fn butterfly<S: Simd>(simd: S, a: &Quad, b: &Quad) -> [Quad; 2] {
    let mut both = [*a; 2];
    for i in 0..4 {
        (both[0][i], both[1][i]) = (a[i].add(simd, b[i]), a[i].sub(simd, b[i]));
    }
    both
}
