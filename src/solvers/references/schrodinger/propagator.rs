//! Fourth-order split steps for a wave function of one or two coordinates.

use crate::error::Result;
use crate::numerics::fourier::Fourier;
use crate::solvers::wigner::{Hamiltonian, JUMP};
use ndarray::{Array1, Array2, Axis};
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// A wave function, with a row for each x1. One particle has a single row.
pub type Wave = Array2<Complex64>;

/// The rows that one task transforms.
const BATCH: usize = 16;

/// A periodic mesh, the same for each coordinate.
#[derive(Debug, Clone, Copy)]
pub struct PeriodicMesh {
    /// The number of points, which is even.
    pub count: usize,
    pub start: f64,
    pub spacing: f64,
}

pub struct Propagator {
    mesh: PeriodicMesh,
    fourier: Fourier,
    hbar: f64,
    kinetic: Vec<f64>,
    pub potential: Array2<f64>,
}

/// The factors exp(-i E t / hbar) for the two lengths of a kick and of a drift, and room for a transposed wave.
pub struct Phases {
    kicks: [Wave; 2],
    drifts: [Vec<Complex64>; 2],
    spare: Wave,
}

impl PeriodicMesh {
    /// Rounds the count up to one whose transforms are fast.
    pub fn with_at_least(count: usize, start: f64, spacing: f64) -> Self {
        let count = [2, 3, 5, 9, 15].map(|odd| odd * count.div_ceil(odd).next_power_of_two().max(2)).into_iter().min();
        Self { count: count.unwrap_or_default(), start, spacing }
    }

    pub fn point(self, i: usize) -> f64 {
        self.start + i as f64 * self.spacing
    }

    /// The wavenumbers, in the order of a Fourier transform's output.
    pub fn wavenumbers(self) -> Vec<f64> {
        let signed = |m: usize| if 2 * m < self.count { m as f64 } else { m as f64 - self.count as f64 };
        (0..self.count).map(|m| TAU * signed(m) / (self.count as f64 * self.spacing)).collect()
    }

    pub fn sample<T: Default>(self, particles: usize, function: impl Fn(&[f64]) -> Result<T>) -> Result<Array2<T>> {
        let mut values = Array2::default((if particles == 2 { self.count } else { 1 }, self.count));
        for ((i, j), value) in values.indexed_iter_mut() {
            *value = function(&[self.point(i), self.point(j)][2 - particles..])?;
        }
        Ok(values)
    }
}

impl Propagator {
    pub fn new(hamiltonian: &Hamiltonian, mesh: PeriodicMesh) -> Result<Self> {
        Self::in_potential(hamiltonian, mesh, |x| hamiltonian.potential(x))
    }

    /// A propagator with the Hamiltonian's kinetic energy and another potential.
    pub fn in_potential(
        hamiltonian: &Hamiltonian,
        mesh: PeriodicMesh,
        potential: impl Fn(&[f64]) -> Result<f64>,
    ) -> Result<Self> {
        let potential = mesh.sample(hamiltonian.particles(), potential)?;
        let kinetic = mesh.wavenumbers().into_iter().map(|k| hamiltonian.kinetic_energy(k)).collect();
        Ok(Self { mesh, fourier: Fourier::new(mesh.count), hbar: hamiltonian.hbar, kinetic, potential })
    }

    /// The phases by which a step of length `dt` multiplies the wave function.
    pub fn phases(&self, dt: f64) -> Phases {
        let angle = -dt / self.hbar;
        let kick = |fraction: f64| self.potential.mapv(|energy| Complex64::cis(fraction * angle * energy));
        let drift =
            |fraction: f64| self.kinetic.iter().map(|energy| Complex64::cis(fraction * angle * energy)).collect();
        Phases {
            kicks: [JUMP / 2.0, (1.0 - JUMP) / 2.0].map(kick),
            drifts: [JUMP, 1.0 - 2.0 * JUMP].map(drift),
            spare: Wave::default(self.potential.dim()),
        }
    }

    /// One step of Yoshida's composition of kicks by the potential and drifts by the kinetic energy.
    pub fn step(&self, wave: &mut Wave, phases: &mut Phases) {
        let Phases { kicks: [outer, inner], drifts: [long, back], spare } = phases;
        *wave *= &*outer;
        for (drift, kick) in [(&*long, &*inner), (back, inner), (long, outer)] {
            self.filter_rows(wave, drift);
            if wave.nrows() > 1 {
                transpose(wave, spare);
                self.filter_rows(spare, drift);
                transpose(spare, wave);
            }
            *wave *= kick;
        }
    }

    /// The derivative along the rows.
    pub fn derivative(&self, wave: &Wave) -> Wave {
        let mut slope = wave.clone();
        self.filter_rows(
            &mut slope,
            &self.mesh.wavenumbers().into_iter().map(|k| Complex64::new(0.0, k)).collect::<Vec<_>>(),
        );
        slope
    }

    /// The sum of |wave|², shared out among the wavenumbers along the rows.
    pub fn spectrum(&self, wave: &Wave) -> Array1<f64> {
        let mut modes = wave.clone();
        self.fourier.forward.process(numbers(&mut modes));
        modes.mapv(|z| z.norm_sqr()).sum_axis(Axis(0)) / self.mesh.count as f64
    }

    fn filter_rows(&self, wave: &mut Wave, factors: &[Complex64]) {
        let scale = 1.0 / self.mesh.count as f64;
        numbers(wave).par_chunks_mut(BATCH * self.mesh.count).for_each(|rows| {
            self.fourier.forward.process(rows);
            for row in rows.chunks_mut(self.mesh.count) {
                row.iter_mut().zip(factors).for_each(|(z, factor)| *z *= factor * scale);
            }
            self.fourier.inverse.process(rows);
        });
    }
}

fn numbers(wave: &mut Wave) -> &mut [Complex64] {
    wave.as_slice_mut().expect("a wave function is in standard order")
}

fn transpose(from: &Wave, to: &mut Wave) {
    let count = from.nrows();
    numbers(to).par_chunks_mut(BATCH * count).enumerate().for_each(|(batch, rows)| {
        for (j, column) in from.rows().into_iter().enumerate() {
            rows.chunks_mut(count).enumerate().for_each(|(i, row)| row[j] = column[batch * BATCH + i]);
        }
    });
}
