//! The Fourier transform across a square of elements, which sorts its modes into classes.
//!
//! A class (p, q) holds the modes whose indices have the remainders p and q by the number of elements. To transform
//! real data by complex butterflies, a point (j, l) of an element and its three mirror images are packed into two
//! complex numbers. After the transform, the number at (j, l) has the class (p, q) at (j, l) as its real part, and the
//! opposite class at the opposite point as its imaginary part.

use crate::numerics::fourier::{Phasor, Split, butterfly};
use crate::numerics::simd::{Register, Simd, Vector, WithSimd, dispatch};

/// The numbers of elements for which there is a transform.
pub const COUNTS: [usize; 5] = [3, 4, 5, 6, 8];

/// The transform across the elements. It works in place, so that each class takes the place of an element.
pub struct Sorting<'a> {
    /// The number of points of an element along each axis.
    pub points: usize,
    pub values: &'a mut [Vector],
    pub stride: usize,
    /// Scratch space for one j after the transform along one axis, indexed by l and by the two elements or classes.
    pub halfway: &'a mut [Split],
}

impl Sorting<'_> {
    /// Transforms across `count` by `count` elements. With `BACK`, the classes must hold the real part of their modes
    /// less the imaginary part, and not the sum of the two.
    pub fn run<const BACK: bool>(self, count: usize) {
        match count {
            3 => dispatch(Across::<3, BACK>(self)),
            4 => dispatch(Across::<4, BACK>(self)),
            5 => dispatch(Across::<5, BACK>(self)),
            6 => dispatch(Across::<6, BACK>(self)),
            _ => dispatch(Across::<8, BACK>(self)),
        }
    }

    /// Transforms along the first axis, between the elements and `halfway`.
    #[inline(always)]
    fn first_axis<S: Simd, const COUNT: usize, const BACK: bool>(&mut self, simd: S, j: usize) {
        let Self { points, ref mut values, stride, ref mut halfway } = *self;
        let (last, squares) = (points - 1, halfway.as_chunks_mut::<COUNT>().0.as_chunks_mut::<COUNT>().0);
        for (s, l) in (0..COUNT).flat_map(|s| (0..points.div_ceil(2)).map(move |l| (s, l))) {
            let corners = [(j, l), (j, last - l), (last - j, l), (last - j, last - l)];
            let place =
                |r: usize, corner: usize| (r * points + corners[corner].0) * stride + s * points + corners[corner].1;
            for part in 0..Register::<f64, S>::PARTS {
                let [mut near, mut far] = [[Phasor::splat(simd, [0.0; 2]); COUNT]; 2];
                for r in 0..COUNT {
                    if BACK {
                        near[r] = Phasor::load(simd, &squares[l][r][s], part);
                        far[r] = Phasor::load(simd, &squares[last - l][r][s], part);
                    } else {
                        let mut four = [near[r].re; 4];
                        for (corner, value) in four.iter_mut().enumerate() {
                            *value = Register::load(simd, &values[place(r, corner)], part);
                        }
                        [near[r].im, far[r].im, far[r].re, near[r].re] = reflect(simd, four);
                    }
                }
                butterfly(simd, &mut near);
                butterfly(simd, &mut far);
                for r in 0..COUNT {
                    if BACK {
                        let four = reflect(simd, [near[r].re, far[r].re, far[r].im, near[r].im]);
                        for (corner, value) in four.iter().enumerate() {
                            value.store(&mut values[place(r, corner)], part);
                        }
                    } else {
                        near[r].store(&mut squares[l][r][s], part);
                        far[r].store(&mut squares[last - l][r][s], part);
                    }
                }
            }
        }
    }

    /// Transforms along the second axis, between `halfway` and the classes.
    #[inline(always)]
    fn second_axis<S: Simd, const COUNT: usize, const BACK: bool>(&mut self, simd: S, j: usize) {
        let Self { points, ref mut values, stride, ref mut halfway } = *self;
        let (last, opposite) = (points - 1, |class: usize| (COUNT - class) % COUNT);
        for p in 0..COUNT {
            let (near, far) = ((p * points + j) * stride, (opposite(p) * points + last - j) * stride);
            for (l, square) in halfway.as_chunks_mut::<COUNT>().0.as_chunks_mut::<COUNT>().0.iter_mut().enumerate() {
                let places = |q: usize| [near + q * points + l, far + opposite(q) * points + last - l];
                for part in 0..Register::<f64, S>::PARTS {
                    let mut x = [Phasor::<f64, S>::splat(simd, [0.0; 2]); COUNT];
                    for (q, x) in x.iter_mut().enumerate() {
                        if BACK {
                            x.re = Register::load(simd, &values[places(q)[0]], part);
                            x.im = Register::load(simd, &values[places(q)[1]], part);
                        } else {
                            *x = Phasor::load(simd, &square[p][q], part);
                        }
                    }
                    butterfly(simd, &mut x);
                    for (q, x) in x.iter().enumerate() {
                        if BACK {
                            x.store(&mut square[p][q], part);
                        } else {
                            x.re.store(&mut values[places(q)[0]], part);
                            x.im.store(&mut values[places(q)[1]], part);
                        }
                    }
                }
            }
        }
    }
}

struct Across<'a, const COUNT: usize, const BACK: bool>(Sorting<'a>);

impl<const COUNT: usize, const BACK: bool> WithSimd for Across<'_, COUNT, BACK> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(mut sorting) = self;
        for j in 0..sorting.points.div_ceil(2) {
            if BACK {
                sorting.second_axis::<S, COUNT, BACK>(simd, j);
                sorting.first_axis::<S, COUNT, BACK>(simd, j);
            } else {
                sorting.first_axis::<S, COUNT, BACK>(simd, j);
                sorting.second_axis::<S, COUNT, BACK>(simd, j);
            }
        }
    }
}

/// Replaces each of four numbers by half their sum less that number. This map is its own inverse.
#[inline(always)]
fn reflect<S: Simd>(simd: S, [a, b, c, d]: [Register<f64, S>; 4]) -> [Register<f64, S>; 4] {
    let half = ((a + b) + (c + d)) * Register::splat(simd, 0.5);
    [half - a, half - b, half - c, half - d]
}
