//! Free flight: f(x, k) becomes f(x - v t, k), one plane at a time.

use super::distribution::{Layout, Plane};
use super::setup::Setup;
use crate::numerics::fourier::{self, Fourier, Multipliers};
use crate::numerics::spline::{self, Spline};
use crate::numerics::vector::{LANES, Lines, Vector};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

pub struct Advection {
    basis: Basis,
    /// Cells per unit of time, for each wavenumber.
    speeds: Vec<f64>,
    particles: usize,
}

enum Basis {
    Spline(Arc<Spline>),
    Fourier(Fourier),
}

/// The flight for one length of time.
pub struct Drift {
    /// Along x1, for each k1. Empty for one particle.
    by_row: Vec<LineShift>,
    /// Along x2, for each vector of k2.
    by_vector: Vec<LineShift>,
}

enum LineShift {
    Spline(spline::Shift),
    Fourier(Fourier, Box<[Multipliers; fourier::PAIRS]>),
}

#[derive(Default)]
pub struct Work {
    spline: spline::Work,
    fourier: fourier::Work,
}

impl Advection {
    pub fn new(setup: &Setup) -> Self {
        let basis = match setup.spline() {
            Some(spline) => Basis::Spline(Arc::new(spline)),
            None => Basis::Fourier(Fourier::new(setup.nodes())),
        };
        let speeds = setup.k.axis().points.iter().map(|&k| setup.hamiltonian.velocity(k) / setup.line.dx()).collect();
        Self { basis, speeds, particles: setup.particles() }
    }

    /// Whether two drifts in a row equal one for the sum of their times.
    pub fn is_exact(&self) -> bool {
        matches!(self.basis, Basis::Fourier(_))
    }

    pub fn drift(&self, time: f64) -> Drift {
        let shift = |speeds: &[f64]| {
            // Lanes past the last wavenumber hold zeros, and move with the last so as to need no group of their own.
            let distances: [f64; LANES] = from_fn(|lane| time * speeds[lane.min(speeds.len() - 1)]);
            match &self.basis {
                Basis::Spline(spline) => LineShift::Spline(spline::Shift::new(spline, distances)),
                Basis::Fourier(fourier) => {
                    let phase = |lane: usize, m: usize| {
                        Complex64::cis(-TAU * m as f64 * distances[lane] / fourier.length() as f64)
                    };
                    let pairs = from_fn(|pair| fourier.multipliers(|line, m| phase(2 * pair + line, m)));
                    LineShift::Fourier(fourier.clone(), Box::new(pairs))
                }
            }
        };
        let by_row = if self.particles == 2 { self.speeds.chunks(1).map(shift).collect() } else { Vec::new() };
        Drift { by_row, by_vector: self.speeds.chunks(LANES).map(shift).collect() }
    }
}

impl Drift {
    pub fn apply(&self, layout: &Layout, Plane { row, vector }: Plane, plane: &mut [Vector], work: &mut Work) {
        let nodes = layout.nodes;
        let along_x2 = Lines { count: layout.leading_nodes(), gap: nodes, stride: 1 };
        self.by_vector[layout.columns.start / LANES + vector].apply(plane, along_x2, work);
        if let Some(shift) = self.by_row.get(layout.rows.start + row) {
            shift.apply(plane, Lines { count: nodes, gap: 1, stride: nodes }, work);
        }
    }
}

impl LineShift {
    fn apply(&self, plane: &mut [Vector], lines: Lines, work: &mut Work) {
        match self {
            Self::Spline(shift) => shift.apply(plane, lines, &mut work.spline),
            Self::Fourier(fourier, pairs) => {
                for line in 0..lines.count {
                    fourier.filter_lanes(pairs, &mut plane[line * lines.gap..], lines.stride, &mut work.fourier);
                }
            }
        }
    }
}
