//! The transpose of a sheet, which brings its last axis out of the lanes.

use super::plan::Twisted;
use crate::numerics::fourier::Split;
use crate::numerics::simd::{Float, Register, Simd, WithSimd, dispatch, transpose};

impl<T: Float> Twisted<T> {
    /// Transposes a sheet. Each pair in `halves` names a part of `from`, 0 for real and 1 for imaginary, and the part
    /// of `to` that receives it.
    pub(super) fn turn(&self, from: &[Split], to: &mut [Split], halves: &[[usize; 2]]) {
        dispatch(Turn { plan: self, from, to, halves });
    }
}

struct Turn<'a, T> {
    plan: &'a Twisted<T>,
    from: &'a [Split],
    to: &'a mut [Split],
    halves: &'a [[usize; 2]],
}

impl<T: Float> WithSimd for Turn<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { plan: &Twisted { length, .. }, from, to, halves } = self;
        let width = length / T::LANES;
        for (down, from) in from.chunks_exact(length).enumerate() {
            for (across, to) in to.chunks_exact_mut(length).enumerate() {
                for &[source, target] in halves {
                    transpose::<T, S>(
                        simd,
                        #[inline(always)]
                        |row, part| Register::load(simd, &from[row * width + across][source], part),
                        #[inline(always)]
                        |row, part, register| register.store(&mut to[row * width + down][target], part),
                    );
                }
            }
        }
    }
}
