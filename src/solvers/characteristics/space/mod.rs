//! One particle in three dimensions, on the six-dimensional grid: sections 3 and 4.2 of Xiong, Zhang and Shao (2022).

mod kernel;
mod observer;
mod operator;
mod state;
mod symmetry;
#[cfg(test)]
mod tests;

use super::advection::{Advection, Coordinate, Index};
use super::distribution::Distribution;
use super::hamiltonian::{Hamiltonian, Term};
use super::integrator::{Scheme, Stage};
use super::march::march;
use super::mesh::Mesh;
use super::momentum::Kick;
use super::schedule::Schedule;
use super::setup::{KGrid, PARALLEL_POINTS, k_span};
use super::stepper::Stepper;
use crate::error::{Error, Result};
use crate::numerics::vector::{LANES, flat};
use crate::problem::characteristics::{Characteristics, Diagnostic, Momentum};
use crate::problem::{COORDINATES, Case, Interval};
use crate::solvers::{Axis, Plan, Run, Solution};
use observer::InSpace;
use operator::{Nucleus, SpaceOperator};
use state::State;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;
use symmetry::{Orbits, Rotation};

/// A cube of wavenumbers is indexed by 32 bits, and its kernel's samples grow with the box's aspect ratio.
const MAX_SIDE: usize = 512;
const MAX_ASPECT: f64 = 16.0;

// Seconds for each point on one Zen 5 core.
const CONVOLUTION: f64 = 45e-9;
const PSEUDO_SPECTRAL: f64 = 30e-9;
const DRIFT: f64 = 3e-9;
const SAMPLE: f64 = 10e-9;

pub struct Space<'a> {
    method: &'a Characteristics,
    mesh: Mesh<'a>,
    k_spans: [Interval; 3],
    side: usize,
    /// Whether the nuclei go to the truncated kernel method, and not to the pseudo-spectral one.
    truncated: bool,
    nuclei: Vec<Nucleus>,
    potential: Option<Term>,
    hbar: f64,
    mass: f64,
    state: State,
    scheme: Scheme,
    schedule: Schedule,
}

pub fn solve(space: &Space, run: Run) -> Result<Solution> {
    let orbits = space.orbits();
    let stepper = space.stepper(&orbits)?;
    let (mut solution, _) = march(&InSpace::new(space, &orbits)?, &space.schedule, stepper, run)?;
    solution.numbers.insert("symmetries".to_owned(), orbits.group.len() as f64);
    Ok(solution)
}

impl<'a> Space<'a> {
    pub fn new(case: &Case, method: &'a Characteristics) -> Result<Self> {
        let problem = &case.problem;
        Hamiltonian::check(problem)?;
        let first = k_span(problem)?;
        let (side, truncated) = match method.momentum {
            Momentum::Fourier { points } => (points.0, false),
            Momentum::TruncatedKernel { points } => (points.0, true),
            Momentum::Chebyshev { .. } => {
                return Err(Error::key(
                    "method.momentum.kind",
                    "must be \"truncated-kernel\" or \"fourier\" in three dimensions",
                ));
            }
        };
        let nuclei =
            problem.nuclei.iter().map(|nucleus| Nucleus { charge: nucleus.charge.0, at: nucleus.at.map(|x| x.0) });
        let mut space = Self {
            method,
            mesh: Mesh::new(problem, method)?,
            k_spans: from_fn(|d| problem.k.as_ref().map_or(first, |spans| spans[d])),
            side,
            truncated,
            nuclei: nuclei.filter(|nucleus| nucleus.charge != 0.0).collect(),
            potential: Term::new("problem.potential", &COORDINATES, problem.potential(0))?,
            hbar: problem.hbar(),
            mass: problem.mass(),
            state: State::new(problem)?,
            scheme: Scheme::of(method.integrator),
            schedule: Schedule::new(&case.output_times(), method.dt.0)?,
        };
        if space.is_free() {
            space.scheme = Scheme::FREE_FLIGHT;
        }
        space.check()?;
        Ok(space)
    }

