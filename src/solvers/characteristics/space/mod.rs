//! One particle in three dimensions, on the six-dimensional grid: sections 3 and 4.2 of Xiong, Zhang and Shao (2022).

mod cost;
mod group;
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
use super::partition::Partition;
use super::schedule::Schedule;
use super::setup::{KGrid, PARALLEL_POINTS, k_span};
use super::stepper::Stepper;
use super::trust;
use crate::error::{Error, Result};
use crate::problem::characteristics::{Characteristics, Diagnostic, Momentum};
use crate::problem::{COORDINATES, Case, Interval};
use crate::solvers::{Axis, Communicator, Run, Solution};
use ndarray::ArrayD;
use observer::InSpace;
use operator::{Nucleus, SpaceOperator};
use state::State;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;
use symmetry::Orbits;

/// A cube of wavenumbers is indexed by 32 bits, and its kernel's samples grow with the box's aspect ratio.
const MAX_SIDE: usize = 512;
const MAX_ASPECT: f64 = 16.0;

pub struct Space<'a> {
    method: &'a Characteristics,
    mesh: Mesh<'a>,
    partition: Partition,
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
    pub fn new(case: &Case, method: &'a Characteristics, communicator: Communicator) -> Result<Self> {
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
        let mesh = Mesh::new(problem, method)?;
        let mut space = Self {
            method,
            partition: Partition::new(&mesh, &[0, 1, 2], communicator)?,
            mesh,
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

    /// Those of this rank's block.
    fn nodes(&self) -> [usize; 3] {
        from_fn(|d| self.partition.nodes(d).len())
    }

    fn own_axes(&self) -> [Axis; 3] {
        from_fn(|d| self.partition.own(d, &self.mesh.axis(d)))
    }

    /// Those of the whole grid.
    pub fn points(&self) -> f64 {
        (0..3).map(|d| self.mesh.nodes(d) as f64 * self.side as f64).product()
    }

    fn parallel(&self) -> bool {
        self.partition.points() * (self.side as f64).powi(3) >= PARALLEL_POINTS
    }

    fn velocity(&self, k: f64) -> f64 {
        self.hbar * k / self.mass
    }

    fn k_grid(&self, dimension: usize) -> KGrid {
        KGrid { span: self.k_spans[dimension], points: self.side, modes: self.side.div_ceil(2), elements: None }
    }

    fn k_axis(&self, dimension: usize) -> Axis {
        self.k_grid(dimension).axis()
    }

    /// Without the nuclei.
    fn smooth_potential(&self, x: &[f64]) -> f64 {
        Term::value(&self.potential, x).unwrap_or(f64::NAN)
    }

    /// With the nuclei, each as soft as the k box makes it.
    fn potential_on_mesh(&self) -> ArrayD<f64> {
        let core = self.k_grid(0).dy().max(self.mesh.lines[0].dx());
        ArrayD::from_shape_fn(&from_fn::<_, 3, _>(|d| self.mesh.nodes(d))[..], |index| {
            let x: [f64; 3] = from_fn(|d| self.mesh.lines[d].node(index[d]));
            let pull = |Nucleus { charge, at }: &Nucleus| charge / (0..3).fold(core, |r, d| r.hypot(x[d] - at[d]));
            self.smooth_potential(&x) - self.nuclei.iter().map(pull).sum::<f64>()
        })
    }

    pub fn orbits(&self) -> Arc<Orbits> {
        Arc::new(Orbits::new(self.group(), self.nodes(), self.side, self.method.storage))
    }

    fn coordinate(&self, d: usize, by: Index, wavenumbers: impl Iterator<Item = f64>) -> Coordinate {
        Coordinate::new((&self.mesh, d), (&self.partition, d), by, wavenumbers.map(|k| self.velocity(k)))
    }

    pub fn stepper(&self, orbits: &Arc<Orbits>) -> Result<Stepper> {
        let coordinate = |d: usize| {
            let k = self.k_axis(d).points;
            self.coordinate(d, Index::Column, orbits.wavenumbers.iter().map(|index| k[index[d]]))
        };
        let operator = (!self.is_free()).then(|| SpaceOperator::new(self, orbits)).transpose()?;
        let (advection, operator) =
            (Advection([2, 1, 0].map(coordinate).into()), operator.map(|operator| Box::new(operator) as _));
        Ok(Stepper::new(advection, operator, self.scheme, self.schedule.steps, self.parallel()))
    }

    pub fn initial(&self, orbits: &Orbits) -> Result<Distribution> {
        let (mut f, x) = (Distribution::zeros(&orbits.layout)?, self.own_axes());
        orbits.update(
            &mut f,
            self.parallel(),
            || (),
            |(), index, cube| {
                self.state.fill(from_fn(|d| x[d].points[index[d]]), self.k_spans, self.side, cube);
            },
        );
        match trust::largest(&f).is_finite() {
            true => Ok(f),
            false => Err(Error::key("problem.initial", "is not finite on the grid")),
        }
    }

    fn pole_warning(&self) -> Option<String> {
        let inside = |nucleus: &Nucleus| {
            self.mesh.lines.iter().zip(nucleus.at).all(|(line, at)| (line.span.low..=line.span.high).contains(&at))
        };
        let text = "samples of the potential are badly wrong near a nucleus; set `method.momentum.kind` to \"truncated-kernel\"";
        (!self.truncated && self.schedule.steps > 0 && self.nuclei.iter().any(inside)).then(|| text.to_owned())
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
}

/// Points that spread evenly over the unit cube.
fn scattered(n: usize) -> [f64; 3] {
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970].map(|step| (n as f64 * step).fract())
}
