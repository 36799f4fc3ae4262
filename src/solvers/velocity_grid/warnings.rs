//! Why the velocity grid's answer may be far off.

use super::distribution::ReducedDistribution;
use crate::problem::gas::{Transport, VelocityGrid};
use crate::problem::{Function, GasState, Line};
use crate::solvers::Warning;
use crate::solvers::gas::Gas;
use crate::solvers::indicators::{
    self, Doubt, Forces, PhaseGrid, Profile, Scattering, Smearing, Spectrum, StepError, echo, finer_mesh,
};
use crate::solvers::resolution::Resolution;
use crate::solvers::rounding::Rounding;
use ndarray::Array1;
use std::f64::consts::TAU;

/// A reading costs about a step. These are the most in a run, and the fewest steps between two.
const READINGS: f64 = 8.0;
const STEPS_BETWEEN: usize = 16;

pub struct Monitor<'a> {
    gas: &'a Gas<'a>,
    method: &'a VelocityGrid,
    line: Line,
    velocities: Line,
    spectrum: Spectrum,
    forces: Option<Forces>,
    /// At each reading: the time, and what the mesh and the splitting of the collisions have smeared.
    list: Vec<(f64, [Smearing; 2])>,
    /// The largest size so far of each wave along x.
    waves: Vec<f64>,
    /// The shares of the mass in each cell, integrated over time.
    visited: Array1<f64>,
    /// The last reading's fields, step and number of steps.
    last: Option<(Profile, f64, usize)>,
    /// Whether an output time has passed since then.
    owed: bool,
    errors: Estimates,
}

#[derive(Default)]
struct Estimates {
    mesh: f64,
    collisions: f64,
    kicks: f64,
    recurrence: f64,
    /// The period, in the Fourier variable of the velocity, that no wave of any size would reach.
    period: f64,
    range: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(gas: &'a Gas<'a>, method: &'a VelocityGrid, line: Line, velocities: Line) -> Self {
        let sampled =
            |potential: &Function| Array1::from_shape_fn(line.cells, |cell| potential.at(&[line.centre(cell)]));
        Self {
            spectrum: Spectrum::new(line.cells, gas.problem.boundary.is_periodic(0)),
            forces: gas.potential().map(|potential| Forces::new(sampled(potential).into_dyn(), &[line.dx()])),
            list: Vec::new(),
            waves: Vec::new(),
            visited: Array1::zeros(line.cells),
            last: None,
            owed: false,
            errors: Estimates::default(),
            gas,
            method,
            line,
            velocities,
        }
    }

    /// Takes a reading, if one is due. An output time is judged at the next.
    pub fn note(&mut self, f: &ReducedDistribution, (time, steps, dt): (f64, usize, f64), output: bool) {
        let end = self.gas.problem.end_time.0;
        let recent = |((then, _), (.., before)): (&(f64, _), &(_, _, usize))| {
            time - then < end / READINGS || steps < before + STEPS_BETWEEN
        };
        self.owed |= output;
        if time >= end || !self.list.last().zip(self.last.as_ref()).is_some_and(recent) {
            let dimension = self.gas.velocity_dimension();
            let cells: Vec<GasState> = f.moments().iter().map(|moments| moments.observe(dimension).state).collect();
            self.read((time, steps, dt), &cells, f.edge_share());
        }
    }

