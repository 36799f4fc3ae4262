//! One twisted convolution.

use super::mirror::Mirror;
use super::plan::Twisted;
use super::quad::{Quad, SECTORS, width};
use super::transform::{BEAT, ROWS};
use crate::numerics::simd::{LANES, Lookahead, Simd, Vector, WithSimd, dispatch};
use num_complex::Complex64;

#[derive(Default)]
pub struct TwistedWork {
    slabs: Vec<Quad>,
    sheet: Vec<Quad>,
    lines: Vec<Quad>,
    butterflies: Vec<Quad>,
}

impl Twisted {
    /// Adds `scale` times the result to `change`. From one point to the next along each axis, w turns by `angles`.
    pub fn add(&self, angles: [f64; 3], scale: f64, cube: &[f64], change: &mut [f64], work: &mut TwistedWork) {
        let waves = angles.map(|angle| (0..self.half).map(|j| Complex64::cis(angle * j as f64)).collect());
        dispatch(Pass { plan: self, waves, scale, cube, change, work });
    }
}

struct Pass<'a> {
    plan: &'a Twisted,
    waves: [Vec<Complex64>; 3],
    scale: f64,
    cube: &'a [f64],
    change: &'a mut [f64],
    work: &'a mut TwistedWork,
}

impl WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { plan, waves, scale, cube, change, work: TwistedWork { slabs, sheet, lines, butterflies } } = self;
        let (half, parts) = (plan.half, plan.half / LANES * SECTORS);
        // By the first frequency, part and second offset; and by the second frequency and part. Odd strides keep the
        // rows of a product out of each other's cache sets.
        let (slab_stride, sheet_stride) = (parts * half + 1, parts + 1);
        slabs.resize(2 * half * slab_stride, [Vector::ZERO; 4]);
        sheet.resize((2 * half + 1) * sheet_stride, [Vector::ZERO; 4]);
        lines.resize(SECTORS * half, [Vector::ZERO; 4]);
        butterflies.resize(half, [Vector::ZERO; 4]);

        let mut ahead = Lookahead::default();
        for (second, chunk) in ndarray::indices((half, half / LANES)) {
            if chunk == 0 {
                plan.want_sheets(&mut ahead, cube, second + 1);
            }
            let mirror = Mirror::new(plan, &waves, second, chunk);
            for first in 0..half {
                mirror.fold(simd, first, cube, &mut lines[first..]);
            }
            for (sector, line) in lines.chunks(half).enumerate() {
                let modes = &mut slabs[(chunk * SECTORS + sector) * half + second..];
                plan.transforms[sector / 2].spread(simd, line, modes, slab_stride, &mut ahead);
            }
        }
        for (first, kernels) in plan.lines.chunks(2 * half * 3 * half).enumerate() {
            ahead.want(0, slabs, first + 1, slab_stride);
            ahead.want(1, &plan.lines, first + 1, kernels.len());
            let slab = &mut slabs[first * slab_stride..][..slab_stride];
            for (part, line) in slab.chunks_exact(half).enumerate() {
                plan.transforms[part % 2].spread(
                    simd,
                    line,
                    &mut sheet[sheet_stride + part..],
                    sheet_stride,
                    &mut ahead,
                );
            }
            for (mode, kernel) in kernels.chunks(3 * half).enumerate() {
                let (to, from) = sheet[mode * sheet_stride..].split_at_mut(sheet_stride);
                ahead.fetch(half / 2);
                convolve(simd, kernel, from[..parts].as_chunks().0, to.as_chunks_mut().0);
            }
            for (part, line) in slab.chunks_exact_mut(half).enumerate() {
                plan.transforms[part % 2].collect(
                    simd,
                    &sheet[part..],
                    sheet_stride,
                    line,
                    butterflies,
                    #[inline(always)]
                    |_| ahead.fetch(BEAT),
                );
            }
        }
        for (second, chunk) in ndarray::indices((half, half / LANES)) {
            if chunk == 0 {
                plan.want_sheets(&mut ahead, change, second + 1);
            }
            for (sector, line) in lines.chunks_mut(half).enumerate() {
                let modes = &slabs[(chunk * SECTORS + sector) * half + second..];
                plan.transforms[sector / 2].collect(
                    simd,
                    modes,
                    slab_stride,
                    line,
                    butterflies,
                    #[inline(always)]
                    |block| {
                        ahead.fetch(BEAT);
                        // The next line's frequencies.
                        for mode in block * 2 * ROWS..(block + 1) * 2 * ROWS {
                            modes.get(mode * slab_stride + half).into_iter().flatten().for_each(Vector::prefetch);
                        }
                    },
                );
            }
            let mirror = Mirror::new(plan, &waves, second, chunk);
            for first in 0..half {
                mirror.unfold(simd, first, &lines[first..], scale, change);
            }
        }
    }
}

/// Along the last axis, where the even part meets T(i - j) + T(i + j) and the odd part their difference.
#[inline(always)]
fn convolve<S: Simd>(simd: S, kernel: &[f64], from: &[[Quad; SECTORS]], to: &mut [[Quad; SECTORS]]) {
    let half = from.len() * LANES;
    for (chunk, to) in to.iter_mut().enumerate() {
        for start in (0..4).step_by(width::<S>()) {
            let mut sums = [[Vector::ZERO; 4]; SECTORS];
            for (other, from) in from.iter().enumerate() {
                let direct = &kernel[half + chunk * LANES - (other + 1) * LANES..][..2 * LANES];
                let mirrored = &kernel[half + (chunk + other) * LANES..][..2 * LANES];
                for lane in 0..LANES {
                    let (a, b) = (Vector::load(&direct[LANES - lane..]), Vector::load(&mirrored[lane..]));
                    for i in 0..width::<S>() {
                        let weights = b.mul_add(simd, Vector::splat(if start + i < 2 { 1.0 } else { -1.0 }), a);
                        for sector in 0..SECTORS {
                            let value = Vector::splat(from[sector][start + i].0[lane]);
                            sums[sector][i] = weights.mul_add(simd, value, sums[sector][i]);
                        }
                    }
                }
            }
            for sector in 0..SECTORS {
                for i in 0..width::<S>() {
                    to[sector][start + i] = sums[sector][i];
                }
            }
        }
    }
}
