//! The plan of a twisted convolution, and the kernel's Fourier series at shifted frequencies, one axis at a time.

use crate::numerics::fourier::{ColumnFourier, Phasor, Split, radices};
use crate::numerics::simd::{Float, Register, Simd, Vector, WithSimd, dispatch};
use bytemuck::cast_slice_mut;
use ndarray::Array3;
use std::f64::consts::FRAC_PI_2;

/// For each row of a matrix, the weights of the two parts of that row, and of the row as far from the end.
pub type FoldWeights<T> = Vec<[[T; 2]; 2]>;

/// The series along the first two axes, which neighbouring x points share.
#[derive(Default)]
pub struct SharedSeries {
    angles: [Option<f64>; 2],
    /// The series along the first axis, indexed by θ1, j2 and j3. The real parts are at θ + a, and the imaginary parts
    /// at θ - a.
    first: Vec<Split>,
    /// The series along the first two axes, indexed by θ1, the sign of θ2 with minus first, j3 and θ2.
    pub second: Vec<Split>,
}

impl<T: Float> Twisted<T> {
    /// The two parts of a matrix are even sequences down its columns. These weights stand for the sum of their series
    /// at θ + `angle` with the factors `ahead`, and at θ - `angle` with the factors `behind`.
    pub(super) fn weights(&self, angle: f64, ahead: [f64; 2], behind: [f64; 2]) -> FoldWeights<T> {
        // The transform of a real sequence has its cosine terms in the real part, and its sine terms in the imaginary.
        let term = |j: f64| {
            let (sin, cos) = (j * angle).sin_cos();
            [0, 1].map(|half| T::narrow(ahead[half] * (cos + sin) + behind[half] * (cos - sin)))
        };
        let wrapped = |j: usize| if j == 0 { [T::narrow(0.0); 2] } else { term(j as f64 - self.length as f64) };
        (0..self.length).map(|j| [term(j as f64), wrapped(j)]).collect()
    }

    /// Evaluates the sum of series that `weights` describes. Its value at -θ goes to the real parts of `sums`, and at θ
    /// to the imaginary parts.
    ///
    /// What follows the matrix in `sequences` is fetched for the next call.
    pub(super) fn series(&self, weights: &FoldWeights<T>, sequences: &[Split], sums: &mut [Split]) {
        dispatch(Fold { weights, sequences, sums });
        self.fourier.forward(sums);
    }

    /// Recomputes the series in `shared` whose angles have changed. `sheet` is scratch space.
    pub(super) fn share(&self, [first, second]: [f64; 2], shared: &mut SharedSeries, sheet: &mut [Split]) {
        let area = self.area();
        if shared.angles[0] != Some(first) {
            shared.angles = [Some(first), None];
            shared.first.resize(self.kernel.len(), [Vector::ZERO; 2]);
            self.series(&self.weights(first, [0.0; 2], [1.0, 0.0]), &self.kernel, &mut shared.first);
        }
        if shared.angles[1].replace(second) != Some(second) {
            shared.second.resize(2 * self.kernel.len(), [Vector::ZERO; 2]);
            let weights = [self.weights(second, [1.0, 0.0], [0.0; 2]), self.weights(second, [0.0; 2], [0.0, 1.0])];
            for (from, to) in shared.first.chunks_exact(area).zip(shared.second.chunks_exact_mut(2 * area)) {
                for (half, weights) in weights.iter().enumerate() {
                    self.series(weights, from, sheet);
                    self.turn(sheet, &mut to[..area], &[[0, half]]);
                    self.turn(sheet, &mut to[area..], &[[1, half]]);
                }
            }
        }
    }
}

/// Folds an even sequence onto n terms. At these frequencies the term j - n counts as i times the term j, and a factor
/// 1 + i then separates θ from -θ.
struct Fold<'a, T> {
    weights: &'a [[[T; 2]; 2]],
    sequences: &'a [Split],
    sums: &'a mut [Split],
}

impl<T: Float> WithSimd for Fold<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { weights, sequences, sums } = self;
        let (width, mut next) = (sums.len() / weights.len(), sequences[sums.len()..].iter());
        for (j, (sums, &[own, wrapped])) in sums.chunks_exact_mut(width).zip(weights).enumerate() {
            let (own, wrapped) = (Phasor::<T, S>::splat(simd, own), Phasor::<T, S>::splat(simd, wrapped));
            let mirror = if j == 0 { 0 } else { weights.len() - j };
            for (sum, (near, far)) in
                sums.iter_mut().zip(sequences[j * width..].iter().zip(&sequences[mirror * width..]))
            {
                next.next().into_iter().flatten().for_each(Vector::prefetch);
                for part in 0..Register::<T, S>::PARTS {
                    let (near, far) = (Phasor::load(simd, near, part), Phasor::load(simd, far, part));
                    let (near, far) =
                        ((near.re * own.re).plus(near.im, own.im), (far.re * wrapped.re).plus(far.im, wrapped.im));
                    Phasor { re: near - far, im: near + far }.store(sum, part);
                }
            }
        }
    }
}

/// The plan for one kernel. The first plane along each axis of a cube has no mirror image, so it counts as zero and is
/// left unchanged.
pub struct Twisted<T> {
    pub(super) side: usize,
    pub(super) length: usize,
    pub(super) fourier: ColumnFourier<T>,
    /// The kernel T in the real parts, times the factor that normalises the transforms.
    pub(super) kernel: Vec<Split>,
}

/// The length of the transforms for a cube of this side, which fills whole vectors of either precision, and the radices
/// of their passes.
pub fn padded_length(side: usize) -> (usize, Vec<usize>) {
    let mut lengths = (side.next_multiple_of(f32::LANES)..).step_by(f32::LANES);
    lengths.find_map(|length| Some((length, radices(length)?))).expect("a power of two will do")
}

impl<T: Float> Twisted<T> {
    /// Plans the convolution with the kernel T, of which `values` holds the offsets that are not negative.
    pub fn new(values: &Array3<f64>) -> Self {
        let (side, (length, radices)) = (values.dim().0, padded_length(values.dim().0));
        let mut kernel = vec![[Vector::ZERO; 2]; length.pow(3) / T::LANES];
        for ((first, second, last), value) in values.indexed_iter() {
            let at = (first * length + second) * length + last;
            cast_slice_mut(&mut kernel[at / T::LANES][0].0)[at % T::LANES] =
                T::narrow(value / (2.0 * length as f64).powi(3));
        }
        Self { side, length, fourier: ColumnFourier::new(&radices, FRAC_PI_2 / length as f64), kernel }
    }

    /// The number of vectors in one sheet, or plane, of the padded cube.
    pub(super) fn area(&self) -> usize {
        self.length * self.length / T::LANES
    }
}
