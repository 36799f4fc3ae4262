//! Checks a case on a line, and turns its keys into sizes. Nothing large is allocated here.

use super::advection::{Advection, Coordinate, Index};
use super::hamiltonian::Hamiltonian;
use super::integrator::Scheme;
use super::mesh::{MAX_LINE_POINTS, Mesh};
use super::momentum::LineOperator;
use super::partition::Partition;
use super::schedule::Schedule;
use super::stepper::Stepper;
use crate::error::{Error, Result};
use crate::numerics::chebyshev::Elements;
use crate::problem::characteristics::{Characteristics, Diagnostic, Momentum, Outcome, Storage};
use crate::problem::wigner_state::InitialWigner;
use crate::problem::{Case, Interval, Problem};
use crate::solvers::{Axis, Communicator};
use std::f64::consts::TAU;

/// Setting up the oscillatory integrals costs the square of the number of modes.
const MAX_MODES: f64 = 4096.0;
const MAX_ELEMENT_POINTS: usize = 1024;
/// Below this many points, handing out the work costs more than a second thread saves.
pub const PARALLEL_POINTS: f64 = 2e5;

pub struct Setup<'a> {
    pub method: &'a Characteristics,
    pub hamiltonian: Hamiltonian,
    pub initial: InitialWigner,
    pub mesh: Mesh<'a>,
    pub partition: Partition,
    pub k: KGrid,
    pub scheme: Scheme,
    pub schedule: Schedule,
}

/// The wavenumbers of one particle, and the points y = m dy, for |m| below `modes`, that are dual to them.
#[derive(Debug, Clone, Copy)]
pub struct KGrid {
    pub span: Interval,
    pub points: usize,
    pub modes: usize,
    /// `None` for a uniform, periodic grid.
    pub elements: Option<Elements>,
}

impl<'a> Setup<'a> {
    pub fn new(case: &Case, method: &'a Characteristics, communicator: Communicator) -> Result<Self> {
        let problem = &case.problem;
        let hamiltonian = Hamiltonian::new(problem)?;
        let (initial, mesh) = (InitialWigner::new(problem)?, Mesh::new(problem, method)?);
        let (line, k) = (mesh.lines[0], KGrid::new(problem, method.momentum)?);
        // The operator reads the potential at x + y/2, on the lattices of both. The coarser one sets what it can hold.
        let reach = k.modes as f64 * k.dy() / 2.0;
        let hamiltonian =
            hamiltonian.sampled([line.span.low - reach, line.span.high + reach], line.dx().max(k.dy() / 2.0));
        let setup = Self {
            method,
            initial,
            partition: Partition::new(&mesh, &[0, 0][..hamiltonian.particles()], communicator)?,
            mesh,
            k,
            scheme: if hamiltonian.is_free() { Scheme::FREE_FLIGHT } else { Scheme::of(method.integrator) },
            schedule: Schedule::new(&case.output_times(), method.dt.0)?,
            hamiltonian,
        };
        setup.check()?;
        Ok(setup)
    }

    fn check(&self) -> Result<()> {
        let refuse = |cause: &str| Err(Error::key("method.diagnostics", cause));
        if self.wants(Diagnostic::Symmetry) && self.particles() != 2 {
            return refuse("\"symmetry\" needs two particles or three dimensions");
        }
        if self.wants(Diagnostic::Symmetry) && self.partition.is_shared() {
            return refuse("\"symmetry\" compares points that different MPI ranks hold; take it in one process");
        }
        if self.method.storage == Storage::F32 {
            return Err(Error::key("method.storage", "\"f32\" is for three dimensions"));
        }
        if self.wants(Diagnostic::Junctions) && self.method.patches.is_none() {
            return refuse("\"junctions\" needs `patches`");
        }
        if self.wants(Diagnostic::Drift) {
            return refuse("\"drift\" is for three dimensions; on a line, take errors against a reference");
        }
        Ok(())
    }

    pub fn wants(&self, diagnostic: Diagnostic) -> bool {
        self.method.diagnostics.contains(&diagnostic)
    }

    pub fn particles(&self) -> usize {
        self.hamiltonian.particles()
    }

    /// The distinct mesh points of one particle.
    pub fn nodes(&self) -> usize {
        self.mesh.nodes(0)
    }

    /// This rank's x points of each particle.
    pub fn own_axes(&self) -> Vec<Axis> {
        (0..self.particles()).map(|particle| self.partition.own(particle, &self.mesh.axis(0))).collect()
    }

    /// Those of the whole grid.
    pub fn points(&self) -> f64 {
        (self.nodes() as f64 * self.k.points as f64).powi(self.particles() as i32)
    }

