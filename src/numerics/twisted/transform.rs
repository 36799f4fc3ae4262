//! Sums of cosines or of sines along one axis, from some offsets to twice as many frequencies and back.

use super::quad::{Quad, butterfly, width};
use crate::numerics::simd::{Lookahead, Simd, Vector};
use std::array::from_fn;

/// The rows of one product.
pub const ROWS: usize = 4;
/// The cache lines to ask for with each product, so that a sheet of the cube arrives while the one before is in hand.
pub const BEAT: usize = 4;

/// The weights of even and of odd offsets, in the order in which the products read them.
pub struct Transform {
    forward: [Vec<[f64; ROWS]>; 2],
    back: [Vec<[f64; ROWS]>; 2],
}

impl Transform {
    /// `wave` takes the number of a frequency and an offset.
    pub fn new(half: usize, wave: impl Fn(usize, usize) -> f64) -> Self {
        let table = |rows: usize, terms: usize, weight: &dyn Fn(usize, usize) -> f64| {
            let block = |first| (0..terms).map(move |term| from_fn(|row| weight(first + row, term)));
            (0..rows).step_by(ROWS).flat_map(block).collect()
        };
        Self {
            forward: from_fn(|odd| table(half, half / 2, &|m, j| wave(m, 2 * j + odd))),
            back: from_fn(|odd| table(half / 2, half, &|j, m| wave(m, 2 * j + odd))),
        }
    }

    /// From the offsets in `line` to twice as many frequencies, `stride` apart.
    #[inline(always)]
    pub fn spread<S: Simd>(&self, simd: S, line: &[Quad], modes: &mut [Quad], stride: usize, ahead: &mut Lookahead) {
        let (half, pairs) = (line.len(), line.as_chunks::<2>().0);
        for (block, (even, odd)) in self.forward[0].chunks(half / 2).zip(self.forward[1].chunks(half / 2)).enumerate() {
            ahead.fetch(BEAT);
            let even = product(simd, even, pairs.iter().map(|pair| &pair[0]));
            let odd = product(simd, odd, pairs.iter().map(|pair| &pair[1]));
            for row in 0..ROWS {
                let mode = block * ROWS + row;
                [modes[mode * stride], modes[(2 * half - 1 - mode) * stride]] = butterfly(simd, &even[row], &odd[row]);
            }
        }
    }

    /// And back. `fetch` is told the number of each product before it is made.
    #[inline(always)]
    pub fn collect<S: Simd>(
        &self,
        simd: S,
        modes: &[Quad],
        stride: usize,
        line: &mut [Quad],
        butterflies: &mut [Quad],
        mut fetch: impl FnMut(usize),
    ) {
        let half = line.len();
        for (odd, weights) in self.back.iter().enumerate() {
            let sign = Vector::splat(if odd == 0 { 1.0 } else { -1.0 });
            for (mode, sum) in butterflies.iter_mut().enumerate() {
                let (low, high) = (&modes[mode * stride], &modes[(2 * half - 1 - mode) * stride]);
                for i in 0..4 {
                    sum[i] = high[i].mul_add(simd, sign, low[i]);
                }
            }
            for (block, (weights, offsets)) in
                weights.chunks(half).zip(line.as_chunks_mut::<{ 2 * ROWS }>().0).enumerate()
            {
                fetch(2 * block + odd);
                let sums = product(simd, weights, butterflies.iter());
                for row in 0..ROWS {
                    offsets[2 * row + odd] = sums[row];
                }
            }
        }
    }
}

#[inline(always)]
fn product<'a, S: Simd>(
    simd: S,
    weights: &[[f64; ROWS]],
    terms: impl Iterator<Item = &'a Quad> + Clone,
) -> [Quad; ROWS] {
    let mut all = [[Vector::ZERO; 4]; ROWS];
    for start in (0..4).step_by(width::<S>()) {
        let mut sums = [[Vector::ZERO; 4]; ROWS];
        for (weights, term) in weights.iter().zip(terms.clone()) {
            for row in 0..ROWS {
                for i in 0..width::<S>() {
                    sums[row][i] = term[start + i].mul_add(simd, Vector::splat(weights[row]), sums[row][i]);
                }
            }
        }
        for row in 0..ROWS {
            for i in 0..width::<S>() {
                all[row][start + i] = sums[row][i];
            }
        }
    }
    all
}
