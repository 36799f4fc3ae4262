//! Why the moment solver's answer may be far off: numerical diffusion, and too few moments.

use super::levels::Level;
use crate::case::GasState;
use crate::case::method::gas::{Closure, Reconstruction};
use crate::numerics::simd::Lanes;
use crate::solvers::Warning;
use crate::solvers::diagnostics::{self, ErrorCause, Factor, Profile, Smearing, finite, unit_of_errors};
use crate::solvers::moments::scheme::MomentScheme;
use crate::solvers::moments::stepper::MomentStepper;
use crate::solvers::resolution::Resolution;
use serde::{Deserialize, Serialize};

/// A reading costs up to a step or two. These are the most in a run, and the fewest steps between two.
const READINGS: f64 = 12.0;
const STEPS_BETWEEN: usize = 24;

#[derive(Default, Serialize, Deserialize)]
pub struct Indicators {
    list: Vec<Indicator>,
    /// The number of steps at the last reading.
    steps: usize,
    /// The largest errors at the output times so far.
    mesh: f64,
    order: f64,
    #[serde(default)]
    at_walls: f64,
    /// The largest amplitude of the flow so far.
    #[serde(default)]
    amplitude: f64,
    /// Whether an output time has passed since the last reading.
    owed: bool,
}

#[derive(Serialize, Deserialize)]
struct Indicator {
    time: f64,
    smearing: Smearing,
    /// The sizes of the coefficients of the orders M - 1 and M.
    levels: [Level; 2],
    collisions: f64,
}

impl Indicators {
    pub fn note<V: Lanes>(&mut self, stepper: &MomentStepper<V>, time: f64, steps: usize, output: bool) {
        let (scheme, end) = (stepper.scheme, stepper.scheme.gas.problem.end());
        let waited = time - self.list.last().map_or(0.0, |last| last.time);
        self.owed |= output;
        if time < end && (waited < end / READINGS || steps < self.steps + STEPS_BETWEEN.min(8 + 2 * self.steps)) {
            return;
        }
        let (profile, order) = (stepper.profile(), scheme.basis.order());
        let smearing = profile.smearing(2, time, |axis| time * diffusion(scheme, &profile, axis, time / steps as f64));
        let below = if scheme.is_parabolic() { Level::new(stepper, order - 1) } else { Level::default() };
        let levels = [below, Level::new(stepper, order)];
        self.list.push(Indicator { time, smearing, levels, collisions: finite(profile.frequency) });
        (self.steps, self.amplitude) = (steps, self.amplitude.max(profile.amplitude()));
        if std::mem::take(&mut self.owed) {
            let smearings = self.list.iter().map(|reading| (reading.smearing, time - reading.time));
            let truncated = match scheme.is_parabolic() {
                true => self.misjudged(order, time),
                // An error that has come back from the last order cannot exceed the variation of the fields.
                false => self.reflected(order as f64, time).min(1.5 * profile.variation()),
            };
            self.mesh = self.mesh.max(Smearing::worst(smearings)).max(flattening(scheme, &profile, time));
            self.at_walls = self
                .at_walls
                .max(Factor::WallMoments.value() * profile.carried_from_walls() / (order as f64).powf(0.75));
            self.order = self.order.max(finite(truncated));
        }
    }

    /// The error from truncating the series. Free flight passes a wave up through the orders. What would pass the last
    /// order is reflected, and takes as long again to return to the fields.
    fn reflected(&self, order: f64, now: f64) -> f64 {
        let returned = |&Indicator { time, levels: [_, last], collisions, .. }: &Indicator| {
            let filling = (time / (order + 1.0)).min(collisions.recip());
            let next = last.size * (last.frequency() * (order + 1.0).sqrt() * filling).min(1.0);
            Factor::Reflection.value()
                * next
                * (0.55 * now / time).min(1.0).powi(4)
                * (-collisions * (now - time) / 2.0).exp()
        };
        self.list.iter().map(returned).fold(0.0, f64::max)
    }

    /// The error of a regularized closure, which holds while the local Knudsen number is small. Otherwise the closure
    /// damps the last order, and the order below misses what the last should pass on.
    fn misjudged(&self, order: usize, now: f64) -> f64 {
        let (root, steps) = ((order as f64).sqrt(), (order - 2) as f64);
        let starts = std::iter::once(0.0).chain(self.list.iter().map(|reading| reading.time));
        let error = |(&Indicator { time, levels: [below, last], collisions, .. }, start): (&Indicator, f64)| {
            let (waves, lasts) = (below.frequency().min(last.frequency()), time - start);
            let wrong = root * below.slope * (waves * root / collisions).min(1.0).powi(2) * (waves * time).min(1.0);
            // The time at which the part of this error that reaches the temperature is largest.
            let peak = 2.0 * steps / (collisions + (collisions.powi(2) + 4.0 * waves * waves * steps).sqrt());
            let flight = (now - time + lasts / 2.0).min(peak);
            let descent = (1..=order - 2).map(|n| waves * flight / (n as f64).sqrt()).product::<f64>();
            Factor::Regularization.value()
                * lasts
                * wrong
                * descent
                * (-0.5 * (waves * flight).powi(2) - collisions * flight).exp()
        };
        self.list.iter().zip(starts).map(error).sum()
    }

