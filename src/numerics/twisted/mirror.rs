//! From a cube times a plane wave to its parts that are even or odd about the centre, and back.

use super::plan::Twisted;
use super::quad::{Quad, SECTORS, butterfly};
use crate::numerics::simd::{LANES, Simd, Vector};
use num_complex::Complex64;
use std::array::from_fn;

/// Between the cube and its even and odd parts, at one second offset and eight of the last.
pub struct Mirror<'a> {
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
    pub fn new(plan: &'a Twisted, waves: &'a [Vec<Complex64>; 3], second: usize, chunk: usize) -> Self {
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
    pub fn fold<S: Simd>(&self, simd: S, first: usize, cube: &[f64], sectors: &mut [Quad]) {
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
    pub fn unfold<S: Simd>(&self, simd: S, first: usize, sectors: &[Quad], scale: f64, change: &mut [f64]) {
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
