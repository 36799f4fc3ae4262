//! The twisted convolution Im[conj(w) (T * w f)] of a real cube f, for a plane wave w and a kernel T that is real and
//! even along each axis.
//!
//! About the cube's centre, f falls into eight parts that are even or odd along each axis, and T keeps them apart. So
//! the padded transform along an axis is a short sum of cosines or of sines, whose even and odd terms give two
//! frequencies at once, and along the last axis the convolution is summed as it stands. That is more arithmetic than
//! pruned FFTs need, but it has no transposes and runs near the processor's peak.

mod mirror;
mod transform;

use crate::numerics::simd::{LANES, Lookahead, Simd, Vector, WithSimd, dispatch, has_wide_registers};
use mirror::Mirror;
use ndarray::{Array2, Array3};
use num_complex::Complex64;
use std::f64::consts::PI;
use transform::{BEAT, ROWS, Transform};

/// Eight offsets along the last axis: the real and imaginary part of what is even along it, then of what is odd.
type Quad = [Vector; 4];
/// One for each of even-even, even-odd, odd-even and odd-odd along the first two axes.
const SECTORS: usize = 4;

/// For cubes whose first plane along each axis, which has no mirror image, counts as zero and is left alone.
pub struct Twisted {
    side: usize,
    /// The offsets from the centre, rounded up to whole vectors. There are twice as many frequencies.
    half: usize,
    /// Cosines and sines.
    transforms: [Transform; 2],
    /// T, transformed along its first two axes, at the offsets from `-half` to `2 half` along the last.
    lines: Vec<f64>,
}

#[derive(Default)]
pub struct TwistedWork {
    slabs: Vec<Quad>,
    sheet: Vec<Quad>,
    lines: Vec<Quad>,
    butterflies: Vec<Quad>,
}

impl Twisted {
    /// `kernel` holds T at the offsets that are not negative.
    pub fn new(kernel: &Array3<f64>) -> Self {
        let side = kernel.dim().0;
        let half = Self::half(side);
        let angle = |m: usize, j: usize| PI * ((2 * m + 1) * j % (8 * half)) as f64 / (4 * half) as f64;
        let transform = |wave: fn(f64) -> f64| Transform::new(half, |m, j| wave(angle(m, j)));
        let cosines = Array2::from_shape_fn((2 * half, side), |(m, j)| {
            angle(m, j).cos() * if j == 0 { 0.5 } else { 1.0 } / half as f64
        });
        let sheets: Vec<Array2<f64>> =
            kernel.axis_iter(ndarray::Axis(2)).map(|sheet| cosines.dot(&sheet.t()).dot(&cosines.t()) / 2.0).collect();
        let line = |modes: (usize, usize)| {
            let sheets = &sheets;
            (0..3 * half).map(move |at| sheets.get(at.abs_diff(half)).map_or(0.0, |sheet| sheet[modes]))
        };
        let lines = ndarray::indices((2 * half, 2 * half)).into_iter().flat_map(line).collect();
        Self { side, half, transforms: [transform(f64::cos), transform(f64::sin)], lines }
    }

    fn half(side: usize) -> usize {
        side.div_ceil(2).next_multiple_of(LANES)
    }

    /// The multiplications and additions for one cube, counted in pairs.
    pub fn cost(side: usize) -> f64 {
        160.0 * (Self::half(side) as f64).powi(4)
    }

    /// Adds `scale` times the result to `change`. From one point to the next along each axis, w turns by `angles`.
    pub fn add(&self, angles: [f64; 3], scale: f64, cube: &[f64], change: &mut [f64], work: &mut TwistedWork) {
        let waves = angles.map(|angle| (0..self.half).map(|j| Complex64::cis(angle * j as f64)).collect());
        dispatch(Pass { plan: self, waves, scale, cube, change, work });
    }

    /// The index at `offset` above or below the centre, if that point takes part.
    #[inline(always)]
    fn index(&self, offset: usize, below: bool) -> Option<usize> {
        let centre = self.side / 2;
        match below {
            false => (centre + offset < self.side).then_some(centre + offset),
            true => (1..centre).contains(&offset).then(|| centre - offset),
        }
    }

    #[inline(always)]
    fn want_sheets(&self, ahead: &mut Lookahead, cube: &[f64], offset: usize) {
        for (stream, below) in [false, true].into_iter().enumerate() {
            ahead.want(stream, cube, self.index(offset, below).unwrap_or(self.side), self.side * self.side);
        }
    }

    /// The start of the row on one of the four sides of the centre.
    ///
    /// The axis that is transformed first is the cube's middle one, whose rows lie close together.
    #[inline(always)]
    fn row(&self, [first, second]: [usize; 2], quadrant: usize) -> Option<usize> {
        Some((self.index(second, quadrant % 2 == 1)? * self.side + self.index(first, quadrant >= 2)?) * self.side)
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

/// How many vectors of a quad to take at a time, so that four rows of sums fill half of the registers.
#[inline(always)]
const fn width<S: Simd>() -> usize {
    if has_wide_registers::<S>() { 4 } else { 1 }
}

#[inline(always)]
fn butterfly<S: Simd>(simd: S, a: &Quad, b: &Quad) -> [Quad; 2] {
    let mut both = [*a; 2];
    for i in 0..4 {
        (both[0][i], both[1][i]) = (a[i].add(simd, b[i]), a[i].sub(simd, b[i]));
    }
    both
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
