//! Why the velocity grid's answer may be far off.

use super::moments;
use crate::case::method::gas::{GridSplitting, Transport};
use crate::case::{GasState, Line};
use crate::formula::Function;
use crate::solvers::Warning;
use crate::solvers::diagnostics::{
    self, ErrorCause, Estimate, Factor, Forces, PhaseGrid, Profile, Scattering, Smearing, Spectrum, StepError, echo,
    finer_mesh, unit_of_errors,
};
use crate::solvers::resolution::Resolution;
use crate::solvers::velocity_grid::distribution::ReducedDistribution;
use crate::solvers::velocity_grid::setup::VelocitySetup;
use crate::solvers::wigner::rounding::Rounding;
use ndarray::{Array1, Axis};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// A reading costs several steps. These are the most in a run, and the fewest steps between two.
const READINGS: f64 = 8.0;
const STEPS_BETWEEN: usize = 32;
/// Beyond this spacing of the velocities, in thermal speeds, a cell may have no Maxwellian, and then does not collide.
const COARSE: f64 = 1.8;

pub struct Monitor<'a> {
    setup: &'a VelocitySetup<'a>,
    spectra: Vec<Spectrum>,
    forces: Option<Forces>,
    /// The last reading's fields and step.
    last: Option<(Profile, f64)>,
    pub readings: Readings,
}

/// What the monitor has read so far. A checkpoint holds this.
#[derive(Default, Serialize, Deserialize)]
pub struct Readings {
    /// For each axis, the largest size so far of each wave along it.
    waves: [Vec<f64>; 2],
    /// At each reading: the time, and what the mesh and the splitting of the collisions have smeared.
    list: Vec<(f64, [Smearing; 2])>,
    /// The shares of the mass in each cell, integrated over time.
    visited: Array1<f64>,
    /// The steps at the last reading, and whether an output time has passed since then.
    steps: usize,
    owed: bool,
    errors: Estimates,
}

#[derive(Default, Serialize, Deserialize)]
struct Estimates {
    mesh: f64,
    collisions: f64,
    kicks: f64,
    recurrence: f64,
    /// The period, in the Fourier variable of the velocity, that no wave of any size would reach.
    period: f64,
    range: f64,
    cold: f64,
    #[serde(default)]
    fronts: f64,
    /// The largest amplitude of the flow so far.
    #[serde(default)]
    amplitude: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(setup: &'a VelocitySetup<'a>) -> Self {
        let (gas, line) = (&setup.gas, setup.mesh[0]);
        let sampled =
            |potential: &Function| Array1::from_shape_fn(line.cells, |cell| potential.at(&[line.centre(cell)]));
        let spectrum = |axis: usize| Spectrum::new(setup.mesh[axis].cells, gas.problem.boundary.is_periodic(axis));
        Self {
            setup,
            spectra: (0..setup.mesh.len()).map(spectrum).collect(),
            forces: gas.potential().map(|potential| Forces::new(sampled(potential).into_dyn(), &[line.dx()])),
            last: None,
            readings: Readings { visited: Array1::zeros(line.cells), ..Readings::default() },
        }
    }

    /// Takes a reading, if one is due. An output time is judged at the next.
    pub fn note(&mut self, f: &ReducedDistribution, (time, steps, dt): (f64, usize, f64), output: bool) {
        let end = self.setup.gas.problem.end();
        let before = self.readings.steps;
        let recent = |(then, _): &(f64, _)| time - then < end / READINGS || steps < before + STEPS_BETWEEN;
        self.readings.owed |= output;
        if time >= end || !self.readings.list.last().is_some_and(recent) {
            let state = |moments| f.grid.reduced.observe(moments).state;
            self.read((time, steps, dt), &moments::of_cells(f).iter().map(state).collect::<Vec<_>>(), f.at_edges());
        }
    }

