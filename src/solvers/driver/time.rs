//! The loop over time that all solvers share. It keeps the output times, the clock, the progress and the checkpoints,
//! and a solver brings its step.

use super::run::{Checkpoints, Run};
use crate::case::Interval;
use crate::error::Result;
use crate::solvers::{Snapshot, Solution};
use std::time::Instant;

/// A solver's state, and the way in which it advances.
///
/// Each `interval` runs from one output time or break to the next, and the first from zero. `so_far` is the solution up
/// to the present step.
pub trait Stepper {
    /// The rising times at which the problem's data may jump, so that no step may cross them. A solver that has any
    /// must add a row to the history at the end of each interval.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Whether the state stands at the end of the interval.
    fn has_reached(&self, interval: Interval) -> bool;

    /// Takes the step with this number, counted from 1. It must not pass the end of the interval.
    fn step(&mut self, interval: Interval, number: usize) -> Result<()>;

    /// Reads the state after a step, for the history and the warnings. This does not count as time spent stepping.
    fn observe(&mut self, _interval: Interval, _so_far: &mut Solution) -> Result<()> {
        Ok(())
    }

    /// The share of the run that is done, from 0 to 1.
    fn done(&self) -> f64;

    /// The fields at the end of the interval. Of several MPI ranks, only the leading one has them.
    fn output(&mut self, interval: Interval, so_far: &mut Solution) -> Result<Option<Snapshot>>;

    /// Whether the present state can be saved. All MPI ranks must give the same answer.
    fn can_save(&self) -> bool {
        false
    }

    fn save(&mut self, _store: &dyn Checkpoints, _so_far: &Solution) -> Result<()> {
        Ok(())
    }

    /// Puts the state and `so_far` to those of the store's checkpoint, if it has one, and returns the number of output
    /// times that lie behind.
    fn restore(&mut self, _store: &dyn Checkpoints, _so_far: &mut Solution) -> Result<usize> {
        Ok(0)
    }
}

/// Steps through the rising output `times`. `solution` comes with what the solver has recorded of its initial state.
pub fn march(stepper: &mut impl Stepper, times: &[f64], run: Run, mut solution: Solution) -> Result<Solution> {
    let behind = run.checkpoints.map_or(Ok(0), |store| stepper.restore(store, &mut solution))?;
    let recorded = solution.history.times.last().copied().unwrap_or(0.0);
    for (interval, is_output) in intervals(times, behind, &stepper.breaks()) {
        if !is_output && interval.high <= recorded {
            continue;
        }
        while !stepper.has_reached(interval) {
            let clock = Instant::now();
            solution.steps += 1;
            stepper.step(interval, solution.steps)?;
            solution.step_seconds += clock.elapsed().as_secs_f64();
            stepper.observe(interval, &mut solution)?;
            (run.progress)(stepper.done());
            let is_due = |store: &&dyn Checkpoints| stepper.can_save() && run.communicator.broadcast(store.due());
            if let Some(store) = run.checkpoints.filter(is_due) {
                stepper.save(store, &solution)?;
            }
        }
        if let Some(snapshot) = stepper.output(interval, &mut solution)?.filter(|_| is_output) {
            solution.snapshots.push(snapshot)?;
            (run.so_far)(&solution)?;
        }
    }
    Ok(solution)
}

/// The intervals that follow the first `behind` output `times`, each with whether it ends at an output and not at a break.
fn intervals(times: &[f64], behind: usize, breaks: &[f64]) -> Vec<(Interval, bool)> {
    let (mut intervals, mut low) = (Vec::new(), times.iter().take(behind).next_back().copied().unwrap_or(0.0));
    for &output in times.iter().skip(behind) {
        for &high in breaks {
            if low < high && high < output && high - low > 1e-9 * output && !same_time(high, output) {
                intervals.push((Interval { low, high }, false));
                low = high;
            }
        }
        intervals.push((Interval { low, high: output }, true));
        low = output;
    }
    intervals
}

/// Whether two times differ by round-off alone.
pub fn same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.max(b)
}

/// The fewest equal steps, none longer than `dt`, that cover `duration`.
pub fn steps_within(duration: f64, dt: f64) -> usize {
    (duration / dt * (1.0 - 1e-9)).ceil() as usize
}
