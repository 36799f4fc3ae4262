//! The warning of a step with which the operator's fastest mode grows.

use super::schedule::Schedule;
use super::scheme::TimeScheme;
use crate::solvers::Warning;
use crate::solvers::resolution::Resolution;

/// The growth over a whole run, of the mode that grows fastest, which counts as unstable.
const TOLERATED_GROWTH: f64 = 10.0;

/// `radius` is the operator's fastest angular frequency.
pub fn instability(scheme: TimeScheme, schedule: &Schedule, radius: f64) -> Option<Warning> {
    let (dt, duration) = (schedule.dt(), schedule.legs.last()?.end);
    let limit = stable_step(scheme, radius, dt, duration);
    (limit < dt).then(|| {
        let text = format!(
            "dt = {} is beyond this integrator's stability limit of {limit:.2e} for this potential and end time: \
             the operator turns modes at up to {radius:.3} radians per unit of time; reduce `method.dt`",
            dt as f32
        );
        Warning::of(Resolution::Step, text)
    })
}

/// The longest step up to `dt` with which no mode grows by more than is tolerated. Some schemes amplify at any step.
fn stable_step(scheme: TimeScheme, radius: f64, dt: f64, duration: f64) -> f64 {
    let stable =
        |dt: f64| scheme.growth(radius * dt) * duration <= (TOLERATED_GROWTH.ln() + 1e-14 * duration / dt) * dt;
    if dt == 0.0 || stable(dt) {
        return dt;
    }
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if stable(middle) { (middle, high) } else { (low, middle) }
    };
    (0..50).fold((0.0, dt), halve).0
}
