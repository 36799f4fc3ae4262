//! The velocity grid's steady state, by source iteration with synthetic acceleration.
//!
//! One sweep solves v . grad f = nu (target - f) for each velocity, from upwind, on discontinuous linear elements and
//! with the targets held fixed. Sweeps alone converge slowly in a dense gas, so Grad's thirteen-moment (G13) equations
//! on a coarse mesh precondition them.

mod drift;
mod elements;
mod ordinates;
mod sides;
mod sweep;
mod synthetic;
mod system;

use super::quadrature::Quadrature;
use super::reduced::Reduced;
use super::setup::{check_fit, reduced, velocity_axes};
use crate::case::method::gas::VelocityGrid;
use crate::case::{COORDINATES, GasState, Line, Problem};
use crate::error::{Error, Result};
use crate::numerics::simd::{Lanes, WithLanes, with_lanes};
use crate::solvers::diagnostics::{self, ErrorCause};
use crate::solvers::driver::steady::{self, Iterate, Scales, Settled, SteadySystem};
use crate::solvers::gas::{Gas, Observed};
use crate::solvers::resolution::Resolution;
use crate::solvers::{Plan, Run};
use elements::ElementMesh;
use std::time::Instant;
use system::KineticSystem;

const GRADINGS: std::ops::RangeInclusive<f64> = 1.0..=4.0;
/// The planned cost of a run and of the coarser runs that check it, in sweeps.
const SWEEPS: f64 = 45.0;
/// A cell at a wall is cut up if it is so many mean free paths wide, and the first guess of its temperature changes by
/// this share across it.
const THICK: f64 = 4.0;
const STEEP: f64 = 0.1;

struct SteadySetup<'a> {
    gas: Gas<'a>,
    lines: Vec<Line>,
    grading: f64,
    velocities: Quadrature,
    reduced: Reduced,
    scales: Scales,
}

impl<'a> SteadySetup<'a> {
    fn new(problem: &'a Problem, method: &VelocityGrid) -> Result<Self> {
        let gas = Gas::polyatomic(problem, "velocity-grid")?;
        let lines = Line::all(problem, method.cells.as_deref(), method.dx)?;
        let (states, velocities) =
            (gas.sampled_states(&lines)?, Quadrature::new(problem, method.range, method.velocities.0));
        states.iter().copied().chain(gas.emitted()).try_for_each(|state| check_fit(&state, lines.len(), velocities))?;
        let grading = method.grading.map_or(1.0, |grading| grading.0);
        if !GRADINGS.contains(&grading) {
            return Err(Error::key(
                "method.grading",
                format!("must be from {} to {}", GRADINGS.start(), GRADINGS.end()),
            ));
        }
        Ok(Self {
            reduced: reduced(&gas, velocity_axes(&gas, method)?, states.iter()),
            scales: Scales::new(&gas, &states),
            gas,
            lines,
            grading,
            velocities,
        })
    }

    /// The mesh with layers of thin cells at those walls of a line that need them. Linear elements have no steady state if
    /// the temperature changes much within a cell of many mean free paths.
    fn layered(&self, mesh: &ElementMesh) -> Result<Option<ElementMesh>> {
        let [edges] = &mesh.edges[..] else { return Ok(None) };
        let last = edges.len() - 1;
        let point = |edge: usize| Ok((vec![edges[edge]], 1.0, (self.gas.profile)(&[mesh.position(0)[0]])?));
        let points = [0, 1, last, last - 1].map(point).into_iter().collect::<Result<Vec<_>>>()?;
        let guess = steady::first_guess(&self.gas, self.scales, &points);
        let ends = [0, 1].map(|end| {
            let (width, [outer, inner]) =
                (mesh.width(0, end * (last - 1)), [0, 1].map(|n| guess[2 * end + n].temperature));
            width > THICK * self.scales.path && (inner / outer).ln().abs() > STEEP
        });
        Ok(ends.contains(&true).then(|| mesh.layered(ends)))
    }

    /// The gas has left the range if a cell's own Maxwellian reaches its ends.
    fn beyond_range(&self, cells: &[Observed]) -> ErrorCause {
        let span = self.velocities.span();
        let tail = |GasState { velocity, temperature, .. }: GasState| {
            let reach = velocity[..self.lines.len()]
                .iter()
                .map(|u| (span.high - u).min(u - span.low))
                .fold(f64::INFINITY, f64::min);
            let spreads = reach.max(0.0) / temperature.sqrt();
            // The heat flux weighs the tail most.
            (1.0 + spreads.powi(5) / 10.0) * (-spreads * spreads / 2.0).exp()
        };
        let worst = cells.iter().map(|cell| tail(cell.state)).fold(0.0, f64::max);
        let advice = "widen `method.range`, and raise `method.velocities` in proportion";
        ErrorCause::new(Resolution::VelocityRange, worst, "the gas reaches the ends of the velocities", advice)
    }
}

