//! The truncated kernel method for the convolution with U = 1 / |k|², which is the Fourier transform of the Coulomb
//! potential: section 3 of Xiong, Zhang and Shao (2022).
//!
//! No two points of the k box are further apart than its diameter D, so the kernel may be cut off there. Its transform
//! is then the smooth function 4 pi Si(D |y|) / |y|, where Si is the sine integral. Sampling that gives a discrete
//! kernel of spectral accuracy.

use crate::case::method::characteristics::Storage;
use crate::numerics::fourier::{Convolution, CubeWork};
use crate::numerics::simd::vectorized;
use crate::numerics::twisted::{Twisted, TwistedWork, padded_length};
use bytemuck::cast_slice_mut;
use ndarray::{Array2, Array3};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

// Seconds on one Zen 5 core: for a point with pruned FFTs, and for a point of the twisted convolution's padded cube.
const PRUNED: f64 = 40e-9;
const TWISTED: f64 = 14e-9;

/// The convolution, in one of two implementations that agree to round-off. The twisted one pads a cube to whole
/// vectors, so the pruned one is faster for the smallest cubes.
pub enum Coulomb {
    Pruned { padded: Convolution, side: usize, spectrum: Vec<f64> },
    Double(Twisted<f64>),
    Single(Twisted<f32>),
}

#[derive(Default)]
pub struct CoulombWork {
    numbers: Vec<Complex64>,
    cube: CubeWork,
    twisted: TwistedWork,
}

impl Coulomb {
    /// Chooses the faster implementation for a cube of `side` wavenumbers along axes of these `lengths`.
    pub fn new(side: usize, lengths: [f64; 3], storage: Storage) -> Self {
        let [pruned, twisted] = Self::costs(side, storage);
        if pruned < twisted { Self::pruned(side, lengths) } else { Self::twisted(side, lengths, storage) }
    }

    pub fn pruned(side: usize, lengths: [f64; 3]) -> Self {
        // On the cube padded twice, normalised, with the first axis running fastest.
        let spectrum = (0..3).fold(kernel(side, lengths), |values, _| cosine_sums(&values, 2 * side, 2 * side));
        Self::Pruned {
            padded: Convolution::new(side, 2 * side),
            side,
            spectrum: spectrum.t().iter().copied().collect(),
        }
    }

    /// The twisted convolution, which computes in the precision in which f is stored.
    pub fn twisted(side: usize, lengths: [f64; 3], storage: Storage) -> Self {
        match storage {
            Storage::F64 => Self::Double(Twisted::new(&kernel(side, lengths))),
            Storage::F32 => Self::Single(Twisted::new(&kernel(side, lengths))),
        }
    }

    fn costs(side: usize, storage: Storage) -> [f64; 2] {
        let share = if storage == Storage::F32 { 0.6 } else { 1.0 };
        [PRUNED * (side as f64).powi(3), share * TWISTED * (padded_length(side).0 as f64).powi(3)]
    }

