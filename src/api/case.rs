//! A case, and what can be asked of it.

use super::manufactured::Manufactured;
use super::reference::Reference;
use super::solution::Solution;
use crate::case::Document;
use crate::case::settings::apply_setting;
use crate::error::{Error, Result};
use crate::harness::accuracy::choice;
use crate::harness::accuracy::converge::Source;
use crate::harness::accuracy::tolerance::{self, Request};
use crate::harness::machine::memory;
use crate::harness::output::progress::Progress;
use crate::harness::running::job::Job;
use crate::solvers::{self, Run, manufactured::Formulas};
use serde::{Deserialize, Deserializer, de};
use std::path::Path;

/// A problem and a method, as in a case file.
#[derive(Debug, Clone)]
pub struct Case(Document);

/// How wrong a case's solution is, and which keys are to blame: what `phasecheck converge` finds.
#[non_exhaustive]
pub struct Accuracy {
    /// The estimated relative L1 error of `field`.
    pub error: f64,
    /// The field that was asked for, or else the worst.
    pub field: String,
    /// Each resolution's share, from the largest down.
    pub sources: Vec<Source>,
    /// Why the tolerance could not be met. `None` if it was, or if there was none.
    pub shortfall: Option<String>,
    /// Reasons not to trust the estimate.
    pub warnings: Vec<String>,
    /// The case that all this describes: the refined one, if there was a tolerance.
    pub case: Case,
    /// The solution of that case.
    pub solution: Solution,
}

impl Case {
    /// Reads a case file. Its keys are checked when it is solved, so that [`Case::with`] can complete it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path.as_ref()).map(Self)
    }

    /// Reads a case from TOML text.
    pub fn parse(text: &str) -> Result<Self> {
        Document::parse("case", text).map(Self)
    }

    /// A copy with a dotted key set to a TOML value, as `--set` does: `case.with("method.cells", "[400]")`.
    pub fn with(&self, key: &str, value: impl std::fmt::Display) -> Result<Self> {
        let mut document = self.0.clone();
        apply_setting(&mut document.table, key, &value.to_string()).map(|()| Self(document))
    }

    /// Solves the case on rayon's current thread pool. What it leaves open of its method is chosen, and refined to a
    /// relative L1 error of 1e-3: [`Error::Inconclusive`] says why that was not reached.
    pub fn solve(&self) -> Result<Solution> {
        if choice::is_open(&self.0.table) {
            return self.refined(None).map(|found| found.solution);
        }
        let solve = |job: Job| {
            memory::check(job.plan.bytes)?;
            let progress = Progress::quiet("case", job.plan.seconds);
            solvers::solve(&job.case, Run { progress: &progress.part(job.plan.seconds), ..Run::default() })
        };
        Job::new(&self.0.table).and_then(solve).map(Solution::new).map_err(|error| self.0.locate(error))
    }

    /// As `phasecheck solve --tolerance`: keeps the keys that the case gives, and chooses and refines the others until the
    /// relative L1 error is within `tolerance`. The result has the solution, its error, and the case that gives it.
    pub fn solve_to(&self, tolerance: f64) -> Result<Accuracy> {
        self.refined(Some(tolerance))
    }

    fn refined(&self, tolerance: Option<f64>) -> Result<Accuracy> {
        self.accuracy(Request { field: None, tolerance, seconds: tolerance::SOLVE_SECONDS, keeps_keys: true })
    }

    /// The reference that `phasecheck compare` takes: from a solver that shares no discretisation with the case's
    /// method, where there is one. It refines itself as [`Reference::error`] needs. The case may lack a method.
    pub fn reference(&self) -> Result<Reference> {
        choice::problem_case(&self.0.table).and_then(Reference::new).map_err(|error| self.0.locate(error))
    }

    /// The solution and source term of a case whose initial state is `manufactured`. It needs no method.
    pub fn manufactured(&self) -> Result<Manufactured> {
        let formulas = choice::problem_case(&self.0.table).and_then(|case| Formulas::of(&case.problem));
        formulas.map(Manufactured).map_err(|error| self.0.locate(error))
    }

    /// Estimates the error of one field, or of the worst, by refining one resolution at a time. With a `tolerance` for
    /// the relative L1 error, it refines what is worst until that is met. If neither a reference nor the refinements
    /// show the error, the result is [`Error::Inconclusive`].
    pub fn converge(&self, field: Option<&str>, tolerance: Option<f64>) -> Result<Accuracy> {
        self.accuracy(Request { field, tolerance, seconds: tolerance::DEFAULT_SECONDS, keeps_keys: false })
    }

    fn accuracy(&self, request: Request) -> Result<Accuracy> {
        let refined = tolerance::converge(&self.0.table, request, None).map_err(|error| self.0.locate(error))?;
        if !refined.failures.is_empty() && (request.keeps_keys || refined.estimate.doubt.is_some()) {
            return Err(Error::Inconclusive { cause: refined.failures.join("; ") });
        }
        let tolerance::Refined { mut estimate, table, shortfall, .. } = refined;
        if request.keeps_keys {
            estimate.solution.warnings.extend(estimate.warnings.drain(..).map(solvers::Warning::new));
        }
        let mut document = self.0.clone();
        document.table = table;
        Ok(Accuracy {
            sources: estimate.sources(),
            error: estimate.error,
            field: estimate.field,
            shortfall,
            warnings: estimate.warnings,
            case: Self(document),
            solution: Solution::new(estimate.solution),
        })
    }
}

/// The case as TOML.
impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Document::portable_text(&self.0.table))
    }
}

/// From any data with the keys of a case file, such as a JSON object.
impl<'de> Deserialize<'de> for Case {
    fn deserialize<D: Deserializer<'de>>(data: D) -> std::result::Result<Self, D::Error> {
        let mut case = Self::parse("").map_err(de::Error::custom)?;
        case.0.table = toml::Table::deserialize(data)?;
        Ok(case)
    }
}