pub fn plan(problem: &Problem, method: &VelocityGrid) -> Result<Plan> {
    let SteadySetup { lines, velocities, reduced, scales, .. } = SteadySetup::new(problem, method)?;
    let nodes: f64 = lines.iter().map(|line| 2.0 * line.cells as f64).product();
    let rows = (velocities.count() as f64).powi(lines.len() as i32) * reduced.weights.len() as f64;
    let along_sides: f64 = lines.iter().map(|line| nodes / line.cells as f64).sum();
    let mirrors = f64::from(
        problem.sides().any(|side| side.wall().is_some_and(|wall| wall.accommodation(Default::default()) < 1.0)),
    );
    let unknowns = nodes * reduced.slots().len() as f64 + mirrors * along_sides * rows / 2.0;
    let coarse = synthetic::cost(&lines, &reduced, scales.path);
    let bytes = 8.0 * (75.0 * unknowns + 120.0 * nodes + (40.0 + 2.0 * along_sides) * rows) + coarse.bytes;
    let seconds =
        SWEEPS * nodes * (if problem.is_forced_along_mesh() { 1e-7 } else { 4e-9 } * rows + 5e-7) + coarse.seconds;
    Ok(Plan { bytes, seconds, parallel: nodes * rows > 1e6 && !problem.is_forced_along_mesh() })
}

pub fn iterate(problem: &Problem, method: &VelocityGrid, run: Run) -> Result<Settled> {
    let settling = Settling(&SteadySetup::new(problem, method)?, run);
    // A force along an axis joins the velocities, which are then swept one by one.
    if problem.is_forced_along_mesh() { settling.run(0.0) } else { with_lanes(settling) }
}

struct Settling<'a>(&'a SteadySetup<'a>, Run<'a>);

impl WithLanes for Settling<'_> {
    type Output = Result<Settled>;

    fn run<V: Lanes>(self, zero: V) -> Result<Settled> {
        let (Self(setup, run), clock) = (self, Instant::now());
        let SteadySetup { gas, reduced, scales, .. } = setup;
        let written = ElementMesh::graded(gas.problem, &setup.lines, setup.grading);
        let layered = setup.layered(&written)?;
        let mesh = layered.as_ref().unwrap_or(&written);
        let mut system = KineticSystem::new(zero, gas, reduced, setup.velocities, mesh, *scales);
        let initial = (0..mesh.nodes()).map(|node| (gas.profile)(&mesh.position(node))).collect::<Result<Vec<_>>>()?;
        let point = |(node, &state): (usize, &GasState)| (mesh.position(node), mesh.weight(node), state);
        let start = system.start(&steady::first_guess(
            gas,
            *scales,
            &initial.iter().enumerate().map(point).collect::<Vec<_>>(),
        ));
        let Iterate { x, residual, error, iterations, warning } =
            steady::settle(&mut system, start, *scales, steady::keeps_mass(gas), run)?;
        let totals = |states: &[GasState]| {
            let weighted =
                |(node, state): (usize, &GasState)| GasState { density: state.density * mesh.weight(node), ..*state };
            gas.totals(1.0, states.iter().enumerate().map(weighted))
        };
        let mut nodes = vec![Vec::new(); written.cells()];
        for (node, moments) in system.moments(&x).iter().enumerate() {
            let holder = || written.edges[0].partition_point(|&edge| edge < mesh.position(node)[0]) - 1;
            let cell = if layered.is_some() { holder() } else { node / mesh.corners() };
            nodes[cell].push((reduced.observe(moments), mesh.weight(node)));
        }
        let cells: Vec<Observed> = nodes.iter().map(|nodes| Observed::mean(nodes)).collect();
        Ok(Settled {
            axes: (0..setup.lines.len()).map(|axis| written.axis(axis, COORDINATES[axis])).collect(),
            dimension: reduced.dimension,
            totals: [totals(&initial), totals(&system.states(&x))],
            iterations,
            residual,
            error,
            seconds: clock.elapsed().as_secs_f64(),
            numbers: gas.numbers().into_iter().collect(),
            warnings: warning
                .into_iter()
                .chain(diagnostics::warnings(vec![setup.beyond_range(&cells)], Vec::new()))
                .collect(),
            state: None,
            cells,
        })
    }
}
