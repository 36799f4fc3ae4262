//! The discrete-velocity method: a reference for a gas that uses no moment closure.
//!
//! Only the velocity along x has a grid. The others are integrated out, which is exact for BGK collisions.

mod distribution;
mod ghosts;
mod kick;
mod maxwellian;
mod resolution;
mod spectral;
mod transport;
mod warnings;

pub(super) use resolution::as_references;

use super::gas::{self, Gas, Observed, SourceTerm};
use super::time::steps_within;
use super::{Plan, Run, Solution};
use crate::error::{Error, Result};
use crate::problem::gas::{Transport, VelocityGrid};
use crate::problem::{Case, GasState, Interval, Line};
use distribution::ReducedDistribution;
use kick::VelocityKick;
use std::time::Instant;
use transport::Mover;

/// The default step, in crossing times.
const COURANT: f64 = 0.9;

/// The time in which the fastest velocity crosses a cell.
fn crossing_time(line: Line, range: Interval) -> f64 {
    line.dx() / range.low.abs().max(range.high.abs())
}

struct VelocitySetup<'a> {
    gas: Gas<'a>,
    line: Line,
    velocities: Line,
    /// The mesh of the fields.
    output: Line,
    dt: f64,
}

impl<'a> VelocitySetup<'a> {
    fn new(case: &'a Case, method: &VelocityGrid) -> Result<Self> {
        let gas = Gas::new(&case.problem, "velocity-grid")?;
        let [line] = Line::all(&case.problem, method.cells.as_deref(), method.dx)?[..] else {
            return Err(Error::key("problem.x", "the solver \"velocity-grid\" takes one space dimension"));
        };
        let velocities = Line { span: method.range, cells: method.velocities.0 };
        for state in gas.sampled_states(&[line])? {
            let (u, spread) = (state.velocity[0], state.temperature.sqrt());
            if u - 4.0 * spread < method.range.low || u + 4.0 * spread > method.range.high {
                let cause = format!(
                    "must reach four standard deviations, {:.3}, either side of the velocity {u:.3}",
                    4.0 * spread
                );
                return Err(Error::key("method.range", cause));
            }
            if velocities.dx() > 1.5 * spread {
                let cause =
                    format!("gives a spacing of {:.3}, too coarse for a thermal speed of {spread:.3}", velocities.dx());
                return Err(Error::key("method.velocities", cause));
            }
        }
        let spectral = method.transport == Transport::Spectral;
        if spectral && !case.problem.boundary.is_periodic(0) {
            return Err(Error::key("method.transport", "\"spectral\" needs a periodic boundary"));
        }
        if method.samples.is_some_and(|samples| !spectral || samples.0 < line.cells) {
            return Err(Error::key(
                "method.samples",
                "needs \"spectral\" transport, and at least as many as the cells",
            ));
        }
        let crossing = crossing_time(line, method.range);
        let dt = method.dt.map_or(COURANT * crossing, |dt| dt.0);
        if !spectral && dt > crossing {
            return Err(Error::key("method.dt", format!("must be at most {crossing:e}, the time to cross one cell")));
        }
        let output = Line { cells: method.samples.map_or(line.cells, |samples| samples.0), ..line };
        Ok(Self { gas, line, velocities, output, dt })
    }
}

pub fn plan(case: &Case, method: &VelocityGrid) -> Result<Plan> {
    let setup = VelocitySetup::new(case, method)?;
    let points = setup.line.cells as f64 * setup.velocities.cells as f64;
    let values = points * (setup.gas.velocity_dimension() + 1) as f64;
    let fields = setup.output.cells as f64
        * (30 + gas::numbers_per_cell(1, [setup.gas.velocity_dimension(), 1]) * case.output_times().len()) as f64;
    let seconds = case.problem.end_time.0 / setup.dt * (2.0 * values + 6.0 * points) * 1e-9;
    Ok(Plan { bytes: 8.0 * (2.0 * values + 3.0 * points + fields), seconds, parallel: points > 1e5 })
}

