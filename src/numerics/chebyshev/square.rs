//! The multiplier -i D(m, n) on the Fourier modes of a real function on a square of elements, with one in each lane.
//!
//! From one element to the next, mode m turns by 2 pi m / count. So a Fourier transform across the elements sorts the
//! modes by their remainders (p, q), and each class is a problem of the size of one element. The Hartley form of its
//! modes, the real plus the imaginary part, makes that a real problem. This takes 2 / count of the products that the
//! even and odd parts of the whole square need.

use super::elements::Elements;
use crate::numerics::fourier::{ColumnFourier, Split, radices};
use crate::numerics::product::{Columns, Matrix, Product};
use crate::numerics::simd::{Simd, Vector, WithSimd, dispatch};
use num_complex::Complex64;

pub struct ElementSquare {
    elements: Elements,
    fourier: ColumnFourier<f64>,
    /// In the order of that transform's modes.
    classes: Vec<ModeClass>,
}

/// The modes along one axis that leave one remainder.
struct ModeClass {
    /// The lowest of them, counted from the lowest of all, and their number.
    first: usize,
    modes: usize,
    /// The class of their negatives.
    opposite: usize,
    /// As right factors: from the points of an element to the modes, and back.
    analysis: Matrix,
    synthesis: Matrix,
}

/// D(m, n) = first(m) + second(n) + mutual(m - n). Each table is odd about its middle.
#[derive(Default)]
pub struct OddSymbol {
    pub first: Vec<Vector>,
    pub second: Vec<Vector>,
    pub mutual: Vec<Vector>,
}

#[derive(Default)]
pub struct SquareWork {
    /// By the elements along both axes, and the second point within an element.
    across: Vec<Split>,
    /// One class, transformed along the first axis and along both.
    halfway: Vec<Vector>,
    spectrum: Vec<Vector>,
}

impl ElementSquare {
    /// Whether there is a fast transform across the elements, something to gain by it, and a mode in each class.
    pub fn suits(elements: Elements, highest: usize) -> bool {
        (3..=2 * highest).contains(&elements.count) && radices(elements.count).is_some()
    }

    /// For the modes up to ±`highest`, if it suits them.
    pub fn new(elements: Elements, highest: usize) -> Option<Self> {
        let Elements { count, points, length } = elements;
        let fourier = ColumnFourier::new(&radices(count).filter(|_| Self::suits(elements, highest))?, 0.0);
        let one = Elements { count: 1, points, length: length / count as f64 };
        let (nodes, hartley) = (one.nodes(), |z: Complex64| z.re + z.im);
        let class = |&remainder: &usize| {
            let first = (remainder + highest) % count;
            let y = |m: usize| (m as f64 - highest as f64) * std::f64::consts::TAU / length;
            let ys: Vec<f64> = (first..=2 * highest).step_by(count).map(y).collect();
            let integrals = one.fourier_weights(&ys);
            Some(ModeClass {
                first,
                modes: ys.len(),
                opposite: fourier.modes.iter().position(|other| (other + remainder) % count == 0)?,
                analysis: Matrix::from_fn(points, ys.len(), |j, m| hartley(integrals[m][j])),
                synthesis: Matrix::from_fn(ys.len(), points, |m, j| hartley(Complex64::cis(nodes[j] * ys[m])) / length),
            })
        };
        let classes = fourier.modes.iter().map(class).collect::<Option<_>>()?;
        Some(Self { elements, fourier, classes })
    }

    /// The rows of `values` are `stride` apart.
    pub fn apply(&self, symbol: &OddSymbol, values: &mut [Vector], stride: usize, work: &mut SquareWork) {
        let Elements { count, points, .. } = self.elements;
        work.across.resize(count * count * points, [Vector::ZERO; 2]);
        dispatch(Sorting::<false> { square: self, values, stride, across: &mut work.across });
        for (p, first) in self.classes.iter().enumerate() {
            for (q, second) in self.classes.iter().enumerate() {
                let block = &mut values[(p * stride + q) * points..];
                self.in_class([first, second], symbol, Columns { data: block, stride }, work);
            }
        }
        dispatch(Sorting::<true> { square: self, values, stride, across: &mut work.across });
    }

