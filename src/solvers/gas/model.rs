//! A problem as the solvers for a gas take it.

use super::collisions::Collisions;
use super::source::SourceTerm;
use crate::error::{Error, Result};
use crate::problem::{Function, GasState, Initial, Line, Problem};

/// A rarefied gas, or a quantum gas in a potential.
pub struct Gas<'a> {
    pub problem: &'a Problem,
    pub profile: InitialProfile,
    velocity_dimension: usize,
    pub collisions: Collisions,
    pub sources: Vec<SourceTerm>,
}

/// The initial state as a function of position.
pub type InitialProfile = Box<dyn Fn(&[f64]) -> Result<GasState> + Sync>;

impl<'a> Gas<'a> {
    /// A gas that starts from a Maxwellian, and has no internal degrees of freedom.
    pub fn new(problem: &'a Problem, solver: &str) -> Result<Self> {
        Self::with_any_gamma(problem, solver)?.monatomic(solver)
    }

    /// The same from any initial state.
    pub fn with_profile(
        problem: &'a Problem,
        solver: &str,
        velocity_dimension: usize,
        profile: InitialProfile,
    ) -> Result<Self> {
        Self::build(problem, solver, velocity_dimension, profile)?.monatomic(solver)
    }

    /// For a solver that honours `problem.gamma`.
    pub fn with_any_gamma(problem: &'a Problem, solver: &str) -> Result<Self> {
        let Initial::Maxwellian(initial) = &problem.initial else {
            return Err(Error::key("problem.initial.kind", format!("the solver \"{solver}\" needs \"maxwellian\"")));
        };
        Self::build(problem, solver, initial.velocity_dimension(), Box::new(initial.profile(problem.coordinates())?))
    }

    fn monatomic(self, solver: &str) -> Result<Self> {
        let own = 1.0 + 2.0 / self.velocity_dimension as f64;
        if (self.gamma() - own).abs() > 1e-9 {
            let cause = format!(
                "the solver \"{solver}\" has only 1 + 2/D = {}; \"exact\" takes any other, as in `--reference exact`",
                own as f32
            );
            return Err(Error::key("problem.gamma", cause));
        }
        Ok(self)
    }

    /// The ratio of specific heats.
    pub fn gamma(&self) -> f64 {
        self.problem.gamma.map_or(1.0 + 2.0 / self.velocity_dimension as f64, |gamma| gamma.0)
    }

    fn build(problem: &'a Problem, solver: &str, velocity_dimension: usize, profile: InitialProfile) -> Result<Self> {
        if problem.particles() != 1 {
            return Err(Error::key("problem.particles", format!("the solver \"{solver}\" takes one particle")));
        }
        if problem.x.len() > if problem.equation.is_quantum() { 1 } else { 2 } {
            let cause = "a gas takes one or two space dimensions, and a quantum gas one";
            return Err(Error::key("problem.x", cause));
        }
        let (collisions, sources) = (Collisions::of(problem), SourceTerm::all(problem)?);
        Ok(Self { problem, profile, velocity_dimension, collisions, sources })
    }

    pub fn potential(&self) -> Option<&Function> {
        self.sources.iter().find_map(SourceTerm::potential)
    }

    pub fn velocity_dimension(&self) -> usize {
        self.velocity_dimension
    }

    /// The initial state at each cell's centre, with x running fastest.
    pub fn initial_states(&self, mesh: &[Line]) -> Result<Vec<GasState>> {
        (0..mesh.iter().map(|line| line.cells).product()).map(|cell| (self.profile)(&centre(mesh, cell))).collect()
    }

    /// The initial state on a coarse copy of the mesh, which is enough to plan a run.
    pub fn sampled_states(&self, mesh: &[Line]) -> Result<Vec<GasState>> {
        let most = if mesh.len() == 1 { 100_000 } else { 300 };
        self.initial_states(&mesh.iter().map(|&line| Line { cells: line.cells.min(most), ..line }).collect::<Vec<_>>())
    }
}

/// The centre of a cell, counted with x running fastest.
pub fn centre(mesh: &[Line], mut cell: usize) -> Vec<f64> {
    let along = |line: &Line| {
        let index = cell % line.cells;
        cell /= line.cells;
        line.centre(index)
    };
    mesh.iter().map(along).collect()
}
