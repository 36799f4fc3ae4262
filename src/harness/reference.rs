//! A reference for any case, chosen and sized without help, with its own error from refinement.

use super::given::Given;
use super::machine;
use super::plan::{Job, merge};
use super::progress::Progress;
use crate::error::{Error, Result};
use crate::numerics::field::Field;
use crate::problem::{Boundary, Case, Initial, Line, Method};
use crate::solvers::gas::{Collisions, Gas};
use crate::solvers::{self, Run, Solution};
use crate::verify::reduce::Reduction;
use serde::Serialize;
use toml::{Table, toml};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// A solver that shares no discretisation with the case's method, where there is one
    Independent,
    /// The closed form: the Euler equations' Riemann problem, or a Wigner function in a quadratic potential
    Exact,
    /// The case's own method on finer meshes, which is the one to use for a moment system's own solution
    Refined,
}

pub struct Reference {
    pub description: &'static str,
    /// A coarse and a fine level. Their distance bounds the fine one's error, if it converges at first order or better.
    levels: [Solution; 2],
}

/// Norms of a field's error.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Norms {
    /// The integral of its magnitude.
    pub l1: f64,
    /// The root of the integral of its square.
    pub l2: f64,
    /// Its largest magnitude.
    pub max: f64,
    /// The reference's own error in L1 on the same points, estimated by refining it.
    pub reference_l1: f64,
}

/// The reference's description, and its case at `scale` times the resolution that it starts from.
pub fn job(table: &Table, kind: Kind, scale: usize) -> Result<(&'static str, Job)> {
    let case = Case::from_table(table)?;
    let (problem, s) = (&case.problem, scale as f64);
    let (description, changes) = match (kind, &problem.initial, problem.x.as_slice()) {
        (Kind::Exact, _, [_]) => {
            let cells = whole(scale.saturating_mul(4000));
            ("the closed-form solution", toml! { method = { solver = "exact", cells = [cells] } })
        }
        (Kind::Exact, ..) | (Kind::Independent, Initial::Hydrogen1s {}, _) => {
            ("the closed-form solution", toml! { method = { solver = "exact" } })
        }
        (Kind::Independent, Initial::Maxwellian(_), [_]) => {
            ("the velocity-grid solution", velocity_grid(&case, scale)?)
        }
        (Kind::Independent, Initial::Packets(_), [span]) if problem.k.is_some() => {
            let fastest = problem.k.iter().flatten().map(|k| k.low.abs().max(k.high.abs())).fold(0.0, f64::max);
            let fine = if problem.particles() == 1 { 4.0 } else { 1.0 };
            let cells = (2.0 * fine * s * fastest * span.length() / std::f64::consts::PI).ceil() as i64;
            let dt = 0.5 * problem.mass() / (problem.hbar() * fastest * fastest * s * fine);
            ("the Schrödinger solution", toml! { method = { solver = "schrodinger", cells = [cells], dt = dt } })
        }
        _ => ("the case's own method on a finer mesh (self-convergence)", refined(&case, table, 2 * scale)?),
    };
    let mut table = table.clone();
    table.remove("output");
    merge(&mut table, "", &changes)?;
    Ok((description, Job::new(&table)?))
}

/// A count as TOML holds it. One that saturates is refused by the planner.
fn whole(count: usize) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

fn refined(case: &Case, table: &Table, factor: usize) -> Result<Table> {
    if matches!(case.method, Method::Program(_)) {
        return Err(Error::key(
            "method.solver",
            "no independent reference suits this problem, and an outside program cannot be its own",
        ));
    }
    let number = |key: &str| table["method"].get(key).cloned();
    let cells = number("cells").and_then(|cells| cells.try_into::<Vec<crate::problem::Count>>().ok());
    let [dx, dt] =
        ["dx", "dt"].map(|key| number(key).and_then(|value| value.try_into::<crate::problem::Positive>().ok()));
    let lines = Line::all(&case.problem, cells.as_deref(), dx)?;
    let cells: Vec<i64> = lines.iter().map(|line| whole(line.cells.saturating_mul(factor))).collect();
    let mut changes = toml! { "method.cells" = cells };
    changes.extend(dt.map(|dt| ("method.dt".to_owned(), (dt.0 / factor as f64).into())));
    Ok(changes)
}