    /// Updates the estimates from the cells' states. `edge` is the sum of the densities at the first and last
    /// velocities.
    fn read(&mut self, (time, steps, dt): (f64, usize, f64), cells: &[GasState], edge: f64) {
        let VelocitySetup { gas, method, mesh, velocities, splitting, .. } = self.setup;
        let profile = Profile::new(gas, mesh, cells);
        let dv = velocities.spacing(profile.flow[0], profile.thermal);
        let (problem, lasts) = (gas.problem, time - self.readings.list.last().map_or(0.0, |last| last.0));
        let (thermal, speed) = (profile.thermal, |axis: usize| profile.thermal.hypot(profile.flow[axis]));
        let wavenumbers: Vec<f64> = (0..mesh.len()).map(|axis| self.note_waves(&profile, axis)).collect();
        let crossed = |axis: usize| speed(axis) * time / mesh[axis].dx();
        let by_mesh = match method.transport {
            Transport::Upwind => profile.smearing(2, time, |axis| crossed(axis) / 2.0),
            Transport::FifthOrder | Transport::Positive => profile.smearing(6, time, |axis| crossed(axis) / 40.0),
            Transport::Spectral => profile.smearing(8, 0.0, |_| 1e-3),
        };
        // Particles that collide only between the steps fly further than they should, which adds to the viscosity. The
        // correction leaves a share of that, which grows with the phase that a wave turns in a step.
        let half = profile.frequency * dt / 2.0;
        let further = dt / 2.0 * if half > 1e-3 { half.tanh().recip() - half.recip() } else { half / 3.0 };
        let left = |axis: usize| match splitting {
            GridSplitting::Strang => 1.0,
            GridSplitting::Corrected => (wavenumbers[axis] * speed(axis) * dt).min(1.0),
        };
        let viscous = |axis: usize| 1.5 * left(axis) * further * time * (thermal / mesh[axis].dx()).powi(2);
        self.readings.list.push((time, [by_mesh, profile.smearing(2, time, viscous)]));

        let (errors, density) = (&mut self.readings.errors, profile.fields[0].view());
        let mass =
            |counts: &dyn Fn(&&GasState) -> bool| cells.iter().filter(counts).map(|cell| cell.density).sum::<f64>();
        let (all, cold) = (mass(&|_| true), mass(&|cell| COARSE * cell.temperature.sqrt() < dv));
        errors.amplitude = errors.amplitude.max(profile.amplitude());
        errors.range = errors.range.max(Factor::RangeEdge.value() * edge / all * thermal);
        errors.cold = errors.cold.max(cold / all * (profile.frequency * time).min(1.0));
        if let Some(forces) = &self.forces {
            let frequencies = forces.frequencies(
                density.view(),
                [speed(0), 0.7 / (problem.mass() * thermal)],
                [problem.hbar(), problem.mass()],
            );
            errors.kicks += Factor::Kicks.value() * lasts * StepError::STRANG.rate(frequencies, dt);
            self.readings.visited.scaled_add(lasts / cells.len() as f64, &density);
        }
        if std::mem::take(&mut self.readings.owed) {
            let worst = |cause: usize| {
                Smearing::worst(self.readings.list.iter().map(|(then, both)| (both[cause], time - then)))
            };
            (errors.mesh, errors.collisions) =
                (errors.mesh.max(Factor::GridSmearing.value() * worst(0)), errors.collisions.max(worst(1)));
            // Each velocity carries the front from a wall at its own pace, until it collides.
            let unscattered = (1.0 + profile.frequency * time).recip();
            errors.fronts = errors
                .fronts
                .max(Factor::WallFronts.value() * profile.carried_from_walls() * dv / thermal * unscattered);
            let notable = 5e-3 * unit_of_errors(errors.amplitude);
            for ((spectrum, waves), line) in self.spectra.iter().zip(&self.readings.waves).zip(mesh) {
                for (mode, size) in waves.iter().enumerate().skip(1) {
                    // The temperature's echo is wider than the density's.
                    let (flown, left) =
                        (spectrum.angle(mode) / line.dx() * time, size * (-profile.frequency * time).exp());
                    errors.recurrence = errors.recurrence.max(left * echo(flown, TAU / dv, 0.6 * thermal));
                    errors.period = errors.period.max(if left > notable { flown + 5.0 / thermal } else { 0.0 });
                }
            }
        }
        (self.last, self.readings.steps) = (Some((profile, dt)), steps);
    }