/// Fifth-order transport undershoots at a strong jump. If that ends a run, it starts again with the limiter.
pub fn solve(case: &Case, method: &VelocityGrid, run: Run) -> Result<Solution> {
    match march(case, method, run) {
        Err(Error::Diverged { .. }) if method.transport == Transport::FifthOrder => {
            let mut limited = march(case, &VelocityGrid { transport: Transport::Positive, ..method.clone() }, run)?;
            limited.numbers.insert("limited".to_owned(), 1.0);
            Ok(limited)
        }
        other => other,
    }
}

/// Strang splitting: half of the collisions and forces, transport, and the other half, merged where steps meet.
fn march(case: &Case, method: &VelocityGrid, run: Run) -> Result<Solution> {
    let VelocitySetup { gas, line, velocities, output, dt: longest } = VelocitySetup::new(case, method)?;
    let mut f = ReducedDistribution::new(&gas, line, velocities)?;
    let kick = |source: &SourceTerm| match source {
        SourceTerm::Potential(potential) => VelocityKick::new(&gas, potential, line, velocities, method.transport),
    };
    let mut kicks = gas.sources.iter().map(kick).collect::<Result<Vec<_>>>()?;
    let mut mover = Mover::new(method.transport, gas.problem.boundary.along(0), line, &f);
    let (mut solution, mut time, end) = (Solution::default(), 0.0, case.problem.end_time.0);
    let dimension = gas.velocity_dimension();
    let record = |solution: &mut Solution, time: f64, f: &ReducedDistribution| {
        let states: Vec<GasState> = f.moments().iter().map(|moments| moments.observe(dimension).state).collect();
        solution.history.push(time, gas::totals(&[line], dimension, states.iter().copied()));
        let bad = states.iter().position(|state| !(state.density > 0.0 && state.temperature > 0.0));
        bad.map_or(Ok(()), |cell| Err(gas::unphysical(solution.steps, time, &[line.centre(cell)], &states[cell])))
    };
    record(&mut solution, 0.0, &f)?;
    let mut gauge = warnings::Monitor::new(&gas, method, line, velocities);
    gauge.note(&f, (0.0, 0, longest), false);
    for until in case.output_times() {
        let (start, steps) = (time, steps_within(until - time, longest));
        let (dt, clock) = ((until - start) / steps as f64, Instant::now());
        for step in 1..=steps {
            let mut local = |f: &mut ReducedDistribution, dt: f64| {
                // Collisions commute with a classical force, but not with the quantum terms.
                let halves = !kicks.is_empty() && !gas.collisions.is_none();
                f.relax(gas.collisions, if halves { dt / 2.0 } else { dt })?;
                kicks.iter_mut().for_each(|kick| kick.apply(f, dt));
                if halves { f.relax(gas.collisions, dt / 2.0) } else { Ok(()) }
            };
            solution.steps += 1;
            time = if step == steps { until } else { start + step as f64 * dt };
            let diverged = |(cell, state)| gas::unphysical(solution.steps, time, &[line.centre(cell)], &state);
            local(&mut f, if step == 1 { dt / 2.0 } else { dt }).map_err(diverged)?;
            mover.apply(&mut f, dt);
            if step == steps {
                local(&mut f, dt / 2.0).map_err(diverged)?;
            }
            gauge.note(&f, (time, solution.steps, dt), step == steps);
            (run.progress)(time / end);
        }
        solution.step_seconds += clock.elapsed().as_secs_f64();
        if steps > 0 {
            record(&mut solution, until, &f)?;
        }
        let moments = spectral::resample(f.moments(), output.cells);
        let cells: Vec<Observed> = moments.iter().map(|moments| moments.observe(dimension)).collect();
        solution.snapshots.push(gas::snapshot(until, &[output], [dimension, 1], &cells));
    }
    solution.warnings = gauge.warnings();
    solution.numbers.insert("operator_evaluations".to_owned(), solution.steps as f64);
    Ok(solution)
}
