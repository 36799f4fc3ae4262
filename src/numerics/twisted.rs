//! The twisted convolution Im[conj(w) (T * w f)] of a real cube f, for a plane wave w and a kernel T that is real and
//! even along each axis.
//!
//! About the cube's centre, f falls into eight parts that are even or odd along each axis, and T keeps them apart. So
//! the padded transform along an axis is a short sum of cosines or of sines, whose even and odd terms give two
//! frequencies at once, and along the last axis the convolution is summed as it stands. That is more arithmetic than
//! pruned FFTs need, but it has no transposes and runs near the processor's peak.

use super::vector::{LANES, Vector};
use ndarray::{Array2, Array3};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use std::array::from_fn;
use std::f64::consts::PI;

/// The rows of one product. Their sums fill half of the registers.
const ROWS: usize = 4;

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

/// The weights of even and of odd offsets, in the order in which the products read them.
struct Transform {
    forward: [Vec<[f64; ROWS]>; 2],
    back: [Vec<[f64; ROWS]>; 2],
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
        let transform = |wave: fn(f64) -> f64| {
            let table = |rows: usize, terms: usize, weight: &dyn Fn(usize, usize) -> f64| {
                let block = |first| (0..terms).map(move |term| from_fn(|row| weight(first + row, term)));
                (0..rows).step_by(ROWS).flat_map(block).collect()
            };
            Transform {
                forward: from_fn(|odd| table(half, half / 2, &|m, j| wave(angle(m, 2 * j + odd)))),
                back: from_fn(|odd| table(half / 2, half, &|j, m| wave(angle(m, 2 * j + odd)))),
            }
        };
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
        pulp::Arch::new().dispatch(Pass { plan: self, waves, scale, cube, change, work });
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

        for (second, chunk) in ndarray::indices((half, half / LANES)) {
            let mirror = Mirror::new(plan, &waves, second, chunk);
            for first in 0..half {
                mirror.fold(simd, first, cube, &mut lines[first..]);
            }
            for (sector, line) in lines.chunks(half).enumerate() {
                let modes = &mut slabs[(chunk * SECTORS + sector) * half + second..];
                plan.transforms[sector / 2].spread(simd, line, modes, slab_stride);
            }
        }
        for (slab, kernels) in slabs.chunks_mut(slab_stride).zip(plan.lines.chunks(2 * half * 3 * half)) {
            for (part, line) in slab.chunks_exact(half).enumerate() {
                plan.transforms[part % 2].spread(simd, line, &mut sheet[sheet_stride + part..], sheet_stride);
            }
            for (mode, kernel) in kernels.chunks(3 * half).enumerate() {
                let (to, from) = sheet[mode * sheet_stride..].split_at_mut(sheet_stride);
                convolve(simd, kernel, from[..parts].as_chunks().0, to.as_chunks_mut().0);
            }
            for (part, line) in slab.chunks_exact_mut(half).enumerate() {
                plan.transforms[part % 2].collect(simd, &sheet[part..], sheet_stride, line, butterflies);
            }
        }
        for (second, chunk) in ndarray::indices((half, half / LANES)) {
            for (sector, line) in lines.chunks_mut(half).enumerate() {
                let modes = &slabs[(chunk * SECTORS + sector) * half + second..];
                plan.transforms[sector / 2].collect(simd, modes, slab_stride, line, butterflies);
            }
            let mirror = Mirror::new(plan, &waves, second, chunk);
            for first in 0..half {
                mirror.unfold(simd, first, &lines[first..], scale, change);
            }
        }
    }
}

/// Between the cube and its even and odd parts, at one second offset and eight of the last.
struct Mirror<'a> {
    plan: &'a Twisted,
    first_waves: &'a [Complex64],
    second: usize,
    second_wave: Complex64,
    /// The real and imaginary part of w along the last axis.
    wave: [Vector; 2],
    /// Above the centre and below it: the first lane that takes part, how many do, and the lowest index among them.
    lanes: [[usize; 3]; 2],
}

