//! The loop over time: output times, progress and checkpoints.

use super::diagnostics::moments;
use super::diagnostics::warnings::{Monitor, Readings};
use super::initial::InitialCells;
use super::reduced::RawMoments;
use super::setup::{COURANT, VelocitySetup, crossing_time};
use super::step::SplitStep;
use super::transport::spectral;
use crate::case::GasState;
use crate::case::method::gas::Transport;
use crate::error::Result;
use crate::solvers::driver::time::steps_within;
use crate::solvers::gas::{self, Observed};
use crate::solvers::{Run, Solution};
use serde::{Deserialize, Serialize};
use std::time::Instant;

const LIMITED: &str = "limited";

/// A checkpoint's solution, readings, steps since the last output time, and longest step. Version 0.1.0 did not store
/// the step, whose default then followed the mesh alone.
#[derive(Serialize, Deserialize)]
struct Interrupted<S, R>(S, R, usize, #[serde(default)] Option<f64>);

/// With `is_limited` the run is a second attempt: it takes the positive transport, and starts afresh.
pub fn march(setup: &VelocitySetup, run: Run, is_limited: bool) -> Result<Solution> {
    let VelocitySetup { case, method, gas, mesh, output, .. } = setup;
    let cells = InitialCells::new(setup)?;
    let grid = &cells.grid(setup);
    let mut f = cells.start(&case.problem, grid)?;
    let record = |solution: &mut Solution, time: f64, moments: &[RawMoments]| {
        let states: Vec<GasState> = moments.iter().map(|moments| grid.reduced.observe(moments).state).collect();
        solution.history.push(time, gas.totals(gas::volume(mesh), states.iter().copied()));
        let is_sound = |state: &GasState| match gas.may_have_negative_variance() {
            true => state.numbers().iter().all(|number| number.is_finite()),
            false => state.density > 0.0 && state.temperature > 0.0,
        };
        let bad = states.iter().position(|state| !is_sound(state));
        bad.map_or(Ok(()), |cell| Err(gas::unphysical(solution.steps, time, &gas::centre(mesh, cell), &states[cell])))
    };
    // `done` counts the steps since the last output.
    let (mut solution, mut monitor, mut done) = (Solution::default(), Monitor::new(setup), 0);
    solution.numbers.extend(is_limited.then(|| (LIMITED.to_owned(), 1.0)));
    record(&mut solution, 0.0, &moments::of_cells(&f))?;
    monitor.note(&f, (0.0, 0, setup.dt), false);
    let restored = run.checkpoints.filter(|_| !is_limited).map(|store| store.restore(&mut [f.values_mut()]));
    let mut longest = setup.dt;
    if let Some(Interrupted::<Solution, Readings>(so_far, readings, steps, dt)) = restored.transpose()?.flatten() {
        (solution, monitor.readings, done) = (so_far, readings, steps);
        longest = dt.or(method.dt.map(|dt| dt.0)).unwrap_or(COURANT * crossing_time(mesh, method.range));
    }
    let transport = if solution.numbers.contains_key(LIMITED) { Transport::Positive } else { method.transport };
    let mut split = SplitStep::new(setup, grid, transport)?;
    for until in case.output_times().into_iter().skip(solution.snapshots.len()) {
        let start = solution.snapshots.last().map_or(0.0, |last| last.time);
        let steps = steps_within(until - start, longest);
        let dt = (until - start) / steps as f64;
        for step in std::mem::take(&mut done) + 1..=steps {
            if let Some(store) = run.checkpoints.filter(|store| store.due()) {
                store.save(&Interrupted(&solution, &monitor.readings, step - 1, Some(longest)), &[f.values()])?;
            }
            solution.steps += 1;
            let (time, clock) = (if step == steps { until } else { start + step as f64 * dt }, Instant::now());
            let diverged = |(cell, state)| gas::unphysical(solution.steps, time, &gas::centre(mesh, cell), &state);
            split.apply(&mut f, [start + (step - 1) as f64 * dt, dt], [step == 1, step == steps]).map_err(diverged)?;
            monitor.note(&f, (time, solution.steps, dt), step == steps);
            solution.step_seconds += clock.elapsed().as_secs_f64();
            (run.progress)(time / case.problem.end());
        }
        let mut moments = moments::of_cells(&f);
        if steps > 0 {
            record(&mut solution, until, &moments)?;
            split.relaxation.restore_fluxes(grid, &mut moments);
        }
        let moments = spectral::resample(moments, mesh, output);
        let cells: Vec<Observed> = moments.iter().map(|moments| grid.reduced.observe(moments)).collect();
        solution.snapshots.push(gas::snapshot(until, &gas::axes(output), gas.velocity_dimension(), &cells));
    }
    solution.warnings = monitor.warnings();
    solution.numbers.extend(gas.numbers());
    solution.numbers.insert("operator_evaluations".to_owned(), solution.steps as f64);
    Ok(solution)
}
