//! The loop over time: splitting, output times, progress and checkpoints.

use super::diagnostics::propositions::projection_errors;
use super::diagnostics::warnings::Indicators;
use super::scheme::{Limits, MomentScheme};
use super::stepper::MomentStepper;
use super::transport::averaging::average_faces;
use crate::case::method::gas::{Fault, MomentDiagnostic, RungeKutta, Splitting};
use crate::error::Result;
use crate::numerics::hermite::Basis;
use crate::numerics::runge_kutta::{EULER, SSP_RK2, rkc};
use crate::numerics::simd::{Lanes, WithLanes};
use crate::solvers::gas::state::SavedState;
use crate::solvers::{Checkpoints, Run, Solution};
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// How many rows the history aims at.
const HISTORY_ROWS: f64 = 100.0;
/// A run whose limits have grown by this factor is blowing up, and would otherwise crawl on for ever.
const BLOW_UP: f64 = 1e7;

pub struct TimeLoop<'a> {
    pub scheme: &'a MomentScheme<'a>,
    pub times: Vec<f64>,
    pub run: Run<'a>,
}

/// All that a run has done, apart from the moments.
#[derive(Default, Serialize, Deserialize)]
struct RunState {
    time: f64,
    /// The second half of a Strang step's collisions, which waits to be merged with the next first half.
    owed: f64,
    evaluations: f64,
    limits: Limits,
    solution: Solution,
    #[serde(default)]
    readings: Indicators,
}

impl WithLanes for TimeLoop<'_> {
    type Output = Result<Solution>;

    fn run<V: Lanes>(self, zero: V) -> Result<Solution> {
        let (scheme, end) = (self.scheme, self.scheme.gas.problem.end());
        let mut stepper = MomentStepper::new(zero, scheme)?;
        let limits = stepper.standardize().ok_or_else(|| stepper.divergence(0, 0.0))?;
        let cost = |limits: &Limits| {
            let (dt, stages) = scheme.step(limits, end);
            stages / dt
        };
        let greatest_cost = BLOW_UP * cost(&limits);
        let mut now = RunState { limits, ..RunState::default() };
        stepper.record(0.0, &mut now.solution.history);
        if let Some(restored) = self.run.checkpoints.map(|store| restore(store, &mut stepper)).transpose()?.flatten() {
            now = restored;
        }
        for &output in &self.times[now.solution.snapshots.len()..] {
            while now.time < output {
                let clock = Instant::now();
                let before = now.time;
                step(&mut stepper, &mut now, output)?;
                if cost(&now.limits) > greatest_cost {
                    return Err(stepper.divergence(now.solution.steps, now.time));
                }
                let row = |time: f64| (time / end * HISTORY_ROWS).floor();
                let observed = now.time == output || row(now.time) > row(before);
                if observed && now.owed > 0.0 {
                    stepper.step_within_cells(now.time, [std::mem::take(&mut now.owed), 0.0]);
                }
                now.solution.step_seconds += clock.elapsed().as_secs_f64();
                if observed {
                    stepper.record(now.time, &mut now.solution.history);
                    now.readings.note(&stepper, now.time, now.solution.steps, now.time == output);
                }
                (self.run.progress)(now.time / end);
                if let Some(store) = self.run.checkpoints.filter(|store| store.due()) {
                    save(store, &stepper, &now)?;
                }
            }
            now.solution.snapshots.push(stepper.snapshot(output));
        }
        now.solution.warnings = now.readings.warnings(&stepper);
        let counts = [
            ("moments", Basis::count(scheme.basis.dimension(), scheme.basis.order()) as f64),
            ("operator_evaluations", now.evaluations),
        ];
        let diagnostics =
            scheme.diagnostics.iter().flat_map(|MomentDiagnostic::Projection| projection_errors(&stepper));
        now.solution
            .numbers
            .extend(counts.into_iter().chain(diagnostics).map(|(name, value)| (name.to_owned(), value)));
        if self.run.keep_state {
            let is_periodic = |axis: usize| scheme.gas.problem.boundary.is_periodic(axis.min(scheme.mesh.len() - 1));
            now.solution.state =
                Some(SavedState::new(&scheme.basis, &scheme.mesh, [0, 1].map(is_periodic), stepper.numbers()));
        }
        Ok(now.solution)
    }
}

