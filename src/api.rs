//! The library's public face: solve a case, take a reference, assert an order.

use crate::error::{Error, Result, suggest};
use crate::harness::accuracy::converge::Source;
use crate::harness::accuracy::given::Given;
use crate::harness::accuracy::reference::{self, Norms};
use crate::harness::accuracy::tolerance::{self, Request};
use crate::harness::case::job::Job;
use crate::harness::machine::memory;
use crate::problem::fields::axis;
use crate::problem::settings::apply_setting;
use crate::problem::{self, COORDINATES, Document, Interval, Observable};
use crate::solvers::{self, Field, Run};
use crate::verify::failure::Floor;
use crate::verify::order::{Convergence, ROUND_OFF};
use crate::verify::rule::Expectation;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A problem and a method, as in a case file.
#[derive(Debug, Clone)]
pub struct Case(Document);

/// The fields of a solved case at its end time.
pub struct Solution {
    inner: solvers::Solution,
    warnings: Vec<String>,
}

/// An accurate solution of a case's problem, which knows its own error.
pub struct Reference {
    inner: Mutex<reference::Reference>,
    description: &'static str,
    domain: Vec<Interval>,
    wavenumbers: Option<Interval>,
}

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
    /// Its solution.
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

    /// Solves the case with its method, on rayon's current thread pool.
    pub fn solve(&self) -> Result<Solution> {
        let solve = |job: Job| memory::check(job.plan.bytes).and_then(|()| solvers::solve(&job.case, Run::default()));
        Job::new(&self.0.table).and_then(solve).map(Solution::new).map_err(|error| self.0.locate(error))
    }

    /// The reference that `phasecheck compare` takes: from a solver that shares no discretisation with the case's
    /// method, where there is one. It refines itself as [`Reference::error`] needs.
    pub fn reference(&self) -> Result<Reference> {
        let take = || {
            let case = problem::Case::from_table(&self.0.table)?;
            let inner = reference::Reference::new(&case, reference::ReferenceOptions::default(), &[], None)?;
            Ok(Reference {
                description: inner.description,
                inner: Mutex::new(inner),
                wavenumbers: case.problem.k_span().ok(),
                domain: case.problem.x,
            })
        };
        take().map_err(|error| self.0.locate(error))
    }

    /// Estimates the error of one field, or of the worst, by refining one resolution at a time. With a `tolerance` for
    /// the relative L1 error, it refines what is worst until that is met.
    pub fn converge(&self, field: Option<&str>, tolerance: Option<f64>) -> Result<Accuracy> {
        let request = Request { field, tolerance, seconds: tolerance::DEFAULT_SECONDS };
        let tolerance::Refined { estimate, table, shortfall, .. } =
            tolerance::converge(&self.0.table, request, None).map_err(|error| self.0.locate(error))?;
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

impl Solution {
    fn new(inner: solvers::Solution) -> Self {
        Self { warnings: inner.warning_texts(), inner }
    }

    fn find(&self, name: &str) -> Result<&Field> {
        let fields = || self.inner.snapshots.last().into_iter().flat_map(|last| &last.fields);
        let unknown =
            || Error::input(format!("the solution has no `{name}`; {}", suggest(name, fields().map(|(name, _)| name))));
        self.inner.field(name).ok_or_else(unknown)
    }

    /// A field such as `density`, named as in fields.csv, with its first axis running fastest.
    pub fn field(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.find(name)?.values.t().iter().copied().collect())
    }

    /// The points along each axis of a field.
    pub fn axes(&self, name: &str) -> Result<Vec<Vec<f64>>> {
        Ok(self.find(name)?.axes.iter().map(|axis| axis.points.clone()).collect())
    }

    /// The number of time steps.
    pub fn steps(&self) -> usize {
        self.inner.steps
    }

    /// Reasons not to trust the answer, such as mass at the edge of the box.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Reference {
    /// The error of anyone's values of a field. `axes` holds the rising points of each coordinate, and the first runs
    /// fastest in `values`; those of `wigner` are x and k. A gas has `pressure`, `momentum_x` and `energy` too. The
    /// norms are over the part of the domain that the points cover, and a value that is not finite makes them NaN.
    pub fn error(&self, field: &str, axes: &[impl AsRef<[f64]>], values: &[f64]) -> Result<Norms> {
        let spans: Vec<(&str, Interval)> =
            match self.wavenumbers.filter(|_| Observable::named(field).is_some_and(Observable::is_on_phase_space)) {
                Some(k) => vec![("x", self.domain[0]), ("k", k)],
                None => COORDINATES.into_iter().zip(self.domain.iter().copied()).collect(),
            };
        let axis = |(points, (name, span)): (&[f64], (&str, Interval))| match axis::distinct(points, span) {
            rising if rising == points => axis::of_points(name, rising, span).map_err(Error::input),
            _ => Err(Error::input(format!("the points along {name} must rise"))),
        };
        let axes = axes.iter().map(AsRef::as_ref).zip(spans).map(axis).collect::<Result<Vec<_>>>()?;
        let shape: Vec<usize> = axes.iter().rev().map(|axis| axis.points.len()).collect();
        let unfit = |_| Error::input(format!("{} values do not fit the mesh of `axes`", values.len()));
        let values = ndarray::ArrayD::from_shape_vec(shape, values.to_vec()).map_err(unfit)?.reversed_axes();
        let (given, mut inner) = (Given::at_points(field, Field { axes, values }), self.inner());
        inner.tighten(&[&given], None).and_then(|()| inner.norms(&given))
    }

    fn inner(&self) -> MutexGuard<'_, reference::Reference> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Which solver it comes from, in words.
    pub fn description(&self) -> &str {
        self.description
    }

    /// Reasons not to trust it, such as that it could not be brought well below the error that it last judged.
    pub fn warnings(&self) -> Vec<String> {
        self.inner().warnings()
    }
}

/// The least-squares order of pairs of spacing and error. It is negative if the error grows. A fit can hide a stall,
/// so leave verdicts to [`assert_order`].
///
/// Fewer than three errors above zero, or one that is not finite, is an error.
///
/// ```
/// let order = phasecheck::observed_order(&[(0.3, 0.09), (0.2, 0.04), (0.1, 0.01)])?;
/// assert!((order - 2.0).abs() < 1e-12);
/// # Ok::<(), phasecheck::Error>(())
/// ```
pub fn observed_order(levels: &[(f64, f64)]) -> Result<f64> {
    Convergence::new(levels.iter().copied(), 0.0).fitted().map_err(Error::input)
}

/// For tests: panics unless the finest levels converge at `expected` order within `tolerance`, by the rule of
/// `phasecheck order --expect`. The message says what went wrong, at which level, and what to try.
///
/// Errors up to 1e-13 are round-off and left out, unless all are below 1e-19, which only tiny units explain.
///
/// ```should_panic
/// phasecheck::assert_order(&[(0.4, 0.4), (0.2, 0.2), (0.1, 0.1)], 2.0, 0.2);
/// ```
#[track_caller]
pub fn assert_order(levels: &[(f64, f64)], expected: f64, tolerance: f64) {
    let floor = if levels.iter().all(|(_, error)| error.abs() < 1e-19) { 0.0 } else { ROUND_OFF };
    let convergence = Convergence::new(levels.iter().copied(), floor);
    if let Err(failure) = convergence.judge(Expectation::near(expected, tolerance), Floor::RoundOff) {
        let reason = failure.explain(|level| format!("h = {}", convergence.spacing(level)));
        panic!("no convergence at order {expected}: {reason}. Spacings and errors: {levels:?}");
    }
}