    /// Returns the root mean square of the wavenumbers in the fields' slopes.
    fn note_waves(&mut self, profile: &Profile, axis: usize) -> f64 {
        let (spectrum, waves, line) = (&mut self.spectra[axis], &mut self.readings.waves[axis], self.setup.mesh[axis]);
        let (mut slopes, mut curvatures) = (f64::MIN_POSITIVE, 0.0);
        for lane in profile.fields.iter().flat_map(|field| field.lanes(Axis(axis))) {
            let power = spectrum.power(lane.iter().copied());
            waves.resize(power.len(), 0.0);
            for (mode, (most, power)) in waves.iter_mut().zip(power).enumerate() {
                *most = most.max(power.sqrt() / line.cells as f64);
                slopes += power * spectrum.angle(mode).powi(2);
                curvatures += power * spectrum.angle(mode).powi(4);
            }
        }
        (curvatures / slopes).sqrt() / line.dx()
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let Some((profile, dt)) = &self.last else { return Vec::new() };
        let VelocitySetup { gas, method, velocities, .. } = self.setup;
        let (errors, mesh) = (&self.readings.errors, finer_mesh(method.dx));
        let (scattered, unit) = (self.scattering(profile, *dt).unwrap_or_default(), unit_of_errors(errors.amplitude));
        // Only a Fourier series takes a step that is longer than the time to cross a cell.
        let bound = method.dt.is_some() && method.transport != Transport::Spectral;
        let mesh = format!("{mesh}{}", if bound { ", and reduce `method.dt` in proportion" } else { "" });
        let wider = "widen `method.range`, and raise `method.velocities` in proportion";
        let step = if method.dt.is_some() {
            "reduce `method.dt`".to_owned()
        } else {
            format!("set a `method.dt` below {dt:.1e}, or {mesh}")
        };
        let mut causes = vec![
            ErrorCause::new(
                Resolution::Cells,
                Factor::GridSmearing.included_in(errors.mesh / unit).hypot(scattered.beyond_mesh),
                "the fields change too sharply for the mesh",
                &mesh,
            ),
            ErrorCause::new(
                Resolution::Step,
                errors.collisions / unit,
                "the gas collides too often in one step, which adds viscosity",
                &step,
            ),
            ErrorCause::new(
                Resolution::Step,
                Factor::Kicks.included_in(errors.kicks).hypot(scattered.by_steps),
                "the force changes too much in one step",
                &step,
            ),
            ErrorCause::new(
                Resolution::Velocities,
                errors.recurrence / unit,
                "a wave that has died out comes back on the grid of velocities",
                format!(
                    "raise `method.velocities` to {:.0}",
                    (errors.period * velocities.span().length() / TAU).ceil()
                ),
            ),
            ErrorCause::new(
                Resolution::Velocities,
                errors.cold,
                "the gas gets too cold for the spacing of the velocities",
                "raise `method.velocities`",
            ),
            ErrorCause::new(
                Resolution::Velocities,
                Factor::WallFronts.included_in(errors.fronts / unit),
                "the few velocities that leave a wall make steps in the fields",
                "raise `method.velocities`",
            ),
            ErrorCause::new(
                Resolution::VelocityRange,
                Factor::RangeEdge.included_in(errors.range).hypot(scattered.beyond_box),
                "the gas reaches the ends of the velocities",
                wider,
            ),
        ];
        causes.extend(profile.seam(gas));
        causes.extend(self.missed_force(profile).map(|error| {
            ErrorCause::new(Resolution::Cells, error, "the potential changes too sharply for the mesh", &mesh)
        }));
        diagnostics::warnings(causes, Vec::new())
    }

    /// The classical force is taken at the cells' centres. This is the most by which its work along the mesh differs from
    /// the fall of the potential, against the thermal energy.
    fn missed_force(&self, profile: &Profile) -> Option<Estimate> {
        let (gas, line) = (&self.setup.gas, self.setup.mesh[0]);
        let potential = gas.potential().filter(|_| gas.problem.hbar() == 0.0 && gas.problem.end() > 0.0)?;
        let (mut missed, mut most) = (0.0_f64, 0.0_f64);
        for (cell, density) in profile.fields[0].iter().enumerate() {
            let rise = potential.at(&[line.node(cell + 1)]) - potential.at(&[line.node(cell)]);
            missed += (rise - potential.taylor(line.centre(cell), 1)[1] * line.dx()) * density.min(1.0);
            most = most.max(missed.abs());
        }
        Some(Factor::MissedForce.times(most / (gas.problem.mass() * profile.thermal.powi(2))))
    }

    /// What the potential would scatter beyond the grids, for a Maxwellian with the gas's mean speeds.
    fn scattering(&self, profile: &Profile, dt: f64) -> Option<Scattering> {
        let VelocitySetup { gas, mesh, method, .. } = self.setup;
        let velocities = Line { span: method.range, cells: method.velocities.0 };
        let (problem, line) = (gas.problem, mesh[0]);
        let (hbar, mass, time) = (problem.hbar(), problem.mass(), problem.end());
        let potential = gas.potential().filter(|_| hbar > 0.0 && time > 0.0 && line.cells > 1)?;
        let x: Vec<f64> = (0..line.cells).map(|cell| line.centre(cell)).collect();
        let (mut span, drift) = (velocities.span, profile.fields[2].mean()?);
        let speeds = (0..velocities.cells).map(|j| velocities.centre(j));
        let bell = |v: f64| (-0.5 * (v / profile.thermal - drift).powi(2)).exp();
        let (k, momenta): (Vec<f64>, Vec<f64>) = speeds.map(|v| (mass * v / hbar, bell(v))).unzip();
        (span.low, span.high) = (mass * span.low / hbar, mass * span.high / hbar);
        let grid = PhaseGrid { x: &x, k: &k, span, hbar, mass, dt, time };
        let rounding =
            Rounding::new(potential, [line.span.low, line.span.high], grid.fine_spacing(), hbar * hbar / (2.0 * mass));
        Some(grid.scattering(|x| rounding.at(potential, x), &(&self.readings.visited / time).to_vec(), &momenta))
    }
}