    /// `edge` is the share of the mass in the first and last velocity.
    fn read(&mut self, (time, steps, dt): (f64, usize, f64), cells: &[GasState], edge: f64) {
        let (profile, dx, dv) = (Profile::new(self.gas, &[self.line], cells), self.line.dx(), self.velocities.dx());
        let (problem, lasts) = (self.gas.problem, time - self.list.last().map_or(0.0, |last| last.0));
        let (thermal, speed) = (profile.thermal, profile.thermal.hypot(profile.flow[0]));
        let crossed = speed * time / dx;
        let mesh = match self.method.transport {
            Transport::Upwind => profile.smearing(2, time, |_| crossed / 2.0),
            Transport::FifthOrder | Transport::Positive => profile.smearing(6, time, |_| crossed / 40.0),
            Transport::Spectral => profile.smearing(8, 0.0, |_| 1e-3),
        };
        // Particles that collide only between the steps fly further than they should, which adds to the viscosity.
        let half = profile.frequency * dt / 2.0;
        let further = dt / 2.0 * if half > 1e-3 { half.tanh().recip() - half.recip() } else { half / 3.0 };
        let collisions = profile.smearing(2, time, |_| 1.5 * further * time * (thermal / dx).powi(2));
        self.list.push((time, [mesh, collisions]));

        for power in profile.fields.iter().map(|field| self.spectrum.power(field.iter().copied())) {
            self.waves.resize(power.len(), 0.0);
            self.waves
                .iter_mut()
                .zip(power)
                .for_each(|(most, power)| *most = most.max(power.sqrt() / cells.len() as f64));
        }
        let (errors, density) = (&mut self.errors, profile.fields[0].view());
        errors.range = errors.range.max(2.0 * edge * thermal / dv);
        if let Some(forces) = &self.forces {
            let frequencies = forces.frequencies(
                density.view(),
                [speed, 0.7 / (problem.mass() * thermal)],
                [problem.hbar(), problem.mass()],
            );
            errors.kicks += 2.0 * lasts * StepError::STRANG.rate(frequencies, dt);
            self.visited.scaled_add(lasts / cells.len() as f64, &density);
        }
        if std::mem::take(&mut self.owed) {
            let worst = |cause: usize| Smearing::worst(self.list.iter().map(|(then, both)| (both[cause], time - then)));
            (errors.mesh, errors.collisions) = (errors.mesh.max(1.3 * worst(0)), errors.collisions.max(worst(1)));
            for (mode, size) in self.waves.iter().enumerate().skip(1) {
                // The temperature's echo is wider than the density's.
                let (flown, left) = (self.spectrum.angle(mode) / dx * time, size * (-profile.frequency * time).exp());
                errors.recurrence = errors.recurrence.max(left * echo(flown, TAU / dv, 0.6 * thermal));
                errors.period = errors.period.max(if left > 5e-3 { flown + 5.0 / thermal } else { 0.0 });
            }
        }
        self.last = Some((profile, dt, steps));
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let Some((profile, dt, _)) = &self.last else { return Vec::new() };
        let (errors, mesh) = (&self.errors, finer_mesh(self.method.dx));
        let scattered = self.scattering(profile, *dt).unwrap_or_default();
        // Only a Fourier series takes a step that is longer than the time to cross a cell.
        let bound = self.method.dt.is_some() && self.method.transport != Transport::Spectral;
        let mesh = format!("{mesh}{}", if bound { ", and reduce `method.dt` in proportion" } else { "" });
        let wider = "widen `method.range`, and raise `method.velocities` in proportion";
        let step = if self.method.dt.is_some() {
            "reduce `method.dt`".to_owned()
        } else {
            format!("set a `method.dt` below {dt:.1e}, or {mesh}")
        };
        let mut doubts = vec![
            Doubt::new(
                Resolution::Cells,
                errors.mesh.hypot(scattered.beyond_mesh),
                "the fields change too sharply for the mesh",
                &mesh,
            ),
            Doubt::new(
                Resolution::Step,
                errors.collisions,
                "the gas collides too often in one step, which adds viscosity",
                &step,
            ),
            Doubt::new(
                Resolution::Step,
                errors.kicks.hypot(scattered.by_steps),
                "the force changes too much in one step",
                &step,
            ),
            Doubt::new(
                Resolution::Velocities,
                errors.recurrence,
                "a wave that has died out comes back on the grid of velocities",
                format!(
                    "raise `method.velocities` to {:.0}",
                    (errors.period * self.velocities.span.length() / TAU).ceil()
                ),
            ),
            Doubt::new(
                Resolution::VelocityRange,
                errors.range.hypot(scattered.beyond_box),
                "the gas reaches the ends of the velocities",
                wider,
            ),
        ];
        doubts.extend(profile.seam(self.gas));
        let mut warnings = indicators::warnings(doubts, Vec::new());
        let classical = self.gas.potential().filter(|_| self.gas.problem.hbar() == 0.0);
        if classical.is_some_and(|potential| !potential.jumps(self.line.span.low, self.line.span.high).is_empty()) {
            warnings
                .push(Warning::new("the classical force misses a jump; smooth `problem.potential`, with tanh for one"));
        }
        warnings
    }

    /// For a Maxwellian with the gas's mean speeds.
    fn scattering(&self, profile: &Profile, dt: f64) -> Option<Scattering> {
        let (problem, line) = (self.gas.problem, self.line);
        let (hbar, mass, time) = (problem.hbar(), problem.mass(), problem.end_time.0);
        let potential = self.gas.potential().filter(|_| hbar > 0.0 && time > 0.0 && line.cells > 1)?;
        let x: Vec<f64> = (0..line.cells).map(|cell| line.centre(cell)).collect();
        let (mut span, drift) = (self.velocities.span, profile.fields[2].mean()?);
        let velocities = (0..self.velocities.cells).map(|j| self.velocities.centre(j));
        let bell = |v: f64| (-0.5 * (v / profile.thermal - drift).powi(2)).exp();
        let (k, momenta): (Vec<f64>, Vec<f64>) = velocities.map(|v| (mass * v / hbar, bell(v))).unzip();
        (span.low, span.high) = (mass * span.low / hbar, mass * span.high / hbar);
        let grid = PhaseGrid { x: &x, k: &k, span, hbar, mass, dt, time };
        let rounding =
            Rounding::new(potential, [line.span.low, line.span.high], grid.fine_spacing(), hbar * hbar / (2.0 * mass));
        Some(grid.scattering(|x| rounding.at(potential, x), &(&self.visited / time).to_vec(), &momenta))
    }
}
