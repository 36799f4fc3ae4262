//! One run from start to end: parts, legs, steps and checkpoints.

use super::distribution::{Distribution, Layout};
use super::outputs::{Log, Observer};
use super::phase_space::{PhaseSpace, Points, Products, Stored};
use super::schedule::Leg;
use super::setup::Setup;
use super::stepper::{Evolving, Memory, Stepper};
use super::tally::Tally;
use super::trust;
use crate::error::{Error, Result};
use crate::numerics::vector::{LANES, flat};
use crate::problem::characteristics::{Diagnostic, Outcome};
use crate::solvers::{Run, Solution};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Instant;

/// The side of a square of wavenumbers that is streamed.
pub const TILE: usize = 2 * LANES;
/// Looking for divergence reads all of f, which would be a tenth of the cheapest step.
const STEPS_BETWEEN_CHECKS: usize = 8;

/// How far a run has come. With the arrays, it is all that a checkpoint holds.
#[derive(Default, Serialize, Deserialize)]
struct Progress {
    part: usize,
    leg: usize,
    /// Steps done in this leg, and in this part.
    step: usize,
    steps: usize,
    seconds: f64,
    memory: Memory,
    /// A streamed run's tallies, by leg, which wait for the shares of later parts.
    open: Vec<Option<Tally>>,
    log: Log,
}

struct Runner<'a> {
    setup: &'a Setup<'a>,
    run: Run<'a>,
    reference: Option<&'a dyn PhaseSpace>,
    observer: Observer<'a>,
    stepper: Stepper,
    /// The wavenumbers that evolve together: all of them, or a square and perhaps its mirror image.
    parts: Vec<Vec<Arc<Layout>>>,
    progress: Progress,
}

pub fn solve(setup: &Setup, run: Run) -> Result<Solution> {
    let mut runner = Runner {
        setup,
        run,
        reference: run.reference.and_then(|solution| solution.phase_space.as_deref()),
        observer: Observer::new(setup)?,
        stepper: Stepper::new(setup)?,
        parts: parts(setup, setup.streams() && !run.is_reference),
        progress: Progress::default(),
    };
    let radius = runner.stepper.operator.as_ref().map_or(0.0, |operator| operator.radius());
    let last = runner.evolve().map_err(|mut error| {
        if let (Error::Diverged { cause, .. }, Some(reason)) = (&mut error, trust::instability(setup, radius)) {
            *cause = format!("{cause}; {reason}");
        }
        error
    })?;

    let Runner { observer, progress: Progress { log, memory, seconds, .. }, .. } = runner;
    let numbers = [
        ("operator_evaluations", memory.evaluations as f64),
        ("advections", memory.drifts as f64),
        ("points", setup.points()),
        ("dt", setup.schedule.dt()),
        ("operator_radius", radius),
    ];
    let (time, x, k) = (log.snapshots.last().map_or(0.0, |last| last.time), observer.x.points, observer.k.points);
    Ok(Solution {
        warnings: trust::warnings(setup, &log, radius),
        snapshots: log.snapshots,
        history: log.history,
        numbers: numbers.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        steps: setup.schedule.steps,
        step_seconds: seconds,
        phase_space: run.is_reference.then(|| Arc::new(Stored { f: last, time, x, k }) as _),
        state: None,
    })
}

pub fn whole_layout(setup: &Setup) -> Arc<Layout> {
    let rows = if setup.particles() == 2 { setup.k.points } else { 1 };
    Layout::new(setup.particles(), setup.nodes(), 0..rows, 0..setup.k.points, setup.exchanges())
}

fn parts(setup: &Setup, streamed: bool) -> Vec<Vec<Arc<Layout>>> {
    if !streamed {
        return vec![vec![whole_layout(setup)]];
    }
    let starts = || (0..setup.k.points).step_by(TILE);
    let side = |start: usize| start..setup.k.points.min(start + TILE);
    let square = |row, column| Layout::new(2, setup.nodes(), side(row), side(column), false);
    let pair = |row, column| {
        if row == column { vec![square(row, row)] } else { vec![square(row, column), square(column, row)] }
    };
    starts()
        .flat_map(|row| starts().filter(move |&column| column <= row).map(move |column| pair(row, column)))
        .collect()
}

/// The initial state on the wavenumbers of a layout.
pub fn initial(setup: &Setup, layout: &Arc<Layout>) -> Result<Distribution> {
    let (x, k) = (setup.x_axis().points, setup.k.axis().points);
    let points = Points { time: 0.0, x: &x, k: &wavenumbers(layout, &k) };
    Products::new(&setup.initial, points, |_, x, k| (x, k))?.distribution(layout, setup.parallel())
}

fn wavenumbers<'a>(layout: &Layout, k: &'a [f64]) -> Vec<&'a [f64]> {
    [&k[layout.rows.clone()], &k[layout.columns.clone()]][2 - layout.particles..].to_vec()
}

