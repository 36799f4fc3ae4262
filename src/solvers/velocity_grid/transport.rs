//! Free flight along x for one time step.

use super::distribution::Distribution;
use super::spectral::Filter;
use crate::problem::gas::Transport;
use crate::problem::{Boundary, Line};
use ndarray::{ArrayView2, ArrayViewMut2};
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

pub struct Mover {
    transport: Transport,
    boundary: Boundary,
    line: Line,
    scratch: Vec<f64>,
}

impl Mover {
    pub fn new(transport: Transport, boundary: Boundary, line: Line, f: &Distribution) -> Self {
        Self { transport, boundary, line, scratch: f.values.clone() }
    }

    pub fn apply(&mut self, f: &mut Distribution, dt: f64) {
        match self.transport {
            Transport::Upwind => self.interpolate(f, dt, 1),
            Transport::FifthOrder => self.interpolate(f, dt, 3),
            Transport::Spectral => self.shift_spectra(f, dt),
        }
    }

    /// Lagrange interpolation at the foot of each characteristic, on `reach` points either side of it. The weights
    /// are the same in every cell, so this is conservative; with a reach of one it is the upwind flux.
    fn interpolate(&mut self, f: &mut Distribution, dt: f64, reach: isize) {
        let weight = |offset: isize, xi: f64| {
            let nodes = if xi > 0.0 { -reach..=reach - 1 } else { 1 - reach..=reach };
            let factor = |node: isize| (-xi * dt / self.line.dx() - node as f64) / (offset - node) as f64;
            if nodes.contains(&offset) { nodes.filter(|&node| node != offset).map(factor).product() } else { 0.0 }
        };
        let per_cell = f.per_cell();
        let weights = |offset| f.velocities.iter().cycle().take(per_cell).map(|&xi| weight(offset, xi)).collect();
        let stencil: Vec<(isize, Vec<f64>)> = (-reach..=reach).map(|offset| (offset, weights(offset))).collect();
        let (cells, boundary) = (self.line.cells as isize, self.boundary);
        self.scratch.par_chunks_mut(per_cell).enumerate().with_min_len(32).for_each(|(cell, out)| {
            out.fill(0.0);
            for (offset, weights) in &stencil {
                let source = match boundary {
                    Boundary::Periodic => (cell as isize + offset).rem_euclid(cells),
                    Boundary::Open => (cell as isize + offset).clamp(0, cells - 1),
                };
                let source = &f.values[source as usize * per_cell..][..per_cell];
                out.iter_mut().zip(source).zip(weights).for_each(|((out, value), weight)| *out += weight * value);
            }
        });
        std::mem::swap(&mut f.values, &mut self.scratch);
    }

    fn shift_spectra(&mut self, f: &mut Distribution, dt: f64) {
        let (cells, per_cell) = (self.line.cells, f.per_cell());
        transpose(&f.values, [cells, per_cell], &mut self.scratch);
        let (filter, length) = (Filter::new(cells), self.line.span.length());
        self.scratch.par_chunks_mut(cells).enumerate().for_each_init(
            || filter.clone(),
            |filter, (index, row)| {
                let turn = Complex64::cis(-TAU * f.velocities[index % f.velocities.len()] * dt / length);
                filter.apply(row, std::iter::successors(Some(Complex64::ONE), |phase| Some(phase * turn)));
            },
        );
        transpose(&self.scratch, [per_cell, cells], &mut f.values);
    }
}

fn transpose(from: &[f64], [rows, columns]: [usize; 2], to: &mut [f64]) {
    to.par_chunks_mut(8 * rows).enumerate().for_each(|(band, to)| {
        let width = to.len() / rows;
        let from = ArrayView2::from_shape((rows, columns), from).expect("the shape is that of the distribution");
        let mut to = ArrayViewMut2::from_shape((width, rows), to).expect("a band holds whole rows");
        for (mut to, from) in
            to.columns_mut().into_iter().zip(from.slice(ndarray::s![.., 8 * band..8 * band + width]).rows())
        {
            to.assign(&from);
        }
    });
}
