//! The tables of the twisted convolution for one kernel, and the places in its cube.

use super::transform::Transform;
use crate::numerics::simd::{LANES, Lookahead};
use ndarray::{Array2, Array3};
use std::f64::consts::PI;

/// For cubes whose first plane along each axis, which has no mirror image, counts as zero and is left alone.
pub struct Twisted {
    pub(super) side: usize,
    /// The offsets from the centre, rounded up to whole vectors. There are twice as many frequencies.
    pub(super) half: usize,
    /// Cosines and sines.
    pub(super) transforms: [Transform; 2],
    /// T, transformed along its first two axes, at the offsets from `-half` to `2 half` along the last.
    pub(super) lines: Vec<f64>,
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

    /// The index at `offset` above or below the centre, if that point takes part.
    #[inline(always)]
    pub(super) fn index(&self, offset: usize, below: bool) -> Option<usize> {
        let centre = self.side / 2;
        match below {
            false => (centre + offset < self.side).then_some(centre + offset),
            true => (1..centre).contains(&offset).then(|| centre - offset),
        }
    }

    #[inline(always)]
    pub(super) fn want_sheets(&self, ahead: &mut Lookahead, cube: &[f64], offset: usize) {
        for (stream, below) in [false, true].into_iter().enumerate() {
            ahead.want(stream, cube, self.index(offset, below).unwrap_or(self.side), self.side * self.side);
        }
    }

    /// The start of the row on one of the four sides of the centre.
    ///
    /// The axis that is transformed first is the cube's middle one, whose rows lie close together.
    #[inline(always)]
    pub(super) fn row(&self, [first, second]: [usize; 2], quadrant: usize) -> Option<usize> {
        Some((self.index(second, quadrant % 2 == 1)? * self.side + self.index(first, quadrant >= 2)?) * self.side)
    }
}
