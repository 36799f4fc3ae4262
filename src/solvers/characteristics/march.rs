//! One run of the characteristics solver, in any dimension: its steps, what it records, and its checkpoint.
//!
//! Without an interaction between them, sets of wavenumbers evolve independently. A run that would not fit in memory is
//! then streamed: each of these parts goes through all times by itself, and the outputs come with the last part.

use super::diagnostics::{RunLog, UNSTABLE_ENDS, check_divergence, divergence_bound};
use super::grid::PlaneLayout;
use super::integrator::{Evolving, Schedule, Segment, StepMemory, WignerStepper, instability};
use super::model::Model;
use super::observer::{Look, Observer};
use super::setup::WignerSetup;
use crate::case::Interval;
use crate::error::{Error, Result};
use crate::solvers::driver::time::{self, Stepper};
use crate::solvers::{Checkpoints, Communicator, History, Run, Snapshot, Solution, Warning};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Looking for divergence reads all of f, which would be a tenth of the cheapest step.
const STEPS_BETWEEN_CHECKS: usize = 8;

/// How far a run has come. A checkpoint of format 1 holds these names.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Position {
    part: usize,
    #[serde(rename = "leg")]
    segment: usize,
    /// The steps done in this segment, and in this part.
    step: usize,
    steps: usize,
    /// The bytes that advection has sent to other ranks.
    sent: f64,
    memory: StepMemory,
}

/// What a checkpoint of format 1 holds beside its arrays.
#[derive(Serialize, Deserialize)]
struct Checkpoint<L> {
    #[serde(flatten)]
    position: Position,
    seconds: f64,
    log: L,
}

#[derive(Serialize, Deserialize)]
struct StoredLog<S, H, R> {
    snapshots: S,
    history: H,
    #[serde(flatten)]
    rest: R,
}

/// The state between two steps.
struct March<'a> {
    model: &'a dyn Model,
    schedule: &'a Schedule,
    parts: Vec<Vec<Arc<PlaneLayout>>>,
    observer: Observer<'a>,
    stepper: WignerStepper,
    communicator: Communicator,
    /// The arrays of the present part, and the size of f beyond which they have diverged.
    states: Vec<Evolving>,
    bound: f64,
    position: Position,
    log: RunLog,
}

pub fn march(model: &dyn Model, times: &[f64], run: Run) -> Result<Solution> {
    let (WignerSetup { domain, schedule, .. }, communicator) = (model.setup(), run.communicator);
    let parts = model.parts(run.is_reference);
    let reference = run.reference.and_then(|solution| solution.phase_space.as_deref());
    let (observer, stepper) = (Observer::new(model, &parts, reference)?, model.stepper()?);
    let radius = communicator.largest(stepper.operator.as_ref().map_or(0.0, |operator| operator.radius()));
    let unstable = instability(stepper.scheme, schedule, radius);
    let (states, position, log) = Default::default();
    let mut march =
        March { model, schedule, parts, observer, stepper, communicator, states, bound: 0.0, position, log };
    let mut start = Solution::default();
    march.start_part()?;
    march.catch_up(&mut start.history)?;
    let solution = time::march(&mut march, times, run, start).map_err(|mut error| {
        let reason =
            unstable.clone().or_else(|| model.setup().has_unstable_ends().then(|| Warning::new(UNSTABLE_ENDS)));
        if let (Error::Diverged { cause, .. }, Some(reason)) = (&mut error, reason) {
            *cause = format!("{cause}; {reason}");
        }
        error
    })?;

    let (last, sent) = (march.states.swap_remove(0), march.position.sent);
    let numbers = [
        ("operator_evaluations", last.memory.evaluations as f64),
        ("advections", last.memory.drifts as f64),
        ("points", domain.points()),
        ("dt", schedule.dt()),
        ("operator_radius", radius),
    ];
    let shared = [
        ("ranks", communicator.size() as f64),
        ("bytes_sent_per_step", communicator.largest(sent) / schedule.steps.max(1) as f64),
    ];
    let numbers =
        numbers.into_iter().chain(shared.into_iter().filter(|_| communicator.size() > 1)).chain(model.numbers());
    Ok(Solution {
        warnings: if communicator.leads() {
            unstable.into_iter().chain(march.observer.warnings(&march.log, &solution.history)).collect()
        } else {
            Vec::new()
        },
        numbers: numbers.map(|(name, value)| (name.to_owned(), value)).collect(),
        steps: schedule.steps,
        phase_space: run.is_reference.then(|| model.end_state(last.f)),
        ..solution
    })
}