    /// The estimated time of the convolution for one cube.
    pub fn seconds(side: usize, storage: Storage) -> f64 {
        Self::costs(side, storage).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// Whether this implementation supports `replace`.
    pub fn works_in_place(&self) -> bool {
        !matches!(self, Self::Pruned { .. })
    }

    /// Applies `Twisted::replace` to the bytes of the stored numbers.
    pub fn replace(
        &self,
        angles: [f64; 3],
        factors: [f64; 2],
        bytes: &mut [u8],
        places: &[u32],
        work: &mut CoulombWork,
    ) {
        match self {
            Self::Double(twisted) => twisted.replace(angles, factors, cast_slice_mut(bytes), places, &mut work.twisted),
            Self::Single(twisted) => twisted.replace(angles, factors, cast_slice_mut(bytes), places, &mut work.twisted),
            Self::Pruned { .. } => unreachable!("it does not work in place"),
        }
    }

    /// Adds `scale` Im[conj(w) (U * w f)] to `change`. From one point to the next along each axis, w turns by `angles`.
    pub fn add(&self, angles: [f64; 3], scale: f64, cube: &[f64], change: &mut [f64], work: &mut CoulombWork) {
        let (padded, side, spectrum) = match self {
            Self::Double(twisted) => return twisted.add(angles, scale, cube, change, &mut work.twisted),
            Self::Single(twisted) => return twisted.add(angles, scale, cube, change, &mut work.twisted),
            Self::Pruned { padded, side, spectrum } => (padded, *side, spectrum),
        };
        let waves: [Vec<Complex64>; 3] =
            angles.map(|angle| (0..side).map(|j| Complex64::cis(angle * j as f64)).collect());
        let of_row = |row: usize| waves[0][row / side] * waves[1][row % side];
        work.numbers.clear();
        vectorized!(for (row, values) in cube.chunks(side).enumerate() {
            let outer = of_row(row);
            work.numbers.extend(values.iter().zip(&waves[2]).map(|(value, inner)| outer * inner * value));
        });
        padded.apply(&mut work.numbers, &mut work.cube, |mode, sheet| {
            let spectrum = &spectrum[mode * sheet.len()..];
            vectorized!(sheet.iter_mut().zip(spectrum).for_each(|(number, factor)| *number *= factor));
        });
        vectorized!(
            for (row, (change, numbers)) in change.chunks_mut(side).zip(work.numbers.chunks(side)).enumerate() {
                let outer = of_row(row) * scale;
                for ((change, number), inner) in change.iter_mut().zip(numbers).zip(&waves[2]) {
                    *change += ((outer * inner).conj() * number).im;
                }
            }
        );
    }
}

/// The discrete kernel at the offsets that are not negative.
fn kernel(side: usize, lengths: [f64; 3]) -> Array3<f64> {
    let diameter = lengths.iter().map(|length| length * length).sum::<f64>().sqrt();
    // The cut-off kernel's images must miss the box: three times its length for a cube.
    let periods = lengths.map(|length| (1.0 + diameter / length).ceil() as usize * side);
    let steps: [f64; 3] = std::array::from_fn(|d| TAU * side as f64 / (lengths[d] * periods[d] as f64));
    let values = Array3::from_shape_fn(periods.map(|period| period / 2 + 1), |(a, b, c)| {
        let y = [a, b, c].iter().zip(steps).map(|(&m, step)| (m as f64 * step).powi(2)).sum::<f64>().sqrt();
        4.0 * PI * if y == 0.0 { diameter } else { sine_integral(diameter * y) / y }
    });
    periods.into_iter().fold(values, |values, period| cosine_sums(&values, period, side))
}

/// The first `count` terms of the normalised Fourier transform along the first axis, along which `values` is even with
/// this `period`. That axis becomes the last.
fn cosine_sums(values: &Array3<f64>, period: usize, count: usize) -> Array3<f64> {
    let (first, second, third) = values.dim();
    let cosines = Array2::from_shape_fn((first, count), |(a, b)| {
        let twice = if a == 0 || 2 * a == period { 1.0 } else { 2.0 };
        twice * (TAU * (a * b % period) as f64 / period as f64).cos() / period as f64
    });
    let sums = values.to_shape((first, second * third)).expect("the sizes agree").t().dot(&cosines);
    sums.to_shape((second, third, count)).expect("the sizes agree").into_owned()
}

/// The sine integral Si(z), by its power series, or for large arguments by the continued fraction of the exponential
/// integral.
fn sine_integral(z: f64) -> f64 {
    if z < 4.0 {
        let next = |term: &mut f64, n: u32| {
            let (odd, this) = (f64::from(2 * n + 1), *term);
            *term *= -z * z / ((odd + 1.0) * (odd + 2.0));
            Some(this / odd)
        };
        return (0..20).scan(z, next).sum();
    }
    let w = Complex64::new(0.0, z);
    let fraction = (1..=60).rev().map(f64::from).fold(w + 121.0, |rest, n| w + (2.0 * n - 1.0) - n * n / rest);
    FRAC_PI_2 + ((-w).exp() / fraction).im
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sine_integral_has_sinc_as_its_slope_across_both_branches() {
        for z in [0.5_f64, 3.0, 4.0, 9.0, 250.0] {
            let slope = (super::sine_integral(z + 1e-4) - super::sine_integral(z - 1e-4)) / 2e-4;
            approx::assert_abs_diff_eq!(slope, z.sin() / z, epsilon = 1e-9);
        }
    }
}
