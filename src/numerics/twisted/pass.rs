//! One twisted convolution.

use super::spectrum::SharedSeries;
use super::spectrum::Twisted;
use crate::numerics::fourier::{ModeFactors, Split};
use crate::numerics::simd::{Float, Register, Simd, Vector, WithSimd, dispatch, transpose};

/// Half a page between two arrays keeps a pass from one to the other out of its own cache sets.
const SKEW: usize = 2048 / size_of::<Split>();
const BOTH: &[[usize; 2]] = &[[0, 0], [1, 1]];

/// Scratch space and cached series, which must be used with one kernel only.
#[derive(Default)]
pub struct TwistedWork {
    room: Vec<Split>,
    shared: SharedSeries,
}

impl<T: Float> Twisted<T> {
    /// Adds `scale` times the twisted convolution of `cube` to `change`. `angles` is the wave vector a: the angle by
    /// which w turns from one point to the next along each axis.
    ///
    /// It is about a third faster if only the last angle has changed since the call before.
    pub fn add(&self, angles: [f64; 3], scale: f64, cube: &[f64], change: &mut [f64], work: &mut TwistedWork) {
        self.convolve(angles, work, &|values| self.load(cube, values));
        self.unload(&work.room[..self.kernel.len()], scale, change);
    }

    /// Replaces a cube, whose entries lie at `places` in `numbers`, by `kept` times itself plus `scale` times its
    /// twisted convolution.
    ///
    /// The `places` of the first plane along each axis must point to a zero, which may be overwritten.
    pub fn replace(
        &self,
        angles: [f64; 3],
        [kept, scale]: [f64; 2],
        numbers: &mut [T],
        places: &[u32],
        work: &mut TwistedWork,
    ) {
        self.convolve(angles, work, &|values| self.load_from(numbers, places, values));
        self.unload_to(&work.room[..self.kernel.len()], [kept, scale], numbers, places);
    }

    /// Convolves the cube that `load` writes, and leaves the result at the start of `work.room`.
    fn convolve(&self, angles: [f64; 3], work: &mut TwistedWork, load: &dyn Fn(&mut [Split])) {
        let (area, TwistedWork { room, shared }) = (self.area(), work);
        let sizes = [self.kernel.len(), area, area, area, area];
        room.resize(sizes.iter().map(|size| size + SKEW).sum(), [Vector::ZERO; 2]);
        let mut rest = &mut room[..];
        let [values, spare, turned, spare_turned, factors] =
            sizes.map(|size| &mut rest.split_off_mut(..size + SKEW).unwrap_or_default()[..size]);
        self.share([angles[0], angles[1]], shared, spare);
        let weights = self.weights(angles[2], [1.0, 0.0], [0.0, -1.0]);

        load(values);
        self.fourier.forward(values);
        for (first, sheet) in values.chunks_exact_mut(area).enumerate() {
            self.fourier.in_both_signs(sheet, spare, |opposite, modes| {
                self.series(&weights, &shared.second[(2 * first + usize::from(!opposite)) * area..], factors);
                self.turn(modes, turned, BOTH);
                // With their parts swapped, the modes change the sign of the last frequency too.
                let factors = ModeFactors { values: factors, imaginary: !opposite };
                self.fourier.multiply_both_signs(turned, spare_turned, factors);
                self.turn(turned, modes, BOTH);
            });
        }
        self.fourier.back(values);
    }
}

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
