//! Checks a case on a line, and turns its keys into sizes. Nothing large is allocated here.

use crate::error::{Error, Result};
use crate::problem::Case;
use crate::problem::characteristics::{Characteristics, Diagnostic, Outcome, Storage};
use crate::problem::wigner_state::InitialWigner;
use crate::solvers::characteristics::advection::{FlightAxis, FreeFlight, Index};
use crate::solvers::characteristics::grid::{KGrid, NodeMesh, PARALLEL_POINTS};
use crate::solvers::characteristics::integrator::{Schedule, TimeScheme, WignerStepper};
use crate::solvers::characteristics::momentum::LineOperator;
use crate::solvers::characteristics::ranks::Partition;
use crate::solvers::wigner::Hamiltonian;
use crate::solvers::{Axis, Communicator};

pub struct LineSetup<'a> {
    pub method: &'a Characteristics,
    pub hamiltonian: Hamiltonian,
    pub initial: InitialWigner,
    pub mesh: NodeMesh<'a>,
    pub partition: Partition,
    pub k: KGrid,
    pub scheme: TimeScheme,
    pub schedule: Schedule,
}

impl<'a> LineSetup<'a> {
    pub fn new(case: &Case, method: &'a Characteristics, communicator: Communicator) -> Result<Self> {
        let problem = &case.problem;
        let hamiltonian = Hamiltonian::new(problem)?;
        let (initial, mesh) = (InitialWigner::new(problem)?, NodeMesh::new(problem, method)?);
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
            scheme: if hamiltonian.is_free() { TimeScheme::FREE_FLIGHT } else { TimeScheme::of(method.integrator) },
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

    pub fn coordinate(&self, particle: usize) -> FlightAxis {
        let by = if particle + 1 == self.particles() { Index::Column } else { Index::Row };
        let velocities = self.k.axis().points.into_iter().map(|k| self.hamiltonian.velocity(k));
        FlightAxis::new((&self.mesh, 0), (&self.partition, particle), by, velocities)
    }

    pub fn stepper(&self) -> Result<WignerStepper> {
        let advection = FreeFlight((0..self.particles()).rev().map(|particle| self.coordinate(particle)).collect());
        let operator = (!self.hamiltonian.is_free()).then(|| LineOperator::new(self)).transpose()?;
        let operator = operator.map(|operator| Box::new(operator) as _);
        Ok(WignerStepper::new(advection, operator, self.scheme, self.schedule.steps, self.parallel()))
    }
}
