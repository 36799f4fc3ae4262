//! The Schrödinger equation on a wide periodic mesh, as a reference for the Wigner equation.
//!
//! It evolves another unknown, on another mesh, with another integrator, so it shares no discretisation with the
//! characteristics solver. It stands for the whole line: what leaves the problem's box goes on, and may come back.

mod propagator;
mod resolution;
mod transform;

pub(super) use resolution::as_reference;

use super::domain::Domain;
use super::time::{same_time, steps_within};
use super::wigner::{Fields, Hamiltonian, Points, wigner_maps};
use super::{Axis, Field, Plan, Run, Snapshot, Solution};
use crate::error::{Error, Result};
use crate::problem::characteristics::Schrodinger;
use crate::problem::packets::PureState;
use crate::problem::{Case, Initial, Line, Observable};
use ndarray::{Array1, Array2, aview1, s};
use propagator::{PeriodicMesh, Propagator, Wave};
use std::f64::consts::PI;
use std::sync::Arc;
use std::time::Instant;
use transform::{Moment, Waves};

/// The wavenumbers of the solution's own maps.
const MAP_CELLS: usize = 128;
/// The share of the mass that may lie at the ends of the mesh, or at its highest wavenumbers, without a warning.
const NEGLIGIBLE: f64 = 1e-7;

struct WaveSetup {
    hamiltonian: Hamiltonian,
    state: PureState,
    domain: Domain,
    /// The problem's box, whose first node is node `pad` of the mesh.
    line: Line,
    pad: usize,
    mesh: PeriodicMesh,
    dt: f64,
}

pub fn plan(case: &Case, method: &Schrodinger) -> Result<Plan> {
    let setup = WaveSetup::new(case, method)?;
    let (count, outputs) = (setup.mesh.count as f64, case.output_times().len() as f64);
    let points = count.powi(case.problem.particles() as i32);
    let stepped = if setup.is_product() { 2.0 * count } else { points };
    let map = method.wavenumbers.unwrap_or(MAP_CELLS) as f64;
    let (maps, mapped) = (3.0 * outputs * setup.line.cells as f64 * map, outputs * map.min(1.0));
    let lattice = if case.problem.particles() == 2 {
        12.0 * points
    } else {
        count * map.min(1.0) * (4.0 * map + setup.line.cells as f64)
    };
    Ok(Plan {
        bytes: 16.0 * (points * (outputs + 8.0) + lattice) + 8.0 * maps,
        seconds: 3e-8 * stepped * case.problem.end_time.0 / setup.dt
            + mapped * count * (2e-9 * points + 3e-8 * count + 1e-10 * map * count),
        parallel: points > 1e4,
    })
}

pub fn solve(case: &Case, method: &Schrodinger, run: Run) -> Result<Solution> {
    let setup = WaveSetup::new(case, method)?;
    let whole = Propagator::new(&setup.hamiltonian, setup.mesh)?;
    let mut factors = setup.factors()?;
    let x = Axis::trapezoid("x", (0..=setup.line.cells).map(|i| setup.line.node(i)).collect());
    let k_line = Line { span: case.problem.k_span()?, cells: method.wavenumbers.unwrap_or(MAP_CELLS) };
    let k = (k_line.cells > 0).then(|| Axis::trapezoid("k", (0..=k_line.cells).map(|j| k_line.node(j)).collect()));

    let (mut solution, mut waves) = (Solution::default(), Waves { mesh: setup.mesh, moments: Vec::new() });
    let (mut time, mut worst) = (0.0, [0.0_f64; 3]);
    let mut times = case.output_times().into_iter().map(|time| (time, true)).collect::<Vec<_>>();
    if times[0].0 > 0.0 {
        times.insert(0, (0.0, false));
    }
    for (end, output) in times {
        let (clock, steps) = (Instant::now(), steps_within(end - time, setup.dt));
        for (propagator, wave) in &mut factors {
            let progress = |done: f64| (run.progress)((time + done * (end - time)) / case.problem.end_time.0);
            propagator.advance(wave, end - time, steps, progress);
        }
        (time, solution.steps) = (end, solution.steps + steps);
        solution.step_seconds += clock.elapsed().as_secs_f64();

        let wave = match &factors[..] {
            [(_, first), (_, second)] => first.t().dot(second),
            _ => factors[0].1.clone(),
        };
        let (mut fields, series, shares) = setup.observe(&whole, &wave, &x);
        solution.history.push(time, series);
        worst = std::array::from_fn(|i| worst[i].max(shares[i]));
        if output {
            if let Some(k) = &k {
                let points = Points { time, x: &x.points, k: &[&k.points] };
                fields.extend(wigner_maps(&transform::projections(setup.mesh, &wave, points), &x, k));
            }
            solution.snapshots.push(Snapshot { time, fields });
            let offered =
                method.wigner_times.as_ref().is_none_or(|times| times.iter().any(|wanted| same_time(wanted.0, time)));
            waves.moments.extend(run.is_reference.then_some(Moment { time, wave, offered }));
        }
    }
    solution.warnings = warnings(worst, setup.domain);
    solution.phase_space = run.is_reference.then(|| Arc::new(waves) as _);
    Ok(solution)
}

