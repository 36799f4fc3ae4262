//! A checked case: the wave function's mesh and step, and what is read from it.

use super::demands::{WaveDemands, has_jump};
use super::propagator::{PeriodicMesh, Propagator, Wave};
use crate::case::initial::packets::PureState;
use crate::case::method::characteristics::Schrodinger;
use crate::case::{Case, Initial, Line, Observable};
use crate::error::{Error, Result};
use crate::physics::wave_function::NormalisedWave;
use crate::solvers::domain::Domain;
use crate::solvers::driver::time::same_time;
use crate::solvers::wigner::{Fields, Hamiltonian};
use crate::solvers::{Axis, Field};
use ndarray::{Array1, Array2, aview1, s};
use num_complex::Complex64;
use std::f64::consts::PI;

enum InitialWave {
    Packets(PureState),
    Function(NormalisedWave),
}

pub struct WaveSetup {
    pub hamiltonian: Hamiltonian,
    state: InitialWave,
    pub domain: Domain,
    /// The problem's box, whose first node is node `pad` of the mesh.
    pub line: Line,
    pub pad: usize,
    pub mesh: PeriodicMesh,
    pub dt: f64,
}

impl WaveSetup {
    pub fn new(case: &Case, method: &Schrodinger) -> Result<Self> {
        let (problem, hamiltonian) = (&case.problem, Hamiltonian::new(&case.problem)?);
        let state = match &problem.initial {
            Initial::Packets(packets) => InitialWave::Packets(packets.pure_state(problem.particles())?),
            Initial::WaveFunction(wave) => InitialWave::Function(wave.normalised(problem)?),
            _ => {
                let cause = "the Schrödinger solver needs a pure state: \"packets\" or \"wave-function\"";
                return Err(Error::key("problem.initial.kind", cause));
            }
        };
        let (span, k) = (problem.x[0], problem.k_span()?);
        let demands = WaveDemands::of(problem, &hamiltonian)?;
        let [flight, fallen] = demands.flight(problem, &hamiltonian);
        let fastest = k.low.abs().max(k.high.abs()).max(demands.fastest);
        let line = match (&method.cells, method.dx) {
            (None, None) => {
                let held = (fastest * if has_jump(&hamiltonian, span) { 4.0 } else { 2.0 }).max(1.2 * fallen);
                Line { span, cells: (span.length() / demands.spectral_spacing().min(PI / held)).ceil() as usize }
            }
            (cells, dx) => Line::all(problem, cells.as_deref(), dx)?[0],
        };
        let pad = (method.margin.map_or(span.length().max(1.1 * flight), |margin| margin.0) / line.dx()).ceil();
        if line.cells as f64 + 2.0 * pad > 1e8 {
            return Err(Error::key("method", "the mesh and its margin have more than 1e8 points"));
        }
        let times = case.output_times();
        if let Some(stray) =
            method.wigner_times.iter().flatten().find(|wanted| !times.iter().any(|&time| same_time(wanted.0, time)))
        {
            return Err(Error::key("method.wigner_times", format!("{} is not an output time", stray.0)));
        }
        let pad = pad as usize;
        let mesh = PeriodicMesh::with_at_least(line.cells + 2 * pad + 1, span.low - pad as f64 * line.dx(), line.dx());
        let longest = demands.step_without_resonance(&hamiltonian, span, line.dx());
        let dt =
            method.dt.map_or(longest.min(0.125 * hamiltonian.hbar / hamiltonian.kinetic_energy(fastest)), |dt| dt.0);
        let hamiltonian = hamiltonian.sampled([mesh.start, mesh.point(mesh.count)], mesh.spacing);
        Ok(Self { state, domain: Domain::of(problem)?, hamiltonian, line, pad, mesh, dt })
    }

    /// Whether the wave function stays a product of two one-body solutions.
    pub fn is_product(&self) -> bool {
        let is_plain = matches!(self.state, InitialWave::Packets(PureState { exchange: None, .. }));
        self.hamiltonian.particles() == 2 && self.hamiltonian.is_separable() && is_plain
    }