impl<'a> Mirror<'a> {
    #[inline(always)]
    fn new(plan: &'a Twisted, waves: &'a [Vec<Complex64>; 3], second: usize, chunk: usize) -> Self {
        let last = &waves[2][chunk * LANES..][..LANES];
        let lanes = [false, true].map(|below| {
            let indices = (0..LANES).filter_map(|lane| plan.index(chunk * LANES + lane, below));
            [usize::from(below && chunk == 0), indices.clone().count(), indices.min().unwrap_or(0)]
        });
        let wave = [Vector(from_fn(|lane| last[lane].re)), Vector(from_fn(|lane| last[lane].im))];
        Self { plan, first_waves: &waves[1], second, second_wave: waves[0][second], wave, lanes }
    }

    #[inline(always)]
    fn outer_wave(&self, first: usize, quadrant: usize) -> Complex64 {
        let (a, b) = (self.first_waves[first], self.second_wave);
        (if quadrant >= 2 { a.conj() } else { a }) * if quadrant % 2 == 1 { b.conj() } else { b }
    }

    /// Writes each sector of w f, `half` apart.
    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, first: usize, cube: &[f64], sectors: &mut [Quad]) {
        let mut quadrants = [[Vector::ZERO; 4]; SECTORS];
        for (quadrant, quad) in quadrants.iter_mut().enumerate() {
            let Some(row) = self.plan.row([first, self.second], quadrant) else { continue };
            let [above, below] = [read(&cube[row..], self.lanes[0], false), read(&cube[row..], self.lanes[1], true)];
            let ([cos, sin], outer) = (self.wave, self.outer_wave(first, quadrant));
            let (sum, difference) = (above.add(simd, below), above.sub(simd, below));
            for (odd, (a, b)) in [(sum, difference), (difference, sum)].into_iter().enumerate() {
                [quad[2 * odd], quad[2 * odd + 1]] = turn(simd, [a.mul(simd, cos), b.mul(simd, sin)], outer);
            }
        }
        for (sector, quad) in hadamard(simd, quadrants).into_iter().enumerate() {
            sectors[sector * self.plan.half] = quad;
        }
    }

    #[inline(always)]
    fn unfold<S: Simd>(&self, simd: S, first: usize, sectors: &[Quad], scale: f64, change: &mut [f64]) {
        let half = self.plan.half;
        let quadrants = hadamard(simd, [sectors[0], sectors[half], sectors[2 * half], sectors[3 * half]]);
        for (quadrant, &[a, b, c, d]) in quadrants.iter().enumerate() {
            let Some(row) = self.plan.row([first, self.second], quadrant) else { continue };
            let ([cos, sin], outer) = (self.wave, self.outer_wave(first, quadrant).conj() * scale);
            let (even, odd) = (turn(simd, [a, b], outer), turn(simd, [c, d], outer));
            let shared = even[1].mul(simd, cos).sub(simd, odd[0].mul(simd, sin));
            let opposite = odd[1].mul(simd, cos).sub(simd, even[0].mul(simd, sin));
            add(&mut change[row..], self.lanes[0], false, shared.add(simd, opposite));
            add(&mut change[row..], self.lanes[1], true, shared.sub(simd, opposite));
        }
    }
}

#[inline(always)]
fn read(row: &[f64], [first, count, lowest]: [usize; 3], reversed: bool) -> Vector {
    let mut values = Vector::ZERO;
    match row[lowest..].first_chunk::<LANES>() {
        Some(whole) if count == LANES => values.0 = *whole,
        _ if reversed => values.0[LANES - first - count..][..count].copy_from_slice(&row[lowest..][..count]),
        _ => values.0[..count].copy_from_slice(&row[lowest..][..count]),
    }
    if reversed {
        values.0.reverse();
    }
    values
}

#[inline(always)]
fn add(row: &mut [f64], [first, count, lowest]: [usize; 3], reversed: bool, mut values: Vector) {
    if reversed {
        values.0.reverse();
    }
    let skipped = if reversed { LANES - first - count } else { 0 };
    match row[lowest..].first_chunk_mut::<LANES>() {
        Some(whole) if count == LANES => (0..LANES).for_each(|lane| whole[lane] += values.0[lane]),
        _ => row[lowest..][..count].iter_mut().zip(&values.0[skipped..]).for_each(|(sum, value)| *sum += value),
    }
}

#[inline(always)]
fn turn<S: Simd>(simd: S, [re, im]: [Vector; 2], by: Complex64) -> [Vector; 2] {
    let (cos, sin) = (Vector::splat(by.re), Vector::splat(by.im));
    [re.mul(simd, cos).sub(simd, im.mul(simd, sin)), re.mul_add(simd, sin, im.mul(simd, cos))]
}