    pub fn parallel(&self) -> bool {
        self.points() / self.partition.communicator.size() as f64 >= PARALLEL_POINTS
    }

    /// Whether the wavenumbers can evolve a few at a time, so that f is never whole.
    pub fn streams(&self) -> bool {
        self.particles() == 2 && self.hamiltonian.is_free() && self.method.result == Outcome::Wigner
    }

    /// Whether f(x1, x2, k1, k2) = f(x2, x1, k2, k1) at all times, by Proposition 1, and the solver may rely on it.
    pub fn exchanges(&self) -> bool {
        let Hamiltonian { potentials, interaction, coupling, .. } = &self.hamiltonian;
        let [first, second] = &potentials[..] else { return false };
        // The operator samples the interaction at a dx + b dy/2, for whole a and b. A huge grid is thinned.
        let (nodes, last) = (self.nodes(), 2 * self.k.modes as i64);
        let distances = || {
            let offsets =
                move || (-last..=last).step_by(1 + last as usize / 1000).map(|b| b as f64 * self.k.dy() / 2.0);
            (0..nodes)
                .step_by(1 + nodes / 1000)
                .flat_map(move |a| offsets().map(move |y| a as f64 * self.mesh.lines[0].dx() + y))
        };
        self.initial.symmetric
            && !self.wants(Diagnostic::Symmetry)
            && !self.partition.is_shared()
            && coupling.is_none()
            && first.as_ref().map(|term| &term.function) == second.as_ref().map(|term| &term.function)
            && interaction.as_ref().is_none_or(|term| distances().all(|r| term.is_even_at(r)))
    }

    pub fn coordinate(&self, particle: usize) -> Coordinate {
        let by = if particle + 1 == self.particles() { Index::Column } else { Index::Row };
        let velocities = self.k.axis().points.into_iter().map(|k| self.hamiltonian.velocity(k));
        Coordinate::new((&self.mesh, 0), (&self.partition, particle), by, velocities)
    }

    pub fn stepper(&self) -> Result<Stepper> {
        let advection = Advection((0..self.particles()).rev().map(|particle| self.coordinate(particle)).collect());
        let operator = (!self.hamiltonian.is_free()).then(|| LineOperator::new(self)).transpose()?;
        let operator = operator.map(|operator| Box::new(operator) as _);
        Ok(Stepper::new(advection, operator, self.scheme, self.schedule.steps, self.parallel()))
    }
}

/// The one entry of `problem.k`.
pub fn k_span(problem: &Problem) -> Result<Interval> {
    problem.k_span()
}

impl KGrid {
    fn new(problem: &Problem, momentum: Momentum) -> Result<Self> {
        let refuse = |key: &str, cause: String| Err(Error::key(format!("method.momentum.{key}"), cause));
        let span = k_span(problem)?;
        let grid = match momentum {
            Momentum::TruncatedKernel { .. } => {
                return refuse("kind", "\"truncated-kernel\" is for nuclei in three dimensions".into());
            }
            Momentum::Fourier { points } => {
                Self { span, points: points.0, modes: points.0.div_ceil(2), elements: None }
            }
            Momentum::Chebyshev { points, .. } if points.0 > MAX_ELEMENT_POINTS => {
                return refuse("points", format!("must be at most {MAX_ELEMENT_POINTS}; use more elements"));
            }
            Momentum::Chebyshev { elements, points, y_max } => {
                let dy = TAU / span.length();
                let last = (y_max.0 / dy + 1e-9).floor();
                if !(1.0..=MAX_MODES).contains(&last) {
                    return refuse("y_max", format!("must be 1 to {MAX_MODES} times dy = 2 pi / (length of k) = {dy}"));
                }
                let elements = Elements { count: elements.0, points: points.0, length: span.length() };
                let points = elements.count.saturating_mul(elements.points);
                Self { span, points, modes: last as usize + 1, elements: Some(elements) }
            }
        };
        if grid.points < 3 || grid.points as f64 > MAX_LINE_POINTS {
            return refuse("points", format!("gives {} wavenumbers; this solver takes 3 to 1e9", grid.points));
        }
        Ok(grid)
    }

    /// (32) of Xiong, Chen and Shao (2016): the one spacing that conserves mass.
    pub fn dy(self) -> f64 {
        TAU / self.span.length()
    }

    pub fn axis(self) -> Axis {
        let (Interval { low, high }, dk) = (self.span, self.span.length() / self.points as f64);
        let (points, weights) = match self.elements {
            Some(elements) => (elements.nodes().iter().map(|k| k + (low + high) / 2.0).collect(), elements.weights()),
            None => ((0..self.points).map(|j| low + j as f64 * dk).collect(), vec![dk; self.points]),
        };
        Axis { name: "k".to_owned(), points, weights }
    }
}
