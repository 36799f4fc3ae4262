//! A case with one resolution refined. How far its solution moves tells that resolution's share of the error.

use super::probe::{self};
use crate::case::Case;
use crate::error::{Error, Result};
use crate::harness::machine::memory;
use crate::harness::output::progress::Progress;
use crate::solvers::resolution::{Bearing, Declared, Resolution, Times};
use crate::solvers::{self, Plan, Run, Solution};
use rayon::prelude::*;

/// What is tried in turn if a refinement does not fit in memory, is refused or diverges.
const FALLBACKS: [Times; 2] = [Times(0.4), Times(-1.0)];
const MOST_HALVINGS: usize = 20;

/// Takes remarks for someone who waits. With one, progress is shown too.
pub type Listener<'a> = Option<&'a (dyn Fn(&str) + Sync)>;

/// A case that fits this machine.
#[derive(Debug, Clone)]
pub struct Trial {
    pub case: Case,
    pub plan: Plan,
}

#[derive(Debug, Clone)]
pub struct Probe {
    pub declared: Declared,
    pub by: Times,
    pub trial: Trial,
}

impl Trial {
    pub fn new(case: Case) -> Result<Self> {
        let plan = solvers::plan(&case)?;
        memory::check(plan.bytes).map(|()| Self { case, plan })
    }

    /// Solves the case itself, for a solution that the user gets. A listener is shown the progress.
    pub fn solve_to_keep(&self, listener: Listener) -> Result<Solution> {
        let progress = progress(listener, "case", self.plan.seconds);
        solvers::solve(
            &self.case,
            Run { progress: &progress.part(self.plan.seconds), keep_state: true, ..Run::default() },
        )
    }

    pub fn solve(&self, progress: &Progress) -> Result<Solution> {
        solvers::solve(
            &self.case,
            Run { progress: &progress.part(self.plan.seconds), is_probed: true, ..Run::default() },
        )
    }
}

impl Probe {
    pub fn new(case: &Case, declared: &Declared, by: Times) -> Result<Self> {
        let attempt = |by| {
            let trial = Trial::new(solvers::refine(case, declared.resolution, by)?)?;
            Ok(Self { declared: declared.clone(), by, trial })
        };
        attempt(by).or_else(|first: Error| {
            FALLBACKS.into_iter().filter(|&less| less < by).find_map(|less| attempt(less).ok()).ok_or(first)
        })
    }

    fn solve(self, case: &Case, progress: &Progress) -> Result<(Self, Solution)> {
        match (self.trial.solve(progress), FALLBACKS.into_iter().find(|&less| less < self.by)) {
            (Err(first @ Error::Diverged { .. }), Some(less)) => {
                Self::new(case, &self.declared, less).and_then(|probe| probe.solve(case, progress)).map_err(|_| first)
            }
            (solved, _) => solved.map(|solution| (self, solution)),
        }
    }

    /// The probe with its solution, or else with a shorter step still, if it has taken no more than the `steps` of the
    /// case. A step that was longer than the whole run changes nothing by being halved.
    pub fn with_more_steps(
        mut self,
        mut solution: Solution,
        steps: usize,
        progress: &Progress,
    ) -> Result<(Self, Solution)> {
        let is_step =
            matches!(self.declared.resolution, Resolution::Courant | Resolution::Step) && self.by > Times(0.0);
        for _ in 0..if is_step && steps > 0 { MOST_HALVINGS } else { 0 } {
            if solution.steps > steps {
                break;
            }
            self.trial = Trial::new(solvers::refine(&self.trial.case, self.declared.resolution, Times(1.0))?)?;
            solution = self.trial.solve(progress)?;
        }
        Ok((self, solution))
    }

    /// Whether a refinement only halves its error.
    pub fn is_slow(&self) -> bool {
        self.declared.order <= 1.0
    }

    /// The share of the error, from the distance that the solution has moved: Richardson's estimate. Anything but a
    /// whole refinement is not trusted with more than second order.
    pub fn share(&self, distance: f64) -> f64 {
        let order = if self.by.0 >= 1.0 { self.declared.order } else { self.declared.order.min(2.0) };
        distance / (1.0 - 0.5_f64.powf(order * self.by.0)).abs()
    }
}

/// The planned time on one thread.
pub fn seconds<'a>(probes: impl IntoIterator<Item = &'a Probe>) -> f64 {
    probes.into_iter().map(|probe| probe.trial.plan.seconds).sum()
}

/// The probes of `case`, side by side if they are small.
pub fn solve_all(case: &Case, probes: Vec<Probe>, progress: &Progress) -> Vec<Result<(Probe, Solution)>> {
    let together = probes.iter().map(|probe| probe.trial.plan.bytes).sum::<f64>() < memory::available() / 4.0;
    let solve = |probe: Probe| probe.solve(case, progress);
    if together {
        probes.into_par_iter().with_max_len(1).map(solve).collect()
    } else {
        probes.into_iter().map(solve).collect()
    }
}

/// The progress of work that is planned to take so many seconds. It is printed if someone listens.
pub fn progress(listener: Listener, name: &str, seconds: f64) -> Progress {
    if listener.is_some() { Progress::new(name, seconds) } else { Progress::quiet(name, seconds) }
}

pub struct Round {
    pub case: Case,
    pub solution: Solution,
    pub probes: Vec<(Probe, Solution)>,
}

/// A round before it runs.
pub struct Planned {
    trial: Trial,
    pub probes: Vec<Probe>,
}

impl Planned {
    pub fn new(case: Case, kept: Option<Resolution>) -> Result<Self> {
        let trial = Trial::new(case)?;
        let declared = solvers::resolutions(&trial.case)?;
        let open = declared
            .iter()
            .filter(|declared| Some(declared.resolution) != kept && declared.bearing != Bearing::Exhausted);
        Ok(Self {
            probes: open.map(|declared| Probe::new(&trial.case, declared, Times(1.0))).collect::<Result<_>>()?,
            trial,
        })
    }

    pub fn seconds(&self) -> f64 {
        self.trial.plan.seconds + probe::seconds(&self.probes)
    }

    pub fn bytes(&self) -> f64 {
        self.probes.iter().map(|probe| probe.trial.plan.bytes).fold(self.trial.plan.bytes, f64::max)
    }

    pub fn solve(self, known: Option<Solution>, listener: Listener) -> Result<Round> {
        let progress = probe::progress(listener, "reference", self.seconds());
        known.iter().for_each(|_| progress.skip(self.trial.plan.seconds));
        let solution = known.map_or_else(|| self.trial.solve(&progress), Ok)?;
        let probes = probe::solve_all(&self.trial.case, self.probes, &progress).into_iter().collect::<Result<_>>()?;
        Ok(Round { case: self.trial.case, solution, probes })
    }
}