/// From the four sides of the centre to the four sectors, or back.
#[inline(always)]
fn hadamard<S: Simd>(simd: S, [a, b, c, d]: [Quad; 4]) -> [Quad; 4] {
    let ([a, b], [c, d]) = (butterfly(simd, &a, &b), butterfly(simd, &c, &d));
    let ([a, c], [b, d]) = (butterfly(simd, &a, &c), butterfly(simd, &b, &d));
    [a, b, c, d]
}

#[inline(always)]
fn butterfly<S: Simd>(simd: S, a: &Quad, b: &Quad) -> [Quad; 2] {
    let mut both = [*a; 2];
    for i in 0..4 {
        (both[0][i], both[1][i]) = (a[i].add(simd, b[i]), a[i].sub(simd, b[i]));
    }
    both
}

impl Transform {
    /// From the offsets in `line` to twice as many frequencies, `stride` apart.
    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, line: &[Quad], modes: &mut [Quad], stride: usize) {
        let (half, pairs) = (line.len(), line.as_chunks::<2>().0);
        for (block, (even, odd)) in self.forward[0].chunks(half / 2).zip(self.forward[1].chunks(half / 2)).enumerate() {
            let even = product(simd, even, pairs.iter().map(|pair| &pair[0]));
            let odd = product(simd, odd, pairs.iter().map(|pair| &pair[1]));
            for row in 0..ROWS {
                let mode = block * ROWS + row;
                [modes[mode * stride], modes[(2 * half - 1 - mode) * stride]] = butterfly(simd, &even[row], &odd[row]);
            }
        }
    }

    #[inline(always)]
    fn collect<S: Simd>(&self, simd: S, modes: &[Quad], stride: usize, line: &mut [Quad], butterflies: &mut [Quad]) {
        let half = line.len();
        for (odd, weights) in self.back.iter().enumerate() {
            let sign = Vector::splat(if odd == 0 { 1.0 } else { -1.0 });
            for (mode, sum) in butterflies.iter_mut().enumerate() {
                let (low, high) = (&modes[mode * stride], &modes[(2 * half - 1 - mode) * stride]);
                for i in 0..4 {
                    sum[i] = high[i].mul_add(simd, sign, low[i]);
                }
            }
            for (weights, offsets) in weights.chunks(half).zip(line.as_chunks_mut::<{ 2 * ROWS }>().0) {
                let sums = product(simd, weights, butterflies.iter());
                for row in 0..ROWS {
                    offsets[2 * row + odd] = sums[row];
                }
            }
        }
    }
}

#[inline(always)]
fn product<'a, S: Simd>(simd: S, weights: &[[f64; ROWS]], terms: impl Iterator<Item = &'a Quad>) -> [Quad; ROWS] {
    let mut sums = [[Vector::ZERO; 4]; ROWS];
    for (weights, term) in weights.iter().zip(terms) {
        for row in 0..ROWS {
            for i in 0..4 {
                sums[row][i] = term[i].mul_add(simd, Vector::splat(weights[row]), sums[row][i]);
            }
        }
    }
    sums
}

/// Along the last axis, where the even part meets T(i - j) + T(i + j) and the odd part their difference.
#[inline(always)]
fn convolve<S: Simd>(simd: S, kernel: &[f64], from: &[[Quad; SECTORS]], to: &mut [[Quad; SECTORS]]) {
    let half = from.len() * LANES;
    for (chunk, to) in to.iter_mut().enumerate() {
        let mut sums = [[Vector::ZERO; 4]; SECTORS];
        for (other, from) in from.iter().enumerate() {
            let direct = &kernel[half + chunk * LANES - (other + 1) * LANES..][..2 * LANES];
            let mirrored = &kernel[half + (chunk + other) * LANES..][..2 * LANES];
            for lane in 0..LANES {
                let (a, b) = (Vector::load(&direct[LANES - lane..]), Vector::load(&mirrored[lane..]));
                let weights = [a.add(simd, b), a.sub(simd, b)];
                for sector in 0..SECTORS {
                    for i in 0..4 {
                        sums[sector][i] =
                            weights[i / 2].mul_add(simd, Vector::splat(from[sector][i].0[lane]), sums[sector][i]);
                    }
                }
            }
        }
        *to = sums;
    }
}
