//! The stability limit of the time step. `solve` warns of a longer step, and `bench` does not take one.
//!
//! The equation is linear, and the perturbation that grows fastest is the mode that the operator turns fastest.

use super::schedule::Schedule;
use super::scheme::TimeScheme;
use crate::numerics::search::bisect;
use crate::solvers::Warning;
use crate::solvers::resolution::Resolution;
use serde::{Deserialize, Serialize};

/// The growth of a perturbation over a whole run which counts as unstable.
pub const TOLERATED_GROWTH: f64 = 10.0;
/// The round-off in the logarithm of one step's growth.
const ROUND_OFF: f64 = 1e-14;
/// The shortest step that is tried is the run's duration halved this many times.
const HALVINGS: i32 = 40;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stability {
    /// Whether a perturbation grows with any step, however short.
    pub amplifies: bool,
    /// The step beyond which a perturbation grows by more than `TOLERATED_GROWTH` during the run, if there is such a
    /// step.
    pub limit: Option<f64>,
}

impl Stability {
    /// Finds the limit for a run of this `duration`. `radius` is the operator's fastest angular frequency.
    pub fn of(scheme: TimeScheme, radius: f64, duration: f64) -> Self {
        let stable = |dt: f64| (scheme.growth(radius * dt) - ROUND_OFF) * duration <= TOLERATED_GROWTH.ln() * dt;
        // From below, since a few huge steps have little time to grow.
        let mut steps = (-4 * HALVINGS..=0).map(|quarters| duration * 2_f64.powf(f64::from(quarters) / 4.0));
        let limit = steps.find(|&dt| !stable(dt)).map(|dt| bisect(0.0, dt, stable));
        Self { amplifies: radius > 0.0 && scheme.growth(0.1) > ROUND_OFF, limit }
    }

    pub fn allows(self, dt: f64) -> bool {
        self.limit.is_none_or(|limit| dt <= limit)
    }
}

/// The warning for a run whose step is beyond the stability limit.
pub fn instability(scheme: TimeScheme, schedule: &Schedule, radius: f64) -> Option<Warning> {
    let (dt, stability) = (schedule.dt(), Stability::of(scheme, radius, schedule.end()));
    let (limit, shown) = (stability.limit.filter(|_| !stability.allows(dt))?, dt as f32);
    let cause = match stability.amplifies {
        true => format!(
            "this integrator has no stable step, and dt = {shown} is beyond the {limit:.2e} with which a perturbation \
             grows tenfold"
        ),
        false => format!("dt = {shown} is beyond this integrator's stability limit of {limit:.2e}"),
    };
    let text = format!(
        "{cause} for this potential and end time: the operator turns modes at up to {radius:.3} radians per unit of \
         time; reduce `method.dt`"
    );
    Some(Warning::of(Resolution::Step, text))
}
