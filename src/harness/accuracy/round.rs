//! A case, solved as it is and with each resolution refined in turn.

use super::probe::{self, Listener, Probe, Trial};
use crate::case::Case;
use crate::error::Result;
use crate::solvers::resolution::{Bearing, Resolution, Times};
use crate::solvers::{self, Solution};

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
