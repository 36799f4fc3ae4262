//! One run from start to end, in any dimension: parts, legs, steps and checkpoints.

use super::diagnostics::{RunLog, check_divergence, divergence_bound};
use super::grid::WignerArray;
use super::integrator::{Evolving, Leg, Schedule, StepMemory, WignerStepper, instability};
use crate::error::{Error, Result};
use crate::solvers::{Run, Solution};
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// Looking for divergence reads all of f, which would be a tenth of the cheapest step.
const STEPS_BETWEEN_CHECKS: usize = 8;

/// What differs between a line and space: where f starts, and what is read from it.
pub trait Model {
    /// The space dimensions of all particles.
    fn coordinates(&self) -> usize;

    /// The points of the whole grid.
    fn points(&self) -> f64;

    /// The sets of wavenumbers that evolve one after another.
    fn parts(&self) -> usize {
        1
    }

    fn initial(&self, part: usize) -> Result<Vec<WignerArray>>;

    /// The coordinates of an entry of f, for a message.
    fn place(&self, point: usize, row: usize, column: usize) -> String;

    fn observe(&self, look: Look, stepper: &mut WignerStepper, states: &mut [Evolving], log: &mut RunLog)
    -> Result<()>;

    fn warnings(&self, log: &RunLog) -> Vec<String>;
}

/// The end of a leg.
#[derive(Clone, Copy)]
pub struct Look {
    pub leg: usize,
    pub last_part: bool,
}

/// How far a run has come. With the arrays, it is all that a checkpoint holds.
#[derive(Default, Serialize, Deserialize)]
struct MarchProgress {
    part: usize,
    leg: usize,
    /// Steps done in this leg, and in this part.
    step: usize,
    steps: usize,
    seconds: f64,
    /// The bytes that advection has sent to other ranks.
    sent: f64,
    memory: StepMemory,
    log: RunLog,
}

struct WignerMarch<'a> {
    model: &'a dyn Model,
    schedule: &'a Schedule,
    stepper: WignerStepper,
    run: Run<'a>,
    progress: MarchProgress,
}

/// The solution, and the last part's f at the end.
pub fn march(
    model: &dyn Model,
    schedule: &Schedule,
    stepper: WignerStepper,
    run: Run,
) -> Result<(Solution, WignerArray)> {
    let communicator = run.communicator;
    let radius = communicator.largest(stepper.operator.as_ref().map_or(0.0, |operator| operator.radius()));
    let unstable = instability(stepper.scheme, schedule, radius);
    let mut march = WignerMarch { model, schedule, stepper, run, progress: MarchProgress::default() };
    let last = march.evolve().map_err(|mut error| {
        if let (Error::Diverged { cause, .. }, Some(reason)) = (&mut error, &unstable) {
            *cause = format!("{cause}; {reason}");
        }
        error
    })?;

    let MarchProgress { log, memory, seconds, sent, .. } = march.progress;
    let numbers = [
        ("operator_evaluations", memory.evaluations as f64),
        ("advections", memory.drifts as f64),
        ("points", model.points()),
        ("dt", schedule.dt()),
        ("operator_radius", radius),
    ];
    let shared = [
        ("ranks", communicator.size() as f64),
        ("bytes_sent_per_step", communicator.largest(sent) / schedule.steps.max(1) as f64),
    ];
    let numbers = numbers.into_iter().chain(shared.into_iter().filter(|_| communicator.size() > 1));
    let solution = Solution {
        warnings: if communicator.leads() {
            unstable.into_iter().chain(model.warnings(&log)).collect()
        } else {
            Vec::new()
        },
        snapshots: log.snapshots,
        history: log.history,
        numbers: numbers.map(|(name, value)| (name.to_owned(), value)).collect(),
        steps: schedule.steps,
        step_seconds: seconds,
        ..Solution::default()
    };
    Ok((solution, last))
}

