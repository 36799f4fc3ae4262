//! From estimated errors to the warnings that are worth reading.

use crate::case::Positive;
use crate::solvers::Warning;
use crate::solvers::resolution::Resolution;

/// An estimated error above this is worth a warning: a run that errs by 5% should get one, and one within 0.5% not.
pub const TOLERATED: f64 = 0.02;
/// One error leaves traces in the other indicators, and advice that rests on those can do harm. So an estimate below
/// this share of the largest is not named.
const MINOR: f64 = 0.3;

/// The error that one resolution causes.
pub struct Doubt {
    resolution: Option<Resolution>,
    pub error: f64,
    cause: String,
    /// Names the key, and the way to move it.
    advice: String,
}

/// An error that shows in the result, whatever its cause.
pub struct Symptom {
    pub error: f64,
    pub text: String,
}

impl Doubt {
    pub fn new(resolution: Resolution, error: f64, cause: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { resolution: Some(resolution), error: finite(error), cause: cause.into(), advice: advice.into() }
    }

    pub fn not_periodic(error: f64) -> Self {
        let cause = "mass crosses the ends of the periodic box, and the potential is not periodic there";
        let advice = "make `problem.potential` periodic, or widen `problem.x`";
        Self { resolution: None, error: finite(error), cause: cause.into(), advice: advice.into() }
    }
}

/// The warnings, from the largest error down, unless all errors together are tolerable.
pub fn warnings(mut doubts: Vec<Doubt>, symptoms: Vec<Symptom>) -> Vec<Warning> {
    doubts.sort_by(|a, b| b.error.total_cmp(&a.error));
    let estimated = doubts.iter().fold(0.0, |sum, doubt| doubt.error.hypot(sum));
    let seen = symptoms.iter().any(|symptom| symptom.error > TOLERATED);
    let Some(worst) = doubts.first().filter(|_| seen || estimated > TOLERATED) else { return Vec::new() };
    // No error is much above one, so a larger estimate hides no more than that would.
    let named = doubts.iter().filter(|doubt| doubt.error > MINOR * worst.error.min(1.0));
    let shown = symptoms.iter().filter(|symptom| symptom.error > TOLERATED / 5.0);
    let both = named.map(|doubt| (&doubt.cause, doubt)).chain(shown.map(|symptom| (&symptom.text, worst)));
    both.map(|(text, doubt)| Warning { text: format!("{text}; {}", doubt.advice), resolution: doubt.resolution })
        .collect()
}

/// How to refine the mesh of a case that has this `dx`, or else `cells`.
pub fn finer_mesh(dx: Option<Positive>) -> &'static str {
    if dx.is_some() { "reduce `method.dx`" } else { "raise `method.cells`" }
}

/// An empty grid gives 0 / 0, which a checkpoint cannot hold.
pub fn finite(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(-1e100, 1e100) }
}