    /// The wave functions that evolve on their own, at time zero.
    pub fn factors(&self) -> Result<Vec<(Propagator, Wave)>> {
        let start = |hamiltonian: &Hamiltonian, wave: &(dyn Fn(&[f64]) -> Complex64 + Sync)| {
            Ok((Propagator::new(hamiltonian, self.mesh)?, self.mesh.sample(hamiltonian.particles(), |x| Ok(wave(x)))?))
        };
        let packets = match &self.state {
            InitialWave::Function(wave) => return Ok(vec![start(&self.hamiltonian, &|x| wave.at(x[0]))?]),
            InitialWave::Packets(state) if self.is_product() => &state.packets,
            InitialWave::Packets(state) => return Ok(vec![start(&self.hamiltonian, &|x| state.wave(x))?]),
        };
        let alone = |particle: usize| {
            let potentials = vec![self.hamiltonian.potentials[particle].clone()];
            start(&Hamiltonian { potentials, ..self.hamiltonian.clone() }, &|x| packets[particle].wave(x[0]))
        };
        (0..2).map(alone).collect()
    }

    /// The share of the mass at the ends of the mesh, where it wraps round.
    pub fn at_ends(&self, wave: &Wave) -> f64 {
        let band = self.mesh.count / 50 + 1;
        let (inner, rows) = (band..self.mesh.count - band, wave.nrows());
        let is_outer = |(i, j): &(usize, usize)| !inner.contains(j) || (rows > 1 && !inner.contains(i));
        let outer: f64 = wave.indexed_iter().filter(|(index, _)| is_outer(index)).map(|(_, z)| z.norm_sqr()).sum();
        outer / wave.iter().map(Complex64::norm_sqr).sum::<f64>()
    }

    /// The first particle's fields, the history's entries, and the shares of the mass that `warnings` judges.
    pub fn observe(
        &self,
        propagator: &Propagator,
        wave: &Wave,
        x: &Axis,
    ) -> (Fields, [(&'static str, f64); 3], [f64; 2]) {
        let (mesh, two) = (self.mesh, self.hamiltonian.particles() == 2);
        let (cell, inside) = (mesh.spacing.powi(if two { 2 } else { 1 }), s![self.pad..=self.pad + self.line.cells]);
        // With the first particle along the rows, one formula serves one particle and two.
        let turned = if two { wave.t().as_standard_layout().into_owned() } else { wave.clone() };
        let over_other = |values: Array2<f64>| values.sum_axis(ndarray::Axis(0)) * (cell / mesh.spacing);
        let density = over_other(turned.mapv(|z| z.norm_sqr()));
        let flux = ndarray::Zip::from(&turned)
            .and(&propagator.derivative(&turned))
            .map_collect(|z, slope| (z.conj() * slope).im);
        let current = over_other(flux) * self.hamiltonian.velocity(1.0);

        let (probability, spectra) =
            (wave.mapv(|z| z.norm_sqr() * cell), [&turned, wave].map(|wave| propagator.spectrum(wave) * cell));
        let (mass, k) = (probability.sum(), Array1::from(mesh.wavenumbers()));
        let kinetic = spectra[..self.hamiltonian.particles()]
            .iter()
            .map(|power| power.dot(&k.mapv(|k| self.hamiltonian.kinetic_energy(k))));
        let energy = kinetic.sum::<f64>() + (&probability * &propagator.potential).sum();
        let mut weights = Array1::zeros(mesh.count);
        weights.slice_mut(inside).assign(&(&aview1(&x.weights) / mesh.spacing));
        let within = |weights: &Array1<f64>| {
            if two { probability.dot(weights).dot(weights) } else { probability.dot(weights)[0] }
        };
        let outside = mass - within(&weights);
        let highest = k.mapv(|k| f64::from(k.abs() * mesh.spacing > 0.9 * PI));
        let fastest = spectra[0].dot(&highest).max(spectra[1].dot(&highest));

        let line = |values: Array1<f64>| Field::line(x.clone(), values.slice(inside).to_vec());
        let fields = [
            (Observable::Density, line(density)),
            (Observable::Current, line(current)),
            (Observable::KSquared, Field::scalar(spectra[0].dot(&k.pow2()))),
        ];
        (
            fields.into_iter().map(|(name, field)| (name.into(), field)).collect(),
            [("mass", mass), ("energy", energy), ("mass_outside", outside)],
            [fastest, outside].map(|share| share / mass),
        )
    }
}