fn velocity_grid(case: &Case, scale: usize) -> Result<Table> {
    let (gas, span) = (Gas::new(&case.problem, "velocity-grid")?, case.problem.x[0]);
    let line = Line { span, cells: 4096 };
    let states = gas.initial_states(&[line])?;
    let range = |of: &dyn Fn(usize) -> f64| super::picture::extremes((0..line.cells).map(of));
    let ([slow, fast], [cold, hot]) = (range(&|i| states[i].velocity[0]), range(&|i| states[i].temperature));
    let potential = |i: usize| gas.potential.as_ref().map_or(0.0, |v| v.at(&[line.centre(i)]));
    let [low, high] = range(&|i| potential(i) / case.problem.mass());
    // Streams that meet heat the gas, and a potential speeds it up or turns it round.
    let spread = 7.0 * (hot + (fast - slow).powi(2) / 12.0).sqrt();
    let reach = |v: f64| v.signum() * (v * v + 2.0 * (high - low)).sqrt();
    let turns = (slow - spread).max(-fast - spread).max(0.0).powi(2) < 2.0 * (high - low);
    let top = reach(slow.abs().max(fast.abs()) + spread);
    let (from, to) = if turns {
        (-top, top)
    } else {
        (
            reach(slow - spread).min(slow - spread - (high - low).sqrt()),
            reach(fast + spread).max(fast + spread + (high - low).sqrt()),
        )
    };
    // The narrowest feature of the initial state sets the mesh, within bounds. A jump counts as the narrowest.
    let steepness = |of: &dyn Fn(usize) -> f64| {
        let [low, high] = range(of);
        (1..line.cells).map(|i| (of(i) - of(i - 1)).abs() / (high - low + 1e-300)).fold(0.0, f64::max)
            * line.cells as f64
    };
    let fields: [&dyn Fn(usize) -> f64; 4] =
        [&|i| states[i].density, &|i| states[i].velocity[0], &|i| states[i].temperature, &potential];
    let steepest = fields.into_iter().map(steepness).fold(0.0, f64::max);
    let spectral = case.problem.boundary == Boundary::Periodic && steepest < 1000.0;
    let cells = scale * if spectral { ((4.0 * steepest) as usize).clamp(128, 2048).next_power_of_two() } else { 800 };
    let velocities = scale * (((to - from) / (0.2 * cold.sqrt())) as usize).clamp(64, 1024).next_multiple_of(32);
    let collision_time = match gas.collisions {
        Collisions::None => f64::INFINITY,
        Collisions::Knudsen(knudsen) => knudsen / range(&|i| states[i].density)[1],
        Collisions::RelaxationTime(tau) => tau,
    };
    let crossing = if spectral { f64::INFINITY } else { 0.9 * span.length() / cells as f64 / from.abs().max(to.abs()) };
    let dt = ((collision_time / 2.0).min(case.problem.end_time.0 / 200.0) / scale as f64)
        .min(crossing)
        .max(f64::MIN_POSITIVE);
    let [cells, samples, velocities] = [cells, cells.saturating_mul(16), velocities].map(whole);
    let mut method = toml! {
        solver = "velocity-grid"
        cells = [cells]
        velocities = velocities
        range = [from, to]
        dt = dt
    };
    method.extend(if spectral {
        toml! {
            transport = "spectral"
            samples = samples
        }
    } else {
        toml! { transport = "fifth-order" }
    });
    Ok(Table::from_iter([("method".to_owned(), method.into())]))
}

impl Reference {
    pub fn new(table: &Table, kind: Kind, scale: usize, show_progress: bool) -> Result<Self> {
        let [(description, coarse), (_, fine)] = [job(table, kind, scale)?, job(table, kind, 2 * scale)?];
        machine::check_memory(fine.plan.bytes)?;
        let progress = if show_progress {
            Progress::new("reference", coarse.plan.seconds + fine.plan.seconds)
        } else {
            Progress::hidden()
        };
        let solve =
            |job: &Job| solvers::solve(&job.case, Run { progress: &progress.part(job.plan.seconds), ..Run::default() });
        Ok(Self { description, levels: [solve(&coarse)?, solve(&fine)?] })
    }

    pub fn warnings(&self) -> &[String] {
        &self.levels[1].warnings
    }

    pub fn solution(&self) -> &Solution {
        &self.levels[1]
    }

    /// The error of a field on its own mesh.
    pub fn norms(&self, given: &Given) -> Result<Norms> {
        let (coarse, fine) = (given.sample(&self.levels[0])?, given.sample(&self.levels[1])?);
        let [error, own] = [&given.field.values, &coarse]
            .map(|values| Field { axes: given.field.axes.clone(), values: values - &fine });
        let [l1, l2, max] = [Reduction::L1, Reduction::L2, Reduction::MaxAbs].map(|norm| norm.of(&error));
        Ok(Norms { l1, l2, max, reference_l1: Reduction::L1.of(&own) })
    }
}