impl WignerMarch<'_> {
    /// Returns the last part's f at the end.
    fn evolve(&mut self) -> Result<WignerArray> {
        let streamed = self.model.parts() > 1;
        let mut states = self.start(0)?;
        let mut bound = self.bound(&states);
        self.restore(if streamed { &mut [] } else { &mut states })?;
        loop {
            if self.progress.part > 0 {
                states.clear();
                states = self.start(self.progress.part)?;
                bound = bound.max(self.bound(&states));
            }
            while let Some(leg) = self.schedule.legs.get(self.progress.leg) {
                self.advance(leg, &mut states, bound)?;
                let look = Look { leg: self.progress.leg, last_part: self.progress.part + 1 == self.model.parts() };
                self.model.observe(look, &mut self.stepper, &mut states, &mut self.progress.log)?;
                (self.progress.leg, self.progress.step) = (self.progress.leg + 1, 0);
            }
            self.progress.memory = states[0].memory;
            if self.progress.part + 1 == self.model.parts() {
                return Ok(states.swap_remove(0).f);
            }
            (self.progress.part, self.progress.leg, self.progress.steps) = (self.progress.part + 1, 0, 0);
            self.save_if_due(&mut [])?;
        }
    }

    fn start(&self, part: usize) -> Result<Vec<Evolving>> {
        self.model.initial(part)?.into_iter().map(|f| self.stepper.start(f)).collect()
    }

    fn bound(&self, states: &[Evolving]) -> f64 {
        self.run.communicator.largest(
            states.iter().map(|state| divergence_bound(&state.f, self.model.coordinates())).fold(0.0, f64::max),
        )
    }

    fn advance(&mut self, leg: &Leg, states: &mut [Evolving], bound: f64) -> Result<()> {
        while self.progress.step < leg.steps {
            let (clock, sent, left) =
                (Instant::now(), self.run.communicator.bytes_sent(), leg.steps - self.progress.step - 1);
            (self.progress.step, self.progress.steps) = (self.progress.step + 1, self.progress.steps + 1);
            for state in &mut *states {
                self.stepper.step(state, leg.dt);
                if left == 0 {
                    self.stepper.settle(state);
                }
                if left.is_multiple_of(STEPS_BETWEEN_CHECKS) {
                    let moment = (self.progress.steps, leg.end - left as f64 * leg.dt);
                    check_divergence(
                        &state.f,
                        bound,
                        |point, row, column| self.model.place(point, row, column),
                        moment,
                    )?;
                }
            }
            self.progress.seconds += clock.elapsed().as_secs_f64();
            self.progress.sent += self.run.communicator.bytes_sent() - sent;
            let parts_done = self.progress.part as f64 + self.progress.steps as f64 / self.schedule.steps as f64;
            (self.run.progress)(parts_done / self.model.parts() as f64);
            if self.model.parts() == 1 {
                self.progress.memory = states[0].memory;
                self.save_if_due(states)?;
            }
        }
        Ok(())
    }

    /// A streamed run saves between its parts, when it has no arrays.
    fn save_if_due(&self, states: &mut [Evolving]) -> Result<()> {
        let Some(store) = self.run.checkpoints.filter(|store| self.run.communicator.broadcast(store.due())) else {
            return Ok(());
        };
        let arrays = states.iter_mut().flat_map(Evolving::essentials).map(|array| &*array);
        store.save(&self.progress, &arrays.collect::<Vec<_>>())
    }

    fn restore(&mut self, states: &mut [Evolving]) -> Result<()> {
        let Some(store) = self.run.checkpoints else { return Ok(()) };
        if let Some(saved) = store.restore(&mut states.iter_mut().flat_map(Evolving::essentials).collect::<Vec<_>>())? {
            self.progress = saved;
            for state in states {
                state.memory = self.progress.memory;
                state.fill_spare(self.stepper.parallel);
            }
        }
        Ok(())
    }
}