    /// Multiplies the Hartley modes by D. Since that stands for -i D, it leaves the real part less the imaginary.
    fn in_class(
        &self,
        [first, second]: [&ModeClass; 2],
        symbol: &OddSymbol,
        block: Columns<&mut [Vector]>,
        SquareWork { halfway, spectrum, .. }: &mut SquareWork,
    ) {
        let (Elements { count, points, .. }, [down, across]) = (self.elements, [first.modes, second.modes]);
        halfway.resize(halfway.len().max(points * down.max(across)), Vector::ZERO);
        spectrum.resize(spectrum.len().max(across * down), Vector::ZERO);
        // Each product sums over the axis that runs slowest, and puts its own result last.
        let product = |from: (&[Vector], usize), by: &Matrix, shape, to: (&mut [Vector], usize)| {
            let (left, out) = (Columns { data: from.0, stride: from.1 }, Columns { data: to.0, stride: to.1 });
            Product { out, left, right: by.numbers(), shape, adds: false }.run_transposed();
        };
        product((block.data, block.stride), &first.analysis, [points, points, down], (halfway, down));
        product((halfway, down), &second.analysis, [down, points, across], (spectrum, across));
        dispatch(Weighing { symbol, spectrum: &mut spectrum[..across * down], first, second, count });
        product((spectrum, across), &first.synthesis, [across, down, points], (halfway, points));
        product((halfway, points), &second.synthesis, [points, across, points], (block.data, block.stride));
    }
}

struct Weighing<'a> {
    symbol: &'a OddSymbol,
    spectrum: &'a mut [Vector],
    first: &'a ModeClass,
    second: &'a ModeClass,
    count: usize,
}

impl WithSimd for Weighing<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { symbol, spectrum, first, second, count } = self;
        for (m, modes) in (first.first..).step_by(count).zip(spectrum.chunks_exact_mut(second.modes)) {
            let (own, negated) =
                (symbol.first[m], &symbol.mutual[symbol.mutual.len() / 2 - m..][..symbol.second.len()]);
            for (index, mode) in modes.iter_mut().enumerate() {
                let n = second.first + index * count;
                *mode = mode.mul(simd, symbol.second[n].add(simd, own).sub(simd, negated[n]));
            }
        }
    }
}

/// From the elements to the classes in place, or back.
///
/// A point (j, l) and its three mirror images within an element make two complex numbers. The transform of the one at
/// (j, l) has the class (p, q) at (j, l) as its real part, and the opposite class at the opposite point as the other.
struct Sorting<'a, const BACK: bool> {
    square: &'a ElementSquare,
    values: &'a mut [Vector],
    stride: usize,
    across: &'a mut [Split],
}

impl<const BACK: bool> WithSimd for Sorting<'_, BACK> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { square: ElementSquare { elements, fourier, classes }, values, stride, across } = self;
        let (Elements { count, points, .. }, last) = (*elements, elements.points - 1);
        for j in 0..points.div_ceil(2) {
            let start = |r: usize, s: usize, j: usize| (r * points + j) * stride + s * points;
            for in_classes in [BACK, !BACK] {
                for (r, rows) in across.chunks_exact_mut(count * points).enumerate() {
                    for (s, splits) in rows.chunks_exact_mut(points).enumerate() {
                        let (near, [p, q]) = (start(r, s, j), [r, s].map(|at| classes[at].opposite));
                        let far = if in_classes { start(p, q, last - j) } else { start(r, s, last - j) };
                        if in_classes {
                            for (l, [re, im]) in splits.iter_mut().enumerate() {
                                if BACK {
                                    (*im, *re) = (values[near + l], values[far + last - l]);
                                } else {
                                    (values[near + l], values[far + last - l]) = (*re, *im);
                                }
                            }
                            continue;
                        }
                        for l in 0..points.div_ceil(2) {
                            let places = [near + l, near + last - l, far + l, far + last - l];
                            if BACK {
                                let ([d, a], [c, b]) = (splits[l], splits[last - l]);
                                [values[places[0]], values[places[1]], values[places[2]], values[places[3]]] =
                                    reflect(simd, [a, b, c, d]);
                            } else {
                                let corners =
                                    [values[places[0]], values[places[1]], values[places[2]], values[places[3]]];
                                let [a, b, c, d] = reflect(simd, corners);
                                (splits[l], splits[last - l]) = ([d, a], [c, b]);
                            }
                        }
                    }
                }
                if in_classes == BACK {
                    let transform = if BACK { ColumnFourier::back } else { ColumnFourier::forward };
                    across.chunks_exact_mut(count * points).for_each(|rows| transform(fourier, rows));
                    transform(fourier, across);
                }
            }
        }
    }
}

/// Takes each from half of their sum, which is its own inverse.
#[inline(always)]
fn reflect<S: Simd>(simd: S, [a, b, c, d]: [Vector; 4]) -> [Vector; 4] {
    let half = a.add(simd, b).add(simd, c.add(simd, d)).mul(simd, Vector::splat(0.5));
    [half.sub(simd, a), half.sub(simd, b), half.sub(simd, c), half.sub(simd, d)]
}
