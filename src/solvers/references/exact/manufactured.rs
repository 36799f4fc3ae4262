//! A manufactured solution as a solver's result.

use crate::case::method::characteristics::Outcome;
use crate::case::{Case, Count, Exact, Line, Method, Problem};
use crate::error::Result;
use crate::formula::symbolic::Algebra;
use crate::physics::manufactured::Prescribed;
use crate::solvers::manufactured::Truth;
use crate::solvers::resolution::{Declared, Resolution, Times, foreign};
use crate::solvers::{Axis, Plan, Run, Snapshots, Solution, gas};
use std::sync::Arc;

/// The cells along each axis and in k, if the method gives none.
const CELLS: usize = 256;
/// The points of an integral over k, as a rule.
const QUADRATURE: f64 = 400.0;

/// Whether a method asks for the manufactured solution. The operator on the initial state comes from the closed forms
/// for a Wigner function instead.
pub fn is_meant(problem: &Problem, method: &Exact) -> bool {
    problem.manufactured().is_some() && method.operator_y_max.is_none() && method.result == Outcome::Wigner
}

fn mesh(problem: &Problem, method: &Exact) -> Result<Vec<Line>> {
    match (&method.cells, method.dx) {
        (None, None) => Ok(problem.x.iter().map(|&span| Line { span, cells: CELLS }).collect()),
        (cells, dx) => Line::all(problem, cells.as_deref(), dx),
    }
}

fn wavenumbers(problem: &Problem, method: &Exact) -> Option<Line> {
    let span = problem.k_span().ok()?;
    Some(Line { span, cells: method.wavenumbers.unwrap_or(CELLS) }).filter(|line| line.cells > 0)
}

pub fn plan(case: &Case, method: &Exact) -> Result<Plan> {
    let (problem, outputs) = (&case.problem, case.output_times().len() as f64);
    let points: f64 = mesh(problem, method)?.iter().map(|line| line.cells as f64 + 1.0).product();
    let map = wavenumbers(problem, method).map_or(0.0, |line| line.cells as f64);
    let values = if problem.k.is_some() { QUADRATURE + map } else { 10.0 };
    let bytes = 8.0 * points * 20.0 + Snapshots::planned_bytes(outputs as usize, 8.0 * points * (33.0 + map));
    Ok(Plan { bytes, seconds: 1e-8 * points * values * outputs, parallel: false })
}

pub fn solve(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    let (problem, algebra) = (&case.problem, Algebra::default());
    let (truth, mesh) = (Arc::new(Truth::new(problem)?), mesh(problem, method)?);
    let dimension = Prescribed::new(&algebra, problem)?.fields().ok().map(|gas| gas.velocity.len());
    let axes = if dimension.is_some() { gas::axes(&mesh) } else { vec![Axis::nodes("x", mesh[0])] };
    let (k, mut solution) = (wavenumbers(problem, method).map(|line| Axis::nodes("k", line)), Solution::default());
    let totals = |time: f64| match dimension {
        Some(dimension) => {
            let states = truth.cells(time, &axes).into_iter().map(|cell| cell.state);
            gas::totals(gas::volume(&mesh), dimension, dimension as f64, states)
        }
        None => {
            let density = truth.snapshot(time, &axes, None).fields.swap_remove_index(0).map(|(_, field)| field.values);
            vec![("mass", density.iter().flatten().zip(&axes[0].weights).map(|(n, weight)| n * weight).sum())]
        }
    };
    solution.history.push(0.0, totals(0.0));
    for time in case.output_times() {
        if time > 0.0 {
            solution.history.push(time, totals(time));
        }
        solution.snapshots.push(truth.snapshot(time, &axes, k.as_ref()))?;
        (run.progress)(time / problem.end());
    }
    solution.phase_space = run.is_reference.then(|| truth.clone() as _);
    let (end, count) = (problem.end(), problem.x.len());
    solution.closed_form = Some(Arc::new(move |axes| truth.snapshot(end, &axes[..count], axes.get(count))));
    Ok(solution)
}

pub fn declared(problem: &Problem, method: &Exact) -> Vec<Declared> {
    let map = Declared::map(method.wavenumbers).filter(|_| problem.k.is_some());
    [Declared::mesh(&method.cells, method.dx, 4.0).of_output()].into_iter().chain(map).collect()
}

pub fn refine(problem: &Problem, method: &mut Exact, resolution: Resolution, by: Times) -> Result<()> {
    match resolution {
        Resolution::Cells | Resolution::Spacing => by.split(&mesh(problem, method)?, &mut method.cells, &mut method.dx),
        Resolution::Map => method.wavenumbers = method.wavenumbers.map(|count| by.doubled(count).0),
        other => return Err(foreign(other)),
    }
    Ok(())
}

/// The method as a reference. Its mesh serves only for averages over cells, since values at points come from the
/// formulas.
pub fn as_reference(problem: &Problem) -> Case {
    let cells = Count(if problem.x.len() == 1 { 4 * CELLS } else { CELLS });
    let method = Exact { cells: Some(vec![cells; problem.x.len()]), wavenumbers: Some(0), ..Exact::default() };
    Case::new(problem.clone(), Method::Exact(method))
}
