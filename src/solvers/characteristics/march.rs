//! One run from start to end, in any dimension: parts, legs, steps and checkpoints.

use super::diagnostics::{RunLog, UNSTABLE_ENDS, check_divergence, divergence_bound};
use super::grid::{PlaneLayout, WignerArray};
use super::integrator::{Evolving, Leg, Schedule, StepMemory, WignerStepper, instability};
use super::model::Model;
use super::observer::{Look, Observer};
use super::setup::WignerSetup;
use crate::error::{Error, Result};
use crate::solvers::{Run, Solution, Warning};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Instant;

/// Looking for divergence reads all of f, which would be a tenth of the cheapest step.
const STEPS_BETWEEN_CHECKS: usize = 8;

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
    parts: Vec<Vec<Arc<PlaneLayout>>>,
    observer: Observer<'a>,
    stepper: WignerStepper,
    run: Run<'a>,
    progress: MarchProgress,
}

pub fn march(model: &dyn Model, run: Run) -> Result<Solution> {
    let (WignerSetup { domain, schedule, .. }, communicator) = (model.setup(), run.communicator);
    let parts = model.parts(run.is_reference);
    let reference = run.reference.and_then(|solution| solution.phase_space.as_deref());
    let (observer, stepper) = (Observer::new(model, &parts, reference)?, model.stepper()?);
    let radius = communicator.largest(stepper.operator.as_ref().map_or(0.0, |operator| operator.radius()));
    let unstable = instability(stepper.scheme, schedule, radius);
    let mut march = WignerMarch { model, schedule, parts, observer, stepper, run, progress: MarchProgress::default() };
    let last = march.evolve().map_err(|mut error| {
        let reason =
            unstable.clone().or_else(|| model.setup().has_unstable_ends().then(|| Warning::new(UNSTABLE_ENDS)));
        if let (Error::Diverged { cause, .. }, Some(reason)) = (&mut error, reason) {
            *cause = format!("{cause}; {reason}");
        }
        error
    })?;

    let MarchProgress { log, memory, seconds, sent, .. } = march.progress;
    let numbers = [
        ("operator_evaluations", memory.evaluations as f64),
        ("advections", memory.drifts as f64),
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
            unstable.into_iter().chain(march.observer.warnings(&log)).collect()
        } else {
            Vec::new()
        },
        snapshots: log.snapshots,
        history: log.history,
        numbers: numbers.map(|(name, value)| (name.to_owned(), value)).collect(),
        steps: schedule.steps,
        step_seconds: seconds,
        phase_space: run.is_reference.then(|| model.end_state(last)),
        ..Solution::default()
    })
}

impl WignerMarch<'_> {
    /// Returns the last part's f at the end.
    fn evolve(&mut self) -> Result<WignerArray> {
        let streamed = self.parts.len() > 1;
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
                let look = Look { leg: self.progress.leg, last_part: self.progress.part + 1 == self.parts.len() };
                self.observer.observe(look, &mut self.stepper, &mut states, &mut self.progress.log)?;
                if leg.output && look.last_part {
                    (self.run.so_far)(&self.progress.log.snapshots, &self.progress.log.history)?;
                }
                (self.progress.leg, self.progress.step) = (self.progress.leg + 1, 0);
            }
            self.progress.memory = states[0].memory;
            if self.progress.part + 1 == self.parts.len() {
                return Ok(states.swap_remove(0).f);
            }
            (self.progress.part, self.progress.leg, self.progress.steps) = (self.progress.part + 1, 0, 0);
            self.save_if_due(&mut [])?;
        }
    }

    fn start(&self, part: usize) -> Result<Vec<Evolving>> {
        self.parts[part].iter().map(|layout| self.stepper.start(self.model.initial(layout)?)).collect()
    }

    fn bound(&self, states: &[Evolving]) -> f64 {
        let WignerSetup { domain, source, .. } = self.model.setup();
        let (coordinates, height) = (domain.coordinates(), source.as_ref().map_or(0.0, |source| source.height));
        self.run
            .communicator
            .largest(states.iter().map(|state| divergence_bound(&state.f, coordinates, height)).fold(0.0, f64::max))
    }

    fn advance(&mut self, leg: &Leg, states: &mut [Evolving], bound: f64) -> Result<()> {
        while self.progress.step < leg.steps {
            let (clock, sent, left) =
                (Instant::now(), self.run.communicator.bytes_sent(), leg.steps - self.progress.step - 1);
            (self.progress.step, self.progress.steps) = (self.progress.step + 1, self.progress.steps + 1);
            for state in &mut *states {
                self.stepper.step(state, [left + 1, left].map(|steps| leg.end - steps as f64 * leg.dt), leg.dt);
                if left == 0 {
                    self.stepper.settle(state);
                }
                if left.is_multiple_of(STEPS_BETWEEN_CHECKS) {
                    let moment = (self.progress.steps, leg.end - left as f64 * leg.dt);
                    let place = |point, row, column| self.model.place(point, row, column);
                    check_divergence(&state.f, bound, place, moment)?;
                }
            }
            self.progress.seconds += clock.elapsed().as_secs_f64();
            self.progress.sent += self.run.communicator.bytes_sent() - sent;
            let parts_done = self.progress.part as f64 + self.progress.steps as f64 / self.schedule.steps as f64;
            (self.run.progress)(parts_done / self.parts.len() as f64);
            if self.parts.len() == 1 {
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