    pub fn warnings<V: Lanes>(&self, stepper: &MomentStepper<V>) -> Vec<Warning> {
        let scheme = stepper.scheme;
        let unit = unit_of_errors(self.amplitude);
        let returns = "the last moments are not small, and what reaches them comes back in the fields";
        let (cause, closure) = match scheme.closure {
            Closure::Hyperbolic => (returns, ""),
            // Far from equilibrium, more of Grad's moments diverge.
            Closure::Grad => (returns, ", and set `method.closure` to \"hyperbolic\""),
            Closure::Regularized | Closure::Linearized => (
                "collisions are too rare for this closure at this order",
                ", and set `method.closure` to \"hyperbolic\"",
            ),
        };
        let truncation = if scheme.is_parabolic() { Factor::Regularization } else { Factor::Reflection };
        let mut causes = vec![
            smeared(scheme, self.mesh / unit),
            ErrorCause::new(
                Resolution::Moments,
                truncation.included_in(self.order / unit),
                cause,
                format!("raise `method.order`{closure}"),
            ),
            ErrorCause::new(
                Resolution::Moments,
                Factor::WallMoments.included_in(self.at_walls / unit),
                "the moments are too few for the jump of the distribution at a wall",
                "raise `method.order`",
            ),
        ];
        causes.extend(scheme.gas.potential().and_then(|_| stepper.profile().seam(&scheme.gas)));
        let earlier = scheme.restart.iter().flat_map(|restart| restart.warnings.clone());
        earlier.chain(diagnostics::warnings(causes, Vec::new())).collect()
    }
}

/// The warnings that a steady state shows without a coarser run, which may be smeared just as much.
pub fn of_steady_state(scheme: &MomentScheme, cells: &[GasState]) -> Vec<Warning> {
    let profile = Profile::new(&scheme.gas, &scheme.mesh, cells);
    let error = flattening(scheme, &profile, f64::INFINITY) / unit_of_errors(profile.amplitude());
    diagnostics::warnings(vec![smeared(scheme, error)], Vec::new())
}

fn smeared(scheme: &MomentScheme, error: f64) -> ErrorCause {
    let sharper = match scheme.reconstruction {
        Reconstruction::None => ", or set `method.reconstruction` to \"minmod\" with an integrator of second order",
        Reconstruction::Minmod => "",
    };
    let advice = format!("{}{sharper}", scheme.finer_mesh);
    ErrorCause::new(Resolution::Cells, error, "the scheme's own diffusion smears the fields", advice)
}

fn flattening(scheme: &MomentScheme, profile: &Profile, time: f64) -> f64 {
    profile.flattening(time, scheme.reconstruction == Reconstruction::Minmod, |axis| upwinding(scheme, profile, axis))
}

/// The diffusion of the HLL flux without a reconstruction, in squared cells per unit of time.
fn upwinding(scheme: &MomentScheme, profile: &Profile, axis: usize) -> f64 {
    (scheme.root * profile.thermal).max(profile.flow[axis]) / (2.0 * scheme.mesh[axis].dx())
}

/// The numerical diffusion of the whole scheme, in squared cells per unit of time.
fn diffusion(scheme: &MomentScheme, profile: &Profile, axis: usize, dt: f64) -> f64 {
    let (dx, flow) = (scheme.mesh[axis].dx(), profile.flow[axis]);
    let upwinding = upwinding(scheme, profile, axis);
    if scheme.reconstruction == Reconstruction::None {
        return upwinding;
    }
    // Euler's step takes diffusion away, which is an error too once the reconstruction has left less than that.
    let euler = if scheme.integrator.is_first_order() { dt / 2.0 } else { 0.0 };
    upwinding * profile.left_by_minmod(axis) + euler * (flow.hypot(profile.thermal) / dx).powi(2)
}

impl<V: Lanes> MomentStepper<'_, V> {
    fn profile(&self) -> Profile {
        let cells: Vec<_> = self.layout.slots().map(|slot| self.gas(slot)).collect();
        Profile::new(&self.scheme.gas, &self.scheme.mesh, &cells)
    }
}