    fn check(&self) -> Result<()> {
        let lengths = self.k_spans.map(|span| span.length());
        let inverts = |stage: &Stage| matches!(stage, Stage::Kick(Kick::Implicit | Kick::Exact, _));
        if !(3..=MAX_SIDE).contains(&self.side) {
            return Err(Error::key("method.momentum.points", format!("must be 3 to {MAX_SIDE} in three dimensions")));
        }
        if self.convolves() && lengths.iter().any(|a| lengths.iter().any(|b| a / b > MAX_ASPECT)) {
            return Err(Error::key(
                "problem.k",
                format!("the truncated kernel needs ranges within a factor {MAX_ASPECT} of each other"),
            ));
        }
        if self.convolves() && matches!(self.scheme, Scheme::Composition(stages) if stages.iter().any(inverts)) {
            let cause =
                "needs the operator's exact flow or inverse, which the truncated kernel does not have; use \"lpc1\"";
            return Err(Error::key("method.integrator", cause));
        }
        if self.method.diagnostics.iter().any(|wanted| !matches!(wanted, Diagnostic::Symmetry | Diagnostic::Drift)) {
            return Err(Error::key("method.diagnostics", "three dimensions have only \"symmetry\" and \"drift\""));
        }
        Ok(())
    }

    fn is_free(&self) -> bool {
        self.nuclei.is_empty() && self.potential.is_none()
    }

    fn convolves(&self) -> bool {
        self.truncated && !self.nuclei.is_empty()
    }

    fn nodes(&self) -> [usize; 3] {
        from_fn(|d| self.mesh.nodes(d))
    }

    pub fn points(&self) -> f64 {
        self.nodes().iter().map(|&nodes| nodes as f64 * self.side as f64).product()
    }

    fn parallel(&self) -> bool {
        self.points() >= PARALLEL_POINTS
    }

    fn velocity(&self, k: f64) -> f64 {
        self.hbar * k / self.mass
    }

    fn k_axis(&self, dimension: usize) -> Axis {
        KGrid { span: self.k_spans[dimension], points: self.side, modes: self.side.div_ceil(2), elements: None }.axis()
    }

    /// The rotations that keep the grids, the patches, the potential and the initial state.
    fn group(&self) -> Vec<Rotation> {
        let (mesh, centred) = (&self.mesh, |span: Interval| span.low == -span.high);
        let keeps_axis = |rotation: &Rotation, d: usize| {
            let (from, line) = (rotation.axes[d], mesh.lines[d]);
            let alike = line == mesh.lines[from]
                && self.k_spans[d] == self.k_spans[from]
                && mesh.patches(d) == mesh.patches(from);
            // A periodic line's first node is its own mirror image, but the potential around it is not.
            let mirrors = centred(line.span)
                && centred(self.k_spans[d])
                && !mesh.periodic
                && line.cells.is_multiple_of(mesh.patches(d));
            alike && (mirrors || !rotation.flips[d])
        };
        let keeps_nuclei = |rotation: &Rotation| {
            let charge = |at: [f64; 3]| {
                self.nuclei.iter().filter(|nucleus| nucleus.at == at).map(|nucleus| nucleus.charge).sum::<f64>()
            };
            self.nuclei.iter().all(|nucleus| charge(rotation.of(nucleus.at)) == charge(nucleus.at))
        };
        let keeps = |rotation: &Rotation| {
            (0..3).all(|d| keeps_axis(rotation, d))
                && keeps_nuclei(rotation)
                && self.state.is_kept_by(*rotation)
                && self.keeps_potential(*rotation)
        };
        let wanted = if self.method.diagnostics.contains(&Diagnostic::Symmetry) { 1 } else { usize::MAX };
        Rotation::all()
            .enumerate()
            .filter(|(index, rotation)| *index == 0 || keeps(rotation))
            .map(|(_, rotation)| rotation)
            .take(wanted)
            .collect()
    }

