//! What the solvers for a gas share: the problems that they accept and the fields that they return.

use super::{Axis, Field, Snapshot};
use crate::error::{Error, Result};
use crate::problem::{COORDINATES, Equation, Function, GasState, Initial, Line, Problem, position};
use ndarray::{ArrayD, IxDyn, ShapeBuilder};

/// A rarefied gas, or a quantum gas in a potential.
pub struct Gas<'a> {
    pub problem: &'a Problem,
    pub profile: Profile,
    velocity_dimension: usize,
    pub collisions: Collisions,
    pub potential: Option<Function>,
}

/// The initial state as a function of position.
pub type Profile = Box<dyn Fn(&[f64]) -> Result<GasState> + Sync>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Collisions {
    None,
    /// The frequency is density / Kn.
    Knudsen(f64),
    /// The frequency is 1 / tau.
    RelaxationTime(f64),
}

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
        profile: Profile,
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

    fn build(problem: &'a Problem, solver: &str, velocity_dimension: usize, profile: Profile) -> Result<Self> {
        if problem.particles() != 1 {
            return Err(Error::key("problem.particles", format!("the solver \"{solver}\" takes one particle")));
        }
        if problem.x.len() > if problem.equation == Equation::Wigner { 1 } else { 2 } {
            let cause = "a gas takes one or two space dimensions, and a quantum gas one";
            return Err(Error::key("problem.x", cause));
        }
        let collisions = match (problem.equation, problem.knudsen, problem.relaxation_time) {
            (Equation::BoltzmannBgk, Some(knudsen), _) => Collisions::Knudsen(knudsen.0),
            (Equation::Wigner, _, Some(tau)) => Collisions::RelaxationTime(tau.0),
            _ => Collisions::None,
        };
        let potential = problem.potential(0).map(|v| v.bind("problem.potential", problem.coordinates())).transpose()?;
        Ok(Self { problem, profile, velocity_dimension, collisions, potential })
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

/// What a cell shows of its distribution.
#[derive(Debug, Clone, Copy)]
pub struct Observed {
    pub state: GasState,
    pub heat_flux: [f64; 3],
}

/// The error for a cell whose density or temperature is no longer positive and finite.
pub fn unphysical(step: usize, time: f64, point: &[f64], state: &GasState) -> Error {
    let cause = format!("density {:.3e}, temperature {:.3e}", state.density, state.temperature);
    Error::Diverged { step, time, position: position(point), cause }
}

/// What a snapshot holds for each cell. On a line, each field's axis is twice as large as its values.
pub fn numbers_per_cell(dimensions: usize, components: [usize; 2]) -> usize {
    (2 + components[0] + components[1]) * if dimensions == 1 { 3 } else { 1 }
}

/// The fields of cells counted with x running fastest. `components` are those of velocity and of heat flux.
pub fn snapshot(time: f64, mesh: &[Line], components: [usize; 2], cells: &[Observed]) -> Snapshot {
    let axes: Vec<Axis> = mesh.iter().zip(COORDINATES).map(|(&line, name)| Axis::centres(name, line)).collect();
    let shape: Vec<usize> = mesh.iter().map(|line| line.cells).collect();
    let mut snapshot = Snapshot { time, ..Snapshot::default() };
    let mut add = |name: String, value: &dyn Fn(&Observed) -> f64| {
        let mut values = ArrayD::zeros(IxDyn(&shape).f());
        values.view_mut().reversed_axes().iter_mut().zip(cells).for_each(|(slot, cell)| *slot = value(cell));
        snapshot.fields.insert(name, Field { axes: axes.clone(), values });
    };
    add("density".to_owned(), &|cell| cell.state.density);
    for (d, name) in COORDINATES[..components[0]].iter().enumerate() {
        add(format!("velocity_{name}"), &|cell| cell.state.velocity[d]);
    }
    add("temperature".to_owned(), &|cell| cell.state.temperature);
    for (d, name) in COORDINATES[..components[1]].iter().enumerate() {
        add(format!("heat_flux_{name}"), &|cell| cell.heat_flux[d]);
    }
    snapshot
}

/// The integrals that the equation conserves without a potential or an open boundary.
pub fn totals(mesh: &[Line], dimension: usize, states: impl Iterator<Item = GasState>) -> Vec<(&'static str, f64)> {
    totals_with(mesh, dimension, dimension as f64, states)
}

/// The same for a molecule with so many degrees of freedom, the internal ones included.
pub fn totals_with(
    mesh: &[Line],
    dimension: usize,
    freedom: f64,
    states: impl Iterator<Item = GasState>,
) -> Vec<(&'static str, f64)> {
    let volume: f64 = mesh.iter().map(|line| line.dx()).product();
    let mut sums = [0.0; 5];
    for GasState { density, velocity: u, temperature } in states {
        let energy = (u.iter().map(|u| u * u).sum::<f64>() + freedom * temperature) / 2.0;
        sums.iter_mut().zip([1.0, energy, u[0], u[1], u[2]]).for_each(|(sum, value)| *sum += density * value);
    }
    let names = ["mass", "energy", "momentum_x", "momentum_y", "momentum_z"];
    names.into_iter().zip(sums.map(|sum| sum * volume)).take(2 + dimension).collect()
}
