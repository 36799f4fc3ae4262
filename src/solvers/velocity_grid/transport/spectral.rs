//! Fourier series of real rows. A reference keeps its own, so as to share nothing with the solvers that it judges.

use crate::case::Line;
use crate::numerics::simd::flat_mut;
use crate::solvers::velocity_grid::distribution::{PhaseMesh, ReducedDistribution};
use crate::solvers::velocity_grid::reduced::{COUNT, RawMoments};
use ndarray::{Array2, Axis};
use rayon::prelude::*;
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

    pub fn apply(&mut self, row: &mut [f64], factors: &[Complex64]) {
        let scale = 1.0 / row.len() as f64;
        self.forward.process_with_scratch(row, &mut self.spectrum, &mut self.scratch).expect("lengths match the plan");
        self.spectrum.iter_mut().zip(factors).for_each(|(mode, factor)| *mode *= factor * scale);
        // The only error left is an imaginary part at the highest frequency, which is rightly ignored.
        let _ = self.inverse.process_with_scratch(&mut self.spectrum, row, &mut self.scratch);
    }
}

/// Free flight on a periodic mesh.
pub struct FourierFlight {
    filters: Vec<Filter>,
    /// The time step, and for that step a phase factor for each axis, velocity along it and mode.
    factors: (f64, Vec<Vec<Vec<Complex64>>>),
}

impl FourierFlight {
    pub fn new(grid: &PhaseMesh) -> Self {
        Self {
            filters: grid.mesh.iter().map(|line| Filter::new(line.cells)).collect(),
            factors: (f64::NAN, Vec::new()),
        }
    }

    pub fn apply(&mut self, f: &mut ReducedDistribution, dt: f64) {
        let (grid, layout) = (f.grid, &f.grid.row);
        if self.factors.0 != dt {
            let modes = |line: &Line, xi: f64| {
                (0..=line.cells / 2)
                    .map(|mode| Complex64::cis(-TAU * mode as f64 * xi * dt / line.span.length()))
                    .collect()
            };
            self.factors =
                (dt, grid.mesh.iter().map(|line| grid.speeds.iter().map(|&xi| modes(line, xi)).collect()).collect());
        }
        let work = || (self.filters.clone(), vec![0.0; layout.cells[1]]);
        f.by_velocity().for_each_init(work, |(filters, column), (velocity, rows)| {
            let factors = |axis: usize| &self.factors.1[axis][grid.index(velocity, axis)];
            for row in flat_mut(rows).chunks_exact_mut(layout.length) {
                layout.strips().for_each(|strip| filters[0].apply(&mut row[strip], factors(0)));
                let Some(along_y) = filters.get_mut(1) else { continue };
                for first in (layout.inner.start..).take(layout.cells[0]) {
                    column
                        .iter_mut()
                        .zip(row[first..].iter().step_by(layout.strides[1]))
                        .for_each(|(to, from)| *to = *from);
                    along_y.apply(column, factors(1));
                    column
                        .iter()
                        .zip(row[first..].iter_mut().step_by(layout.strides[1]))
                        .for_each(|(from, to)| *to = *from);
                }
            }
        });
    }
}

/// The trigonometric interpolant of the cells' moments, at the centres of a finer mesh.
pub fn resample(moments: Vec<RawMoments>, mesh: &[Line], finer: &[Line]) -> Vec<RawMoments> {
    if mesh == finer {
        return moments;
    }
    let mut planner = RealFftPlanner::new();
    let mut fine = vec![RawMoments::default(); finer.iter().map(|line| line.cells).product()];
    for n in (0..COUNT).filter(|&n| moments.iter().any(|moments| moments[n] != 0.0)) {
        let width = mesh[0].cells;
        let mut field = Array2::from_shape_fn((width, moments.len() / width), |(x, y)| moments[y * width + x][n]);
        for (axis, line) in finer.iter().enumerate().filter(|(axis, line)| mesh[*axis] != **line) {
            field = refined(&field, Axis(axis), line.cells, &mut planner);
        }
        fine.iter_mut().zip(field.t()).for_each(|(fine, value)| fine[n] = *value);
    }
    fine
}

fn refined(field: &Array2<f64>, axis: Axis, samples: usize, planner: &mut RealFftPlanner<f64>) -> Array2<f64> {
    let (cells, mut shape) = (field.len_of(axis), field.raw_dim());
    shape[axis.index()] = samples;
    let (forward, inverse, mut fine) =
        (planner.plan_fft_forward(cells), planner.plan_fft_inverse(samples), Array2::zeros(shape));
    // The first centre moves from half a coarse cell to half a fine one.
    let turn = TAU * (0.5 / samples as f64 - 0.5 / cells as f64);
    let factor = |k: usize| Complex64::cis(turn * k as f64) / cells as f64 * if 2 * k == cells { 0.5 } else { 1.0 };
    let factors: Vec<Complex64> = (0..=cells / 2).map(factor).collect();
    for (from, mut to) in field.lanes(axis).into_iter().zip(fine.lanes_mut(axis)) {
        let (mut values, mut spectrum) = (from.to_vec(), forward.make_output_vec());
        forward.process(&mut values, &mut spectrum).expect("lengths match the plan");
        spectrum.iter_mut().zip(&factors).for_each(|(mode, factor)| *mode *= factor);
        spectrum.resize(samples / 2 + 1, Complex64::ZERO);
        values.resize(samples, 0.0);
        let _ = inverse.process(&mut spectrum, &mut values);
        to.iter_mut().zip(values).for_each(|(to, value)| *to = value);
    }
    fine
}