    /// Judged at points spread evenly over the box, and over all that the operator reaches beyond it.
    fn keeps_potential(&self, rotation: Rotation) -> bool {
        const STEPS: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];
        let Some(Term { function, .. }) = &self.potential else { return true };
        (0..8000).all(|n| {
            let point: [f64; 3] = from_fn(|d| {
                let (span, reach) = (
                    self.mesh.lines[d].span,
                    f64::from(n % 2) * PI * self.side as f64 / (2.0 * self.k_spans[d].length()),
                );
                span.low - reach + (span.length() + 2.0 * reach) * (f64::from(n) * STEPS[d]).fract()
            });
            let (here, there) = (function.at(&point), function.at(&rotation.of(point)));
            (here - there).abs() <= 1e-11 * here.abs().max(there.abs())
        })
    }

    pub fn orbits(&self) -> Arc<Orbits> {
        Arc::new(Orbits::new(self.group(), self.nodes(), self.side))
    }

    pub fn stepper(&self, orbits: &Arc<Orbits>) -> Result<Stepper> {
        let coordinate = |d: usize| {
            let k = self.k_axis(d).points;
            Coordinate::new(
                &self.mesh,
                d,
                Index::Column,
                orbits.wavenumbers.iter().map(|index| self.velocity(k[index[d]])),
            )
        };
        let operator = (!self.is_free()).then(|| SpaceOperator::new(self, orbits)).transpose()?;
        let (advection, operator) =
            (Advection([2, 1, 0].map(coordinate).into()), operator.map(|operator| Box::new(operator) as _));
        Ok(Stepper::new(advection, operator, self.scheme, self.schedule.steps, self.parallel()))
    }

    pub fn initial(&self, orbits: &Orbits) -> Result<Distribution> {
        let mut f = Distribution::zeros(&orbits.layout)?;
        orbits.update(
            &mut f,
            self.parallel(),
            || (),
            |(), index, cube| {
                self.state.fill(from_fn(|d| self.mesh.lines[d].node(index[d])), self.k_spans, self.side, cube);
            },
        );
        match flat(f.data()).iter().all(|value| value.is_finite()) {
            true => Ok(f),
            false => Err(Error::key("problem.initial", "is not finite on the grid")),
        }
    }

    /// The phase exp(-2i x k) repeats in x with the period pi / dk.
    fn image_warning(&self) -> Option<String> {
        let image = |(nucleus, d): (&Nucleus, usize)| {
            let (span, period) = (self.mesh.lines[d].span, PI * self.side as f64 / self.k_spans[d].length());
            let at = [nucleus.at[d] + period, nucleus.at[d] - period]
                .into_iter()
                .find(|at| (span.low..=span.high).contains(at))?;
            Some(format!(
                "the k grid sees an image of a nucleus at {} = {at:.3}, inside the box; use more `method.momentum.points`",
                COORDINATES[d]
            ))
        };
        self.nuclei
            .iter()
            .filter(|_| self.truncated)
            .flat_map(|nucleus| (0..3).map(move |d| (nucleus, d)))
            .find_map(image)
    }

    pub fn plan(&self) -> Plan {
        let (group, cube) = (self.group(), (self.side as f64).powi(3));
        let (mesh, orbits) = (self.points() / cube, Orbits::count(&group, self.nodes()));
        let columns = (Orbits::count(&group, [self.side - 1; 3]) / LANES as f64).ceil() * LANES as f64;
        let ((drifts, evaluations), steps) = (self.scheme.cost(), self.schedule.steps as f64);
        let rates = if steps == 0.0 { 0 } else { self.scheme.rates() };
        let arrays = 1 + rates + usize::from(self.method.diagnostics.contains(&Diagnostic::Drift));
        let threads = rayon::current_num_threads() as f64;
        let scratch = threads * ((rates.min(2) * LANES) as f64 * mesh + 13.0 * cube) + 16.0 * cube;
        let bytes =
            8.0 * (arrays as f64 * mesh * columns + scratch + 4.0 * mesh + orbits * (3.0 * self.side as f64 + 20.0));

        let sampled = self.potential.is_some() || !self.truncated;
        let evaluation = if self.truncated { self.nuclei.len() as f64 * CONVOLUTION } else { 0.0 }
            + f64::from(sampled) * PSEUDO_SPECTRAL;
        let step = drifts as f64 * mesh * columns * DRIFT + evaluations as f64 * orbits * cube * evaluation;
        let once = orbits * (self.state.samples(self.k_spans) + cube * self.schedule.legs.len() as f64) * SAMPLE;
        Plan { bytes, seconds: steps * step + once, parallel: self.parallel() }
    }
}
