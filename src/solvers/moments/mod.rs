//! The NRxx moment method of any order, for the Boltzmann-BGK and Wigner equations.

mod closure;
mod convection;
mod flux;
mod indicators;
mod layout;
mod levels;
mod march;
mod observe;
mod prefetching;
mod reconstruction;
mod resolution;
mod restart;
mod scheme;
mod source;
mod state;
mod stepper;
#[cfg(test)]
mod tests;
mod window;

pub use state::State;

use super::{Plan, Run, Solution, gas};
use crate::error::{Error, Result};
use crate::numerics::hermite::Centre;
use crate::numerics::simd::{WithLanes, with_lanes};
use crate::problem::gas::{Closure, Moments, Reconstruction};
use crate::problem::{Case, Initial};
use march::March;
use scheme::{Limits, Scheme};

/// More evaluations than this would take years, and come from a mistake in the case.
const MAX_EVALUATIONS: f64 = 1e12;
/// Planning sets up the case that another starts from, before the memory is checked.
const MAX_EARLIER_BYTES: f64 = 1e9;

pub fn plan(case: &Case, method: &Moments) -> Result<Plan> {
    let earlier = if let Initial::Saved(saved) = &case.problem.initial { restart::earlier_case(saved)? } else { None };
    let earlier =
        earlier.map(|case| super::plan(&case)).transpose().map_err(restart::within_earlier)?.unwrap_or_default();
    if earlier.bytes > MAX_EARLIER_BYTES {
        return Err(Error::key(
            "problem.initial.case",
            "is too large to solve on the way; solve it first, and name its `state`",
        ));
    }
    let scheme = Scheme::new(&case.problem, method, true)?;
    source::check_potential(&scheme)?;
    let states = scheme.gas.sampled_states(&scheme.mesh)?;
    let limits =
        states.iter().map(|gas| scheme.limits(&Centre { u: gas.velocity, theta: gas.temperature }, gas.density));
    let end = case.problem.end_time.0;
    let (dt, stages) = scheme.step(&limits.fold(Limits::default(), Limits::max), f64::INFINITY);
    let evaluations = (end / dt).ceil() * stages;

    let (size, cells) = (scheme.basis.size() as f64, scheme.cells());
    // The state and its stages, a checkpoint's copy, the forces and the fields; then each thread's window.
    let arrays = 2 + stepper::stage_arrays(scheme.integrator);
    let fields = gas::numbers_per_cell(scheme.mesh.len(), [scheme.basis.dimension(); 2]) * case.output_times().len();
    let per_cell = arrays as f64 * size + (2 * source::force_terms(&scheme) + 20 + fields) as f64;
    let windows = rayon::current_num_threads() as f64 * size * 8.0 * 100.0;
    let bytes = 8.0 * (cells * per_cell + windows);
    if bytes < 1e10 && !(0.0..MAX_EVALUATIONS).contains(&evaluations) {
        let cause = format!("needs {evaluations:.1e} stages at the stable time step {dt:.1e}; check the case's scales");
        return Err(Error::key("problem.end_time", cause));
    }
    let projections = 3.0
        + if scheme.reconstruction == Reconstruction::Minmod { 5.0 } else { 0.0 }
        + if scheme.closure == Closure::Regularized { 4.0 } else { 0.0 };
    let per_evaluation = (15.0 + 0.4 * size * projections) * 1e-9 * cells * scheme.mesh.len() as f64;
    let parallel = cells * size > (20 * stepper::COEFFICIENTS_PER_THREAD) as f64;
    Ok(Plan { bytes: bytes + earlier.bytes, seconds: evaluations * per_evaluation + earlier.seconds, parallel })
}

pub fn solve(case: &Case, method: &Moments, run: Run) -> Result<Solution> {
    with_lanes(March { scheme: &Scheme::new(&case.problem, method, false)?, times: case.output_times(), run })
}

/// The same scheme one cell at a time, without SIMD or unrolled projections.
pub fn solve_plain(case: &Case, method: &Moments) -> Result<Solution> {
    March { scheme: &Scheme::new(&case.problem, method, false)?, times: case.output_times(), run: Run::default() }
        .run(0.0)
}