fn warnings([ends, fastest, outside]: [f64; 3], domain: Domain) -> Vec<String> {
    let outside = if domain == Domain::Periodic { outside } else { 0.0 };
    [
        (ends, "reaches the ends of the wave function's mesh, where it wraps round; widen `method.margin`"),
        (fastest, "is at the mesh's highest wavenumbers; reduce `method.dx`"),
        (outside, "leaves the box, which this solver does not treat as periodic"),
    ]
    .into_iter()
    .filter(|(share, _)| *share > NEGLIGIBLE)
    .map(|(share, what)| format!("a share of {share:.1e} of the mass {what}"))
    .collect()
}

impl WaveSetup {
    fn new(case: &Case, method: &Schrodinger) -> Result<Self> {
        let (problem, hamiltonian) = (&case.problem, Hamiltonian::new(&case.problem)?);
        let Initial::Packets(packets) = &problem.initial else {
            return Err(Error::key("problem.initial.kind", "the Schrödinger solver needs a pure state: \"packets\""));
        };
        let (span, k) = (problem.x[0], problem.k_span()?);
        let fastest = k.low.abs().max(k.high.abs());
        let line = match (&method.cells, method.dx) {
            (None, None) => Line { span, cells: (2.0 * fastest * span.length() / PI).ceil() as usize },
            (cells, dx) => Line::all(problem, cells.as_deref(), dx)?[0],
        };
        let pad = (method.margin.map_or(span.length(), |margin| margin.0) / line.dx()).ceil();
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
        let dt = method.dt.map_or(0.125 * hamiltonian.hbar / hamiltonian.kinetic_energy(fastest), |dt| dt.0);
        let hamiltonian = hamiltonian.sampled([mesh.start, mesh.point(mesh.count)], mesh.spacing);
        Ok(Self {
            state: packets.pure_state(problem.particles())?,
            domain: Domain::of(problem)?,
            hamiltonian,
            line,
            pad,
            mesh,
            dt,
        })
    }

    /// Whether the wave function stays a product of two one-body solutions.
    fn is_product(&self) -> bool {
        self.hamiltonian.particles() == 2 && self.hamiltonian.is_separable() && self.state.exchange.is_none()
    }

    /// The wave functions that evolve on their own, at time zero.
    fn factors(&self) -> Result<Vec<(Propagator, Wave)>> {
        let start = |hamiltonian: &Hamiltonian, state: &PureState| {
            Ok((
                Propagator::new(hamiltonian, self.mesh)?,
                self.mesh.sample(hamiltonian.particles(), |x| Ok(state.wave(x)))?,
            ))
        };
        if !self.is_product() {
            return Ok(vec![start(&self.hamiltonian, &self.state)?]);
        }
        let alone = |particle: usize| {
            let potentials = vec![self.hamiltonian.potentials[particle].clone()];
            let state = PureState { packets: vec![self.state.packets[particle]], exchange: None };
            start(&Hamiltonian { potentials, ..self.hamiltonian.clone() }, &state)
        };
        (0..2).map(alone).collect()
    }

    /// The first particle's fields, the history's entries, and the shares of the mass that `warnings` judges.
    fn observe(&self, propagator: &Propagator, wave: &Wave, x: &Axis) -> (Fields, [(&'static str, f64); 3], [f64; 3]) {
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
        let (outside, band) = (mass - within(&weights), mesh.count / 50 + 1);
        let ends =
            mass - within(&Array1::from_shape_fn(mesh.count, |i| f64::from((band..mesh.count - band).contains(&i))));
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
            [ends, fastest, outside].map(|share| share / mass),
        )
    }
}
