//! A Fourier multiplier -i D(m, n) on a real function on a square of spectral elements, with one function in each lane.
//!
//! From one element to the next, the mode m turns by 2 pi m / count. A Fourier transform across the elements therefore
//! sorts the modes into classes by their remainders (p, q), and each class is a problem of the size of one element. The
//! Hartley form of the modes, which is the real plus the imaginary part, keeps that problem real. This takes 2 / count
//! of the products that the even and odd parts of the whole square would need.

use super::elements::Elements;
use super::sorting::{COUNTS, Sorting};
use crate::numerics::fourier::Split;
use crate::numerics::product::{Columns, Matrix, Product};
use crate::numerics::simd::{Simd, Vector, WithSimd, dispatch};
use num_complex::Complex64;

pub struct ElementSquare {
    elements: Elements,
    classes: Vec<ModeClass>,
}

/// The modes along one axis whose indices have the same remainder by the number of elements.
struct ModeClass {
    /// The index of the class's lowest mode, counted from the lowest of all modes.
    first: usize,
    modes: usize,
    /// The right factor that takes an element's points to the class's modes. `synthesis` takes them back.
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
    across: Vec<Split>,
    /// One class, transformed along the first axis and along both.
    halfway: Vec<Vector>,
    spectrum: Vec<Vector>,
}

impl ElementSquare {
    /// Whether there is a transform across the elements, and a mode in each class.
    pub fn suits(elements: Elements, highest: usize) -> bool {
        COUNTS.contains(&elements.count) && elements.count <= 2 * highest
    }

    /// Prepares the transforms for the modes from -`highest` to `highest`. `suits` must hold for these arguments.
    pub fn new(elements: Elements, highest: usize) -> Self {
        let Elements { count, points, length } = elements;
        let one = Elements { count: 1, points, length: length / count as f64 };
        let (nodes, hartley) = (one.nodes(), |z: Complex64| z.re + z.im);
        let class = |remainder: usize| {
            let first = (remainder + highest) % count;
            let y = |m: usize| (m as f64 - highest as f64) * std::f64::consts::TAU / length;
            let ys: Vec<f64> = (first..=2 * highest).step_by(count).map(y).collect();
            let integrals = one.fourier_weights(&ys);
            ModeClass {
                first,
                modes: ys.len(),
                analysis: Matrix::from_fn(points, ys.len(), |j, m| hartley(integrals[m][j])),
                synthesis: Matrix::from_fn(ys.len(), points, |m, j| hartley(Complex64::cis(nodes[j] * ys[m])) / length),
            }
        };
        Self { elements, classes: (0..count).map(class).collect() }
    }

    /// Replaces the function `values`, whose rows are `stride` apart, by its product with the multiplier -i D.
    pub fn apply(&self, symbol: &OddSymbol, values: &mut [Vector], stride: usize, work: &mut SquareWork) {
        let Elements { count, points, .. } = self.elements;
        work.across.resize(count * count * points, [Vector::ZERO; 2]);
        Sorting { points, values, stride, halfway: &mut work.across }.run::<false>(count);
        for (p, first) in self.classes.iter().enumerate() {
            for (q, second) in self.classes.iter().enumerate() {
                let block = &mut values[(p * stride + q) * points..];
                self.in_class([first, second], symbol, Columns { data: block, stride }, work);
            }
        }
        Sorting { points, values, stride, halfway: &mut work.across }.run::<true>(count);
    }

    /// Multiplies one class's Hartley modes by D. Since D stands for -i D, the result is the real part less the
    /// imaginary part.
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
