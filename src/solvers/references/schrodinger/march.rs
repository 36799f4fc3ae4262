//! One run of the Schrödinger solver: its equal steps between output times, and what it records.

use super::propagator::{Phases, Propagator, Wave};
use super::setup::WaveSetup;
use super::transform::{self, Moment, Waves};
use crate::case::method::characteristics::Schrodinger;
use crate::case::{Case, Interval, Line};
use crate::error::Result;
use crate::solvers::domain::{Domain, LEAKED, leaves_the_box};
use crate::solvers::driver::time::{Stepper, march, same_time, steps_within};
use crate::solvers::resolution::Resolution;
use crate::solvers::wigner::{Fields, Points, wigner_maps};
use crate::solvers::{Axis, History, Run, Snapshot, Solution, Warning};
use std::sync::Arc;

/// The wavenumbers of the solution's own maps.
pub const MAP_CELLS: usize = 128;
/// The share of the mass that may lie at the ends of the mesh, or at its highest wavenumbers, without a warning.
const NEGLIGIBLE: f64 = 1e-7;
/// How often the ends of the mesh are looked at between two output times, since a packet may pass right through them.
const LOOKS: usize = 64;

/// The state between two steps.
struct March<'a> {
    setup: &'a WaveSetup,
    method: &'a Schrodinger,
    end: f64,
    whole: Propagator,
    /// The wave function, or one for each of two particles that do not interact.
    factors: Vec<(Propagator, Wave)>,
    /// For each factor, the phases of the present interval's step.
    phases: Vec<Phases>,
    /// The steps since the last output time.
    taken: usize,
    time: f64,
    x: Axis,
    k: Option<Axis>,
    /// The largest shares of the mass so far at the ends of the mesh, at its highest wavenumbers and outside the box.
    worst: [f64; 3],
    /// The wave function at each output time, if the run is a reference.
    waves: Option<Waves>,
}

pub fn solve(case: &Case, method: &Schrodinger, run: Run) -> Result<Solution> {
    let (setup, times) = (&WaveSetup::new(case, method)?, case.output_times());
    let k_line = Line { span: case.problem.k_span()?, cells: method.wavenumbers.unwrap_or(MAP_CELLS) };
    let mut state = March {
        setup,
        method,
        end: case.problem.end(),
        whole: Propagator::new(&setup.hamiltonian, setup.mesh)?,
        factors: setup.factors()?,
        phases: Vec::new(),
        taken: 0,
        time: 0.0,
        x: Axis::nodes("x", setup.line),
        k: (k_line.cells > 0).then(|| Axis::nodes("k", k_line)),
        worst: [0.0; 3],
        waves: run.is_reference.then(|| Waves { mesh: setup.mesh, moments: Vec::new() }),
    };
    let mut start = Solution::default();
    if times[0] > 0.0 {
        state.record(0.0, &mut start.history);
    }
    let mut solution = march(&mut state, &times, run, start)?;
    // A caller that probes the run judges such a leak itself.
    if setup.domain == Domain::Periodic && state.worst[2] > LEAKED && solution.steps > 0 && !run.is_probed {
        return Err(leaves_the_box(state.worst[2]));
    }
    solution.warnings = warnings(state.worst, setup.domain);
    solution.phase_space = state.waves.map(|waves| Arc::new(waves) as _);
    Ok(solution)
}

impl March<'_> {
    /// Adds a row to the history, and returns the whole wave function with its fields.
    fn record(&mut self, time: f64, history: &mut History) -> (Wave, Fields) {
        let wave = match &self.factors[..] {
            [(_, first), (_, second)] => first.t().dot(second),
            factors => factors[0].1.clone(),
        };
        let (fields, series, [fastest, outside]) = self.setup.observe(&self.whole, &wave, &self.x);
        history.push(time, series);
        let shares = [self.setup.at_ends(&wave), fastest, outside];
        self.worst = std::array::from_fn(|i| self.worst[i].max(shares[i]));
        (wave, fields)
    }
}

impl Stepper for March<'_> {
    fn has_reached(&self, interval: Interval) -> bool {
        self.taken >= steps_within(interval.length(), self.setup.dt)
    }

    fn step(&mut self, interval: Interval, _: usize) -> Result<()> {
        let steps = steps_within(interval.length(), self.setup.dt);
        let dt = interval.length() / steps as f64;
        if self.taken == 0 {
            self.phases = self.factors.iter().map(|(propagator, _)| propagator.phases(dt)).collect();
        }
        self.taken += 1;
        self.time = interval.low + self.taken as f64 * dt;
        for ((propagator, wave), phases) in self.factors.iter_mut().zip(&mut self.phases) {
            propagator.step(wave, phases);
            if self.taken.is_multiple_of(steps.div_ceil(LOOKS)) {
                self.worst[0] = self.worst[0].max(self.setup.at_ends(wave));
            }
        }
        Ok(())
    }

    fn done(&self) -> f64 {
        self.time / self.end
    }

    fn output(&mut self, Interval { high: time, .. }: Interval, so_far: &mut Solution) -> Result<Option<Snapshot>> {
        (self.taken, self.phases) = (0, Vec::new());
        let (wave, mut fields) = self.record(time, &mut so_far.history);
        if let Some(k) = &self.k {
            let points = Points { time, x: &self.x.points, k: &[&k.points] };
            fields.extend(wigner_maps(&transform::projections(self.setup.mesh, &wave, points), &self.x, k));
        }
        if let Some(waves) = &mut self.waves {
            let wanted = self.method.wigner_times.as_ref();
            let offered = wanted.is_none_or(|times| times.iter().any(|wanted| same_time(wanted.0, time)));
            waves.moments.push(Moment { time, wave, offered });
        }
        Ok(Some(Snapshot { time, fields }))
    }
}

fn warnings([ends, fastest, outside]: [f64; 3], domain: Domain) -> Vec<Warning> {
    let outside = if domain == Domain::Periodic { outside } else { 0.0 };
    [
        (
            ends,
            Resolution::Margin,
            "reaches the ends of the wave function's mesh, where it wraps round; widen `method.margin`",
        ),
        (fastest, Resolution::Cells, "is at the mesh's highest wavenumbers; reduce `method.dx`"),
        (outside, Resolution::PositionBox, "leaves the box, which this solver does not treat as periodic"),
    ]
    .into_iter()
    .filter(|(share, ..)| *share > NEGLIGIBLE)
    .map(|(share, resolution, what)| Warning::of(resolution, format!("a share of {share:.1e} of the mass {what}")))
    .collect()
}