/// One split step, no further than `until`: efficient-nrxx section 4.2, or nrxx section 3.2.
fn step<V: Lanes>(stepper: &mut MomentStepper<V>, now: &mut RunState, until: f64) -> Result<()> {
    let scheme = stepper.scheme;
    let (dt, stages) = scheme.step(&now.limits, until - now.time);
    if scheme.splitting == Splitting::Strang {
        stepper.step_within_cells(now.time, [now.owed, dt / 2.0]);
        now.owed = dt / 2.0;
    }
    if scheme.fault == Some(Fault::AveragedSlopes) {
        average_faces(&scheme.basis, &stepper.layout, &mut stepper.state);
    }
    match scheme.integrator {
        RungeKutta::Euler => stepper.convect(dt, [EULER].into_iter()),
        RungeKutta::SspRk2 => stepper.convect(dt, SSP_RK2.into_iter()),
        RungeKutta::Rkc => stepper.convect(dt, rkc(stages as usize)),
    }
    now.time = if dt < until - now.time { now.time + dt } else { until };
    now.solution.steps += 1;
    now.evaluations += stages;
    now.limits = stepper.standardize().ok_or_else(|| stepper.divergence(now.solution.steps, now.time))?;
    if scheme.splitting == Splitting::Lie {
        stepper.step_within_cells(now.time, [dt, 0.0]);
    }
    Ok(())
}

/// Each cell's centre, coefficients, memory of its fluxes and ledger, in an order that does not depend on the SIMD width.
fn flatten<V: Lanes>(stepper: &MomentStepper<V>) -> Vec<f64> {
    let mut numbers = Vec::new();
    for slot in stepper.layout.slots() {
        let ledger = stepper.ledgers.get(slot.block).into_iter().flat_map(|l| [l.impulse, l.work, l.exact_work]);
        stepper.kept.append(stepper.state.numbers(slot), &mut numbers);
        if let Some(mut memory) = stepper.memories.get(slot.block).copied() {
            numbers.extend(memory.numbers().map(|entry| entry.lanes()[slot.lane]));
        }
        numbers.extend(ledger.map(|entry| entry.lanes()[slot.lane]));
    }
    numbers
}

fn save<V: Lanes>(store: &dyn Checkpoints, stepper: &MomentStepper<V>, now: &RunState) -> Result<()> {
    store.save(now, &[&flatten(stepper)])
}

fn restore<V: Lanes>(store: &dyn Checkpoints, stepper: &mut MomentStepper<V>) -> Result<Option<RunState>> {
    let mut numbers = flatten(stepper);
    let Some(state) = store.restore(&mut [&mut numbers])? else { return Ok(None) };
    let per_cell = numbers.len() / stepper.scheme.cells() as usize;
    for (slot, cell) in stepper.layout.lanes() {
        let numbers = &numbers[cell * per_cell..][..per_cell];
        stepper.state.set_numbers(slot, stepper.kept.pick(numbers));
        let remembered = stepper.memories.get_mut(slot.block).into_iter().flat_map(|memory| memory.numbers());
        for (entry, &number) in remembered.zip(&numbers[stepper.kept.all..]) {
            entry.lanes_mut()[slot.lane] = number;
        }
        if let Some(ledger) = stepper.ledgers.get_mut(slot.block) {
            for (entry, &number) in [&mut ledger.impulse, &mut ledger.work, &mut ledger.exact_work]
                .into_iter()
                .zip(&numbers[per_cell - 3..])
            {
                entry.lanes_mut()[slot.lane] = number;
            }
        }
    }
    Ok(Some(state))
}
