//! The plan of the twisted convolution: its transforms and its kernel.

use crate::numerics::fourier::{ColumnFourier, Split, radices};
use crate::numerics::simd::{Float, Vector};
use bytemuck::cast_slice_mut;
use ndarray::Array3;
use std::f64::consts::FRAC_PI_2;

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
