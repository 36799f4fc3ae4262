//! From estimated errors to the warnings that are worth reading.

use super::factors::Estimate;
use crate::case::Positive;
use crate::solvers::Warning;
use crate::solvers::resolution::Resolution;

/// An estimated error above this is worth a warning: a run that errs by 5% should get one, and one within 0.5% not.
pub const TOLERATED: f64 = 0.02;
/// One error leaves traces in the other indicators, and advice that rests on those can do harm. So an estimate below
/// this share of the largest is not named.
const MINOR: f64 = 0.3;

/// The error that one resolution causes.
pub struct ErrorCause {
    resolution: Option<Resolution>,
    estimate: Estimate,
    cause: String,
    /// Names the key, and the way to move it.
    advice: String,
}

/// An error that shows in the result, whatever its cause.
pub struct Symptom {
    pub estimate: Estimate,
    pub text: String,
}

impl ErrorCause {
    pub fn new(
        resolution: Resolution,
        estimate: impl Into<Estimate>,
        cause: impl Into<String>,
        advice: impl Into<String>,
    ) -> Self {
        let Estimate { error, factor } = estimate.into();
        Self {
            resolution: Some(resolution),
            estimate: Estimate { error: finite(error), factor },
            cause: cause.into(),
            advice: advice.into(),
        }
    }

    pub fn not_periodic(estimate: impl Into<Estimate>) -> Self {
        let cause = "mass crosses the ends of the periodic box, and the potential is not periodic there";
        let advice = "make `problem.potential` periodic, or widen `problem.x`";
        Self { resolution: None, ..Self::new(Resolution::PositionBox, estimate, cause, advice) }
    }
}

/// The warnings, from the largest error down, unless all errors together are tolerable.
pub fn warnings(mut causes: Vec<ErrorCause>, symptoms: Vec<Symptom>) -> Vec<Warning> {
    causes.sort_by(|a, b| b.estimate.error.total_cmp(&a.estimate.error));
    let estimated = causes.iter().fold(0.0, |sum, cause| cause.estimate.error.hypot(sum));
    let seen = symptoms.iter().any(|symptom| symptom.estimate.error > TOLERATED);
    let Some(worst) = causes.first().filter(|_| seen || estimated > TOLERATED) else { return Vec::new() };
    // No error is much above one, so a larger estimate hides no more than that would.
    let named = causes.iter().filter(|cause| cause.estimate.error > MINOR * worst.estimate.error.min(1.0));
    let shown = symptoms.iter().filter(|symptom| symptom.estimate.error > TOLERATED / 5.0);
    let warning = |text: &str, cause: &ErrorCause, estimate| Warning {
        estimate,
        resolution: cause.resolution,
        text: format!("{text}; {}", cause.advice),
    };
    let named = named.map(|cause| warning(&cause.cause, cause, cause.estimate));
    named.chain(shown.map(|symptom| warning(&symptom.text, worst, symptom.estimate))).collect()
}

/// How to refine the mesh of a case that has this `dx`, or else `cells`.
pub fn finer_mesh(dx: Option<Positive>) -> &'static str {
    if dx.is_some() { "reduce `method.dx`" } else { "raise `method.cells`" }
}

/// A value that a checkpoint can hold, with zero in place of the 0 / 0 that an empty grid gives.
pub fn finite(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(-1e100, 1e100) }
}
