//! Fourier series of real rows. A reference keeps its own, so as to share nothing with the solvers that it judges.

use super::distribution::RawMoments;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Multiplies the Fourier coefficients of real rows of one length.
#[derive(Clone)]
pub struct Filter {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Filter {
    pub fn new(length: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let scratch = vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { spectrum: forward.make_output_vec(), scratch, forward, inverse }
    }

    pub fn apply(&mut self, row: &mut [f64], factors: impl Iterator<Item = Complex64>) {
        let scale = 1.0 / row.len() as f64;
        self.forward.process_with_scratch(row, &mut self.spectrum, &mut self.scratch).expect("lengths match the plan");
        self.spectrum.iter_mut().zip(factors).for_each(|(mode, factor)| *mode *= factor * scale);
        // The only error left is an imaginary part at the highest frequency, which is rightly ignored.
        let _ = self.inverse.process_with_scratch(&mut self.spectrum, row, &mut self.scratch);
    }
}

/// The trigonometric interpolant of the cells' moments, at the centres of `samples` cells.
pub fn resample(moments: Vec<RawMoments>, samples: usize) -> Vec<RawMoments> {
    let cells = moments.len();
    if samples == cells {
        return moments;
    }
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(cells), planner.plan_fft_inverse(samples));
    let mut fine = vec![RawMoments::default(); samples];
    for n in 0..fine[0].0.len() {
        let mut values: Vec<f64> = moments.iter().map(|moments| moments.0[n]).collect();
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut values, &mut spectrum).expect("lengths match the plan");
        // The first centre moves from half a coarse cell to half a fine one.
        let turn = TAU * (0.5 / samples as f64 - 0.5 / cells as f64);
        for (k, mode) in spectrum.iter_mut().enumerate() {
            *mode *= Complex64::cis(turn * k as f64) / cells as f64 * if 2 * k == cells { 0.5 } else { 1.0 };
        }
        spectrum.resize(samples / 2 + 1, Complex64::ZERO);
        values.resize(samples, 0.0);
        let _ = inverse.process(&mut spectrum, &mut values);
        fine.iter_mut().zip(values).for_each(|(fine, value)| fine.0[n] = value);
    }
    fine
}
