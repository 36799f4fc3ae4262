//! The copies between a real cube and the padded complex cube that is transformed.

use super::spectrum::Twisted;
use crate::numerics::fourier::Split;
use crate::numerics::simd::{Float, LANES, Vector, vectorized};
use bytemuck::{cast_slice, cast_slice_mut};

/// The factor by which f is scaled up, so that its tails do not become subnormal in single precision, which can be
/// slow.
const LIFT: f64 = (1_u64 << 60) as f64;

impl<T: Float> Twisted<T> {
    /// The index in the real cube at which a row of the padded cube starts, or `None` if the row holds only zeros.
    #[inline(always)]
    fn start(&self, [first, second]: [usize; 2]) -> Option<usize> {
        let held = 1..self.side;
        (held.contains(&first) && held.contains(&second)).then(|| (first * self.side + second) * self.side)
    }

    /// Makes `cube` the real part of `values`.
    pub(super) fn load(&self, cube: &[f64], values: &mut [Split]) {
        let (side, length, width) = (self.side, self.length, self.length / T::LANES);
        vectorized!(for (first, sheet) in values.chunks_exact_mut(length * width).enumerate() {
            for (second, splits) in sheet.chunks_exact_mut(width).enumerate() {
                let mut row = self.start([first, second]).map_or(&cube[..0], |start| &cube[start..][..side]);
                for [re, im] in &mut *splits {
                    *im = Vector::ZERO;
                    for numbers in cast_slice_mut::<_, T>(&mut re.0).as_chunks_mut::<LANES>().0 {
                        let mut next = [0.0; LANES];
                        match row.split_first_chunk() {
                            Some((whole, rest)) => (next, row) = (*whole, rest),
                            None => next.iter_mut().zip(std::mem::take(&mut row)).for_each(|(to, from)| *to = *from),
                        }
                        (0..LANES).for_each(|lane| numbers[lane] = T::narrow(LIFT * next[lane]));
                    }
                }
                cast_slice_mut(&mut splits[0][0].0)[0] = T::narrow(0.0);
            }
        });
    }

    /// Adds `scale` times the imaginary part of `values` to `change`.
    pub(super) fn unload(&self, values: &[Split], scale: f64, change: &mut [f64]) {
        let (side, length, width) = (self.side, self.length, self.length / T::LANES);
        let scale = scale / LIFT;
        vectorized!(for (first, sheet) in values.chunks_exact(length * width).enumerate() {
            for (second, splits) in sheet.chunks_exact(width).enumerate() {
                let Some(start) = self.start([first, second]) else { continue };
                let (kept, (whole, rest)) = (change[start], change[start..][..side].as_chunks_mut::<LANES>());
                let terms = |chunk: usize| {
                    let [_, im] = &splits[chunk * LANES / T::LANES];
                    cast_slice::<_, T>(&im.0).as_chunks::<LANES>().0[chunk % (T::LANES / LANES)]
                };
                for (chunk, sums) in whole.iter_mut().enumerate() {
                    let terms = terms(chunk);
                    (0..LANES).for_each(|lane| sums[lane] += scale * terms[lane].into());
                }
                rest.iter_mut().enumerate().for_each(|(lane, sum)| *sum += scale * terms(side / LANES)[lane].into());
                change[start] = kept;
            }
        });
    }

    /// `load` for a cube whose entries lie at `places`.
    pub(super) fn load_from(&self, numbers: &[T], places: &[u32], values: &mut [Split]) {
        let (side, length, lift) = (self.side, self.length, T::narrow(LIFT));
        vectorized!(for (row, splits) in values.chunks_exact_mut(length / T::LANES).enumerate() {
            splits.fill([Vector::ZERO; 2]);
            let Some(start) = self.start([row / length, row % length]) else { continue };
            for ([re, _], places) in splits.iter_mut().zip(places[start..][..side].chunks(T::LANES)) {
                let lanes = cast_slice_mut(&mut re.0).iter_mut().zip(places);
                lanes.for_each(|(value, &place)| *value = lift * numbers[place as usize]);
            }
        });
    }

    /// Replaces each number at `places` by `kept` times itself plus `scale` times the imaginary part of `values`.
    pub(super) fn unload_to(&self, values: &[Split], [kept, scale]: [f64; 2], numbers: &mut [T], places: &[u32]) {
        let (side, length, kept, scale) = (self.side, self.length, T::narrow(kept), T::narrow(scale / LIFT));
        for (row, splits) in values.chunks_exact(length / T::LANES).enumerate() {
            let Some(start) = self.start([row / length, row % length]) else { continue };
            for ([_, im], places) in splits.iter().zip(places[start..][..side].chunks(T::LANES)) {
                for (&term, &place) in cast_slice::<_, T>(&im.0).iter().zip(places) {
                    numbers[place as usize] = kept * numbers[place as usize] + scale * term;
                }
            }
        }
    }
}
