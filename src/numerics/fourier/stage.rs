//! One pass of a fast Fourier transform down the columns of a matrix.

use super::butterfly::{Phasor, Split, butterfly};
use crate::numerics::simd::{Float, Register, Simd, WithSimd, dispatch};

/// A pass that cuts each block of rows into `radix` parts, and combines them by a butterfly.
pub struct FourierPass<'a, T> {
    pub radix: usize,
    /// The twiddle factors: for each block, the multipliers of its `radix` parts. The first of them is 1.
    pub twiddles: &'a [[T; 2]],
    /// The input, if the pass is not in place. Its real and imaginary parts are then swapped, and a backward pass adds
    /// to `result`.
    pub source: Option<&'a [Split]>,
    pub result: &'a mut [Split],
}

/// Real multipliers for a matrix of modes. They are the real parts of `values`, or with `imaginary` its imaginary
/// parts.
#[derive(Clone, Copy, Default)]
pub struct ModeFactors<'a> {
    pub values: &'a [Split],
    pub imaginary: bool,
}

impl<T: Float> FourierPass<'_, T> {
    pub fn forward(self) {
        self.run::<true, false>(ModeFactors::default());
    }

    /// Undoes `forward`, but for a factor of `radix`.
    pub fn back(self) {
        self.run::<false, true>(ModeFactors::default());
    }

    /// The last pass forward, a multiplication and the first pass back, with nothing stored in between.
    pub fn multiply(self, factors: ModeFactors) {
        self.run::<true, true>(factors);
    }

    fn run<const FORWARD: bool, const BACK: bool>(self, factors: ModeFactors) {
        match self.radix {
            2 => dispatch(Radix::<T, 2, FORWARD, BACK>(self, factors)),
            3 => dispatch(Radix::<T, 3, FORWARD, BACK>(self, factors)),
            4 => dispatch(Radix::<T, 4, FORWARD, BACK>(self, factors)),
            5 => dispatch(Radix::<T, 5, FORWARD, BACK>(self, factors)),
            _ => dispatch(Radix::<T, 8, FORWARD, BACK>(self, factors)),
        }
    }
}

struct Radix<'a, 'b, T, const RADIX: usize, const FORWARD: bool, const BACK: bool>(FourierPass<'a, T>, ModeFactors<'b>);

impl<T: Float, const RADIX: usize, const FORWARD: bool, const BACK: bool> WithSimd
    for Radix<'_, '_, T, RADIX, FORWARD, BACK>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(FourierPass { twiddles, source, result, .. }, factors) = self;
        let (span, swaps) = (result.len() / twiddles.len(), usize::from(source.is_some()));
        for (block, twiddles) in twiddles.as_chunks::<RADIX>().0.iter().enumerate() {
            let rows = block * RADIX * span..(block + 1) * RADIX * span;
            let values = if FORWARD && BACK { &factors.values[rows.clone()] } else { &[] };
            let (source, result) = (source.map(|source| &source[rows.clone()]), &mut result[rows]);
            let mut turns = [Phasor::splat(simd, twiddles[0]); RADIX];
            for j in 1..RADIX {
                turns[j] = Phasor::splat(simd, twiddles[j]);
            }
            for column in 0..span {
                for part in 0..Register::<T, S>::PARTS {
                    let (from, mut x) = (source.unwrap_or(result), turns);
                    for j in 0..RADIX {
                        // Between two swaps, the butterfly and the twiddles act as their conjugates.
                        let (split, re) = (&from[j * span + column], if FORWARD { swaps } else { 1 });
                        (x[j].re, x[j].im) =
                            (Register::load(simd, &split[re], part), Register::load(simd, &split[1 - re], part));
                        if FORWARD && j > 0 {
                            x[j] = x[j].times(turns[j]);
                        }
                    }
                    butterfly(simd, &mut x);
                    if FORWARD && BACK {
                        for j in 0..RADIX {
                            let factor = &values[j * span + column][usize::from(factors.imaginary)];
                            x[j] = x[j].swapped().scaled(Register::load(simd, factor, part));
                        }
                        butterfly(simd, &mut x);
                    }
                    for j in 0..RADIX {
                        let to = &mut result[j * span + column];
                        if BACK && j > 0 {
                            x[j] = x[j].times(turns[j]);
                        }
                        if FORWARD && !BACK {
                            x[j].store(to, part);
                        } else if FORWARD || source.is_none() {
                            x[j].swapped().store(to, part);
                        } else {
                            (x[j] + Phasor::load(simd, to, part)).store(to, part);
                        }
                    }
                }
            }
        }
    }
}
