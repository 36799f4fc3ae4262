//! How this computer's speed compares with the plans, from a small sample of the real solver.
//!
//! Only what is said to the user may depend on it. Whatever decides a result uses the plan itself, so that it repeats.

use crate::case::initial::saved::Saved;
use crate::case::method::characteristics::Integrator;
use crate::case::{Case, EndTime, Initial, Line, Method};
use crate::error::Result;
use crate::harness::output::progress;
use crate::solvers::resolution::{Resolution, Times};
use crate::solvers::{self, Plan, Run, Solution, moments};
use std::time::Instant;

/// Work that is planned to take less than this is not worth a sample: in a dry run, and on the way to doing it.
const LEAST_SECONDS: [f64; 2] = [0.25, 3.0];
/// The planned wall time of the sample that is timed, and of the one that counts a gas's steps.
const SAMPLE_SECONDS: f64 = 0.12;
const PILOT_SECONDS: f64 = 0.02;
const LEAST_STEPS: f64 = 3.0;
const LEAST_CELLS: f64 = 8.0;

/// What `seconds` of planned work on cases like this one come to here. Both are counted as if on one thread.
pub fn calibrated(case: &Case, seconds: f64) -> f64 {
    if seconds < LEAST_SECONDS[0] || matches!(case.method, Method::Program(_)) || case.problem.is_steady() {
        return seconds;
    }
    // A sample may be refused, or diverge, where the case itself would not.
    let case = lightened(case);
    seconds * slowness(&case).unwrap_or(1.0) * added_work(&case).unwrap_or(1.0)
}

/// The calibrated time in words, for work that is about to start.
pub fn wait(case: &Case, seconds: f64) -> String {
    progress::wait(if seconds < LEAST_SECONDS[1] { seconds } else { calibrated(case, seconds) })
}

/// The threads that a run keeps busy.
pub fn threads(plan: Plan) -> usize {
    if plan.parallel { rayon::current_num_threads() } else { 1 }
}

/// A case that runs the same kernels, without what would swamp a few steps or forbid a coarse mesh.
fn lightened(case: &Case) -> Case {
    let mut case = Case::new(case.problem.clone(), case.method.clone());
    if let Initial::Saved(Saved { case: Some(earlier), .. }) = &mut case.problem.initial {
        earlier.remove("output");
        if let Some(toml::Value::Table(problem)) = earlier.get_mut("problem") {
            problem.insert("end_time".to_owned(), 0.into());
        }
    }
    if let Method::Characteristics(method) = &mut case.method {
        method.patches = None;
        // A multistep method starts with many steps of this one.
        if matches!(method.integrator, Integrator::Adams3 | Integrator::Lapc2 | Integrator::Lapc3) {
            method.integrator = Integrator::Lpc1;
        }
    }
    case
}

/// The time that a few steps on a coarser mesh take, over that which is planned for them.
fn slowness(case: &Case) -> Result<f64> {
    let end = case.problem.end();
    let wall = |case: &Case, end: f64| solvers::plan(&until(case, end)).map(|plan| plan.seconds / threads(plan) as f64);
    // A run of any length takes a whole step.
    let start_and_step = |case: &Case| wall(case, 0.0).and_then(|start| Ok((start, wall(case, 1e-9 * end)? - start)));
    let (start, step) = start_and_step(case)?;
    let coarse = coarsened(case, (start + LEAST_STEPS * step) / SAMPLE_SECONDS, 0)?;
    let (start, step) = start_and_step(&coarse)?;
    let steps = ((SAMPLE_SECONDS - start) / step).floor().max(2.0);
    let sample = until(&coarse, end * (steps * step / (wall(&coarse, end)? - start)).min(1.0));

    let (plan, clock) = (solvers::plan(&sample)?, Instant::now());
    let solution = solvers::solve(&sample, Run::default())?;
    let (taken, planned) = match solution.steps {
        0 => (clock.elapsed().as_secs_f64(), plan.seconds),
        _ => (solution.step_seconds, plan.seconds - solvers::plan(&until(&sample, 0.0))?.seconds),
    };
    let ratio = taken * threads(plan) as f64 / (planned * work_over_plan(&sample, &solution)?);
    Ok(if ratio.is_normal() { ratio } else { 1.0 })
}

/// The moment solver's steps shorten as its gas speeds up or thins out, which a run on a coarse mesh shows.
fn added_work(case: &Case) -> Result<f64> {
    if !matches!(case.method, Method::Moments(_)) {
        return Ok(1.0);
    }
    let pilot = coarsened(case, solvers::plan(case)?.seconds / PILOT_SECONDS, 1)?;
    match solvers::plan(&pilot)?.seconds < SAMPLE_SECONDS {
        true => work_over_plan(&pilot, &solvers::solve(&pilot, Run::default())?),
        false => Ok(1.0),
    }
}

fn work_over_plan(case: &Case, solution: &Solution) -> Result<f64> {
    match (&case.method, solution.numbers.get("operator_evaluations")) {
        (Method::Moments(method), Some(&done)) if done > 0.0 => Ok(done / moments::planned_evaluations(case, method)?),
        _ => Ok(1.0),
    }
}

fn until(case: &Case, end: f64) -> Case {
    let mut case = case.clone();
    case.problem.end_time = EndTime::At(end);
    case
}

/// The case with a mesh on which some work is `excess` times less. That work grows with the points, and with the points
/// along an axis to the power `more`.
fn coarsened(case: &Case, excess: f64, more: usize) -> Result<Case> {
    let (cells, dx) = case.method.mesh();
    let fewest = Line::all(&case.problem, cells, dx)?.iter().map(|line| line.cells).min().unwrap_or(1);
    let power = case.problem.x.len() * case.problem.particles() + more;
    match (excess.log2() / power as f64).min((fewest as f64 / LEAST_CELLS).log2()) {
        halvings if halvings > 0.0 => solvers::refine(case, Resolution::Cells, Times(-halvings)),
        _ => Ok(case.clone()),
    }
}