impl March<'_> {
    fn segment(&self) -> &Segment {
        &self.schedule.segments[self.position.segment]
    }

    fn is_last_part(&self) -> bool {
        self.position.part + 1 == self.parts.len()
    }

    fn is_at_output(&self) -> bool {
        self.position.step == self.segment().steps && self.segment().output && self.is_last_part()
    }

    /// Puts the present part to its initial state.
    fn start_part(&mut self) -> Result<()> {
        let WignerSetup { domain, source, .. } = self.model.setup();
        self.states.clear();
        for layout in &self.parts[self.position.part] {
            self.states.push(self.stepper.start(self.model.initial(layout)?)?);
        }
        let (coordinates, height) = (domain.coordinates(), source.as_ref().map_or(0.0, |source| source.height));
        let bounds = self.states.iter().map(|state| divergence_bound(&state.f, coordinates, height));
        self.bound = self.bound.max(self.communicator.largest(bounds.fold(0.0, f64::max)));
        Ok(())
    }

    /// Observes f at the end of the present segment, and goes on to the next segment.
    fn end_segment(&mut self, history: &mut History) -> Result<Option<Snapshot>> {
        let look = Look { segment: self.position.segment, last_part: self.is_last_part() };
        (self.position.segment, self.position.step) = (look.segment + 1, 0);
        self.observer.observe(look, &mut self.stepper, &mut self.states, &mut self.log, history)
    }

    /// Ends all segments and parts that have no step left, until a step or an output is due.
    fn catch_up(&mut self, history: &mut History) -> Result<()> {
        while self.position.step == self.segment().steps && !self.is_at_output() {
            self.end_segment(history)?;
            if self.position.segment == self.schedule.segments.len() {
                self.position = Position { part: self.position.part + 1, segment: 0, steps: 0, ..self.position };
                self.start_part()?;
            }
        }
        Ok(())
    }

    /// The arrays that a checkpoint holds. A streamed run saves between its parts, and needs none.
    fn essentials(states: &mut [Evolving], is_streamed: bool) -> Vec<&mut [f64]> {
        states.iter_mut().filter(|_| !is_streamed).flat_map(Evolving::essentials).collect()
    }
}

impl Stepper for March<'_> {
    fn has_reached(&self, _: Interval) -> bool {
        self.is_at_output()
    }

    fn step(&mut self, _: Interval, _: usize) -> Result<()> {
        let (segment, sent, position) = (*self.segment(), self.communicator.bytes_sent(), &mut self.position);
        (position.step, position.steps) = (position.step + 1, position.steps + 1);
        let left = segment.steps - position.step;
        for state in &mut self.states {
            self.stepper.step(state, [left + 1, left].map(|steps| segment.end - steps as f64 * segment.dt), segment.dt);
            if left == 0 {
                self.stepper.settle(state);
            }
            if left.is_multiple_of(STEPS_BETWEEN_CHECKS) {
                let place = |point, row, column| self.model.place(point, row, column);
                check_divergence(
                    &state.f,
                    self.bound,
                    place,
                    (position.steps, segment.end - left as f64 * segment.dt),
                )?;
            }
        }
        position.sent += self.communicator.bytes_sent() - sent;
        Ok(())
    }

    fn observe(&mut self, _: Interval, so_far: &mut Solution) -> Result<()> {
        self.catch_up(&mut so_far.history)
    }

    fn done(&self) -> f64 {
        (self.position.part as f64 + self.position.steps as f64 / self.schedule.steps as f64) / self.parts.len() as f64
    }

    fn output(&mut self, _: Interval, so_far: &mut Solution) -> Result<Option<Snapshot>> {
        self.end_segment(&mut so_far.history)
    }

    fn can_save(&self) -> bool {
        self.parts.len() == 1 || self.position.steps == 0
    }

    fn save(&mut self, store: &dyn Checkpoints, so_far: &Solution) -> Result<()> {
        let checkpoint = Checkpoint {
            position: Position { memory: self.states[0].memory, ..self.position },
            seconds: so_far.step_seconds,
            log: StoredLog { snapshots: &so_far.snapshots, history: &so_far.history, rest: &self.log },
        };
        let arrays = Self::essentials(&mut self.states, self.parts.len() > 1);
        store.save(&checkpoint, &arrays.iter().map(|array| &**array).collect::<Vec<_>>())
    }

    fn restore(&mut self, store: &dyn Checkpoints, so_far: &mut Solution) -> Result<usize> {
        let is_streamed = self.parts.len() > 1;
        let Some(Checkpoint { position, seconds, log: StoredLog { snapshots, history, rest } }) =
            store.restore(&mut Self::essentials(&mut self.states, is_streamed))?
        else {
            return Ok(0);
        };
        (self.position, self.log, so_far.step_seconds) = (position, rest, seconds);
        (so_far.snapshots, so_far.history) = (snapshots, history);
        if is_streamed {
            self.start_part()?;
        } else {
            for state in &mut self.states {
                state.memory = position.memory;
                state.fill_spare(self.stepper.parallel);
            }
        }
        self.catch_up(&mut so_far.history)?;
        let behind = &self.schedule.segments[..if self.is_last_part() { self.position.segment } else { 0 }];
        Ok(behind.iter().filter(|segment| segment.output).count())
    }
}