impl Runner<'_> {
    /// Returns the last part's f at the end.
    fn evolve(&mut self) -> Result<Distribution> {
        let streamed = self.parts.len() > 1;
        let mut states = self.start(0)?;
        let mut bound = trust::bound(&states[0].f);
        self.restore(if streamed { &mut [] } else { &mut states })?;
        loop {
            if self.progress.part > 0 {
                states.clear();
                states = self.start(self.progress.part)?;
                bound = states.iter().map(|state| trust::bound(&state.f)).fold(bound, f64::max);
            }
            while let Some(leg) = self.setup.schedule.legs.get(self.progress.leg) {
                self.advance(leg, &mut states, bound)?;
                self.observe(leg, &mut states)?;
                (self.progress.leg, self.progress.step) = (self.progress.leg + 1, 0);
            }
            self.progress.memory = states[0].memory;
            if self.progress.part + 1 == self.parts.len() {
                return Ok(states.swap_remove(0).f);
            }
            (self.progress.part, self.progress.leg, self.progress.steps) = (self.progress.part + 1, 0, 0);
            self.save_if_due(&[])?;
        }
    }

    fn start(&self, part: usize) -> Result<Vec<Evolving>> {
        self.parts[part].iter().map(|layout| self.stepper.start(initial(self.setup, layout)?)).collect()
    }

    fn advance(&mut self, leg: &Leg, states: &mut [Evolving], bound: f64) -> Result<()> {
        while self.progress.step < leg.steps {
            let (clock, left) = (Instant::now(), leg.steps - self.progress.step - 1);
            (self.progress.step, self.progress.steps) = (self.progress.step + 1, self.progress.steps + 1);
            for state in &mut *states {
                self.stepper.step(state, leg.dt);
                if left == 0 {
                    self.stepper.settle(state);
                }
                if left.is_multiple_of(STEPS_BETWEEN_CHECKS) {
                    let moment = (self.progress.steps, leg.end - left as f64 * leg.dt);
                    trust::check(&state.f, bound, (&self.observer.x, &self.observer.k), moment, self.setup.parallel())?;
                }
            }
            self.progress.seconds += clock.elapsed().as_secs_f64();
            let parts_done = self.progress.part as f64 + self.progress.steps as f64 / self.setup.schedule.steps as f64;
            (self.run.progress)(parts_done / self.parts.len() as f64);
            if self.parts.len() == 1 {
                self.progress.memory = states[0].memory;
                self.save_if_due(states)?;
            }
        }
        Ok(())
    }

    fn observe(&mut self, leg: &Leg, states: &mut [Evolving]) -> Result<()> {
        let (setup, Observer { x, k, .. }) = (self.setup, &self.observer);
        let (index, fresh) = (self.progress.leg, || Tally::new(setup.particles(), x, k));
        self.progress.open.resize(setup.schedule.legs.len(), None);
        let mut tally = self.progress.open[index].take().unwrap_or_else(fresh);
        let reference = self.reference.filter(|_| leg.output);

        if setup.wants(Diagnostic::OperatorMass) {
            let mut of_rate = fresh();
            self.stepper.with_rate(&mut states[0], |g| of_rate.add(g, x, k, None))?;
            tally.operator_mass = Some(of_rate.density.iter().fold(0.0, |most, value| value.abs().max(most)));
        }
        if setup.method.result == Outcome::Operator && index + 1 == setup.schedule.legs.len() {
            self.stepper.rate(&mut states[0].f);
        }
        for Evolving { f, .. } in &*states {
            let points = Points { time: leg.end, x: &x.points, k: &wavenumbers(&f.layout, &k.points) };
            tally.add(f, x, k, reference.map(|reference| reference.sampler(points)).transpose()?.flatten().as_ref());
        }
        if setup.wants(Diagnostic::Symmetry) {
            tally.add_asymmetry(&states[0].f, &states[states.len() - 1].f);
        }

        if self.progress.part + 1 < self.parts.len() {
            self.progress.open[index] = Some(tally);
        } else {
            let points = Points { time: leg.end, x: &x.points, k: &[&k.points] };
            let reduced = reference.and_then(|reference| reference.reduced(points));
            self.observer.record(leg, tally, reduced, &mut self.progress.log);
        }
        Ok(())
    }

    /// A streamed run saves between its parts, when it has no arrays.
    fn save_if_due(&self, states: &[Evolving]) -> Result<()> {
        let Some(store) = self.run.checkpoints.filter(|store| store.due()) else { return Ok(()) };
        let arrays =
            states.iter().flat_map(|state| [&state.f].into_iter().chain(&state.rates)).map(|array| flat(array.data()));
        store.save(serde_json::to_value(&self.progress).map_err(unusable)?, &arrays.collect::<Vec<_>>())
    }

    fn restore(&mut self, states: &mut [Evolving]) -> Result<()> {
        let Some(store) = self.run.checkpoints else { return Ok(()) };
        let arrays = states.iter_mut().flat_map(|state| [&mut state.f].into_iter().chain(&mut state.rates));
        if let Some(saved) = store.restore(&mut arrays.map(Distribution::numbers_mut).collect::<Vec<_>>())? {
            self.progress = serde_json::from_value(saved).map_err(unusable)?;
            states.iter_mut().for_each(|state| state.memory = self.progress.memory);
        }
        Ok(())
    }
}

fn unusable(error: serde_json::Error) -> Error {
    Error::input(format!("the checkpoint does not hold a state of this solver: {error}"))
}
