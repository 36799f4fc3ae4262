//! Wigner functions known in closed form.

mod coulomb;
mod flow;
mod hydrogen;
mod operator;
mod quadrature;
pub(super) mod resolution;

use crate::case::method::characteristics::Outcome;
use crate::case::{Case, Exact, Interval, Line, Observable, Problem};
use crate::error::{Error, Result};
use crate::solvers::resolution::Resolution;
use crate::solvers::wigner::support::Support;
use crate::solvers::wigner::{Fields, Points, wigner_maps};
use crate::solvers::{Axis, Field, Plan, Run, Snapshot, Solution, Warning};
use flow::Flow;
use ndarray::{Array1, Array2, aview1, s};
use quadrature::Integrals;
use std::sync::Arc;

/// The mesh of the solution's own fields, in x and in k, if the method gives none.
const CELLS: usize = 256;
/// Errors of the density, as a share of it, that are worth a warning.
const NOTABLE: f64 = 1e-4;
const SECONDS_PER_VALUE: f64 = 4e-8;

/// What is asked for.
enum Form {
    /// The operator on a line, cut off at this y.
    Series(f64),
    Coulomb,
    Hydrogen,
    Flow,
}

impl Form {
    fn of(problem: &Problem, method: &Exact) -> Self {
        match method.operator_y_max {
            Some(y_max) => Self::Series(y_max.0),
            None if method.result == Outcome::Operator => Self::Coulomb,
            None if hydrogen::is_meant(problem) => Self::Hydrogen,
            None => Self::Flow,
        }
    }
}

/// Whether the classical flow solves this very problem, with its boundary.
pub fn applies(problem: &Problem) -> bool {
    Flow::new(problem).is_ok_and(|flow| flow.is_solution(problem.end()))
}

pub fn plan(case: &Case, method: &Exact) -> Result<Plan> {
    let (problem, times) = (&case.problem, case.output_times());
    let (mut map, mut summed, mut longest) = (method.wavenumbers.unwrap_or(CELLS) as f64, 0.0, 0.0_f64);
    let mut cost = 1.0;
    match Form::of(problem, method) {
        Form::Series(y_max) => drop(operator::OperatorSeries::new(problem, y_max)?),
        Form::Coulomb => drop(coulomb::packet(problem)?),
        Form::Hydrogen => hydrogen::check(problem).map(|()| map = 1.0)?,
        Form::Flow => {
            let (flow, span) = (Flow::new(problem)?, problem.k_span()?);
            Support::check_open_ends(problem)?;
            flow.check_period(problem.end())?;
            cost = flow.initial.cost;
            for &time in &times {
                let cells = method.quadrature.map_or_else(|| 2 * quadrature::cells(flow.support(time), span), |n| n.0);
                (summed, longest) = (summed + cells as f64, longest.max(cells as f64));
            }
        }
    }
    if method.wavenumbers.is_some_and(|count| (1..4).contains(&count)) {
        return Err(Error::key("method.wavenumbers", "must be 0, for no map, or at least 4"));
    }
    let (points, outputs) = ((line(problem, method)?.cells + 1) as f64, times.len() as f64);
    let values = points * problem.particles() as f64 * (summed + map * outputs);
    Ok(Plan {
        bytes: 8.0 * (points * (map * (8.0 + 3.0 * outputs) + 60.0 + 6.0 * outputs) + 20.0 * longest),
        seconds: SECONDS_PER_VALUE * cost * values,
        parallel: false,
    })
}

pub fn solve(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    let (problem, map_cells) = (&case.problem, method.wavenumbers.unwrap_or(CELLS));
    match Form::of(problem, method) {
        Form::Series(y_max) => Ok(Solution {
            snapshots: Snapshot::default().into(),
            phase_space: Some(Arc::new(operator::OperatorSeries::new(problem, y_max)?)),
            ..Solution::default()
        }),
        Form::Coulomb => coulomb::solve(case, line(problem, method)?, map_cells.max(4)),
        Form::Hydrogen => hydrogen::solve(case, line(problem, method)?),
        Form::Flow => carry(case, method, run),
    }
}

fn line(problem: &Problem, method: &Exact) -> Result<Line> {
    match (&method.cells, method.dx) {
        (None, None) => Ok(Line { span: problem.x[0], cells: CELLS }),
        (cells, dx) => Ok(Line::all(problem, cells.as_deref(), dx)?[0]),
    }
}

fn carry(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    let (flow, span) = (Flow::new(&case.problem)?, case.problem.k_span()?);
    let x = Axis::nodes("x", line(&case.problem, method)?);
    let map = Some(method.wavenumbers.unwrap_or(CELLS)).filter(|&cells| cells > 0);
    let (mut solution, mut unsettled, mut cut) = (Solution::default(), 0.0_f64, 0.0_f64);
    for time in case.output_times() {
        let Integrals { moments, change } =
            quadrature::integrate(&flow, time, &x.points, span, method.quadrature.map(|cells| cells.0))?;
        // A particle's terms are weighted by the integrals of the other's factors.
        let weights = |particle: usize| -> Array1<f64> {
            match moments.len() {
                2 => aview1(&x.weights).dot(&moments[1 - particle].slice(s![.., .., 0])),
                _ => Array1::ones(flow.initial.terms),
            }
        };
        let [density, flux] = [0, 1].map(|power| moments[0].index_axis(ndarray::Axis(2), power).dot(&weights(0)));
        solution.history.push(time, [("mass", density.dot(&aview1(&x.weights)))]);
        (unsettled, cut) = (unsettled.max(change), cut.max(height_at_ends(&flow, time, &x, span)?));
        let line = |(name, values): (Observable, Array1<f64>)| (name.into(), Field::line(x.clone(), values.to_vec()));
        let mut fields = Fields::from(
            [(Observable::Density, density), (Observable::Current, flux * flow.hamiltonian.velocity(1.0))].map(line),
        );
        if let Some(k) = map.map(|cells| Axis::nodes("k", Line { span, cells })) {
            let products = flow.products(Points { time, x: &x.points, k: &vec![&k.points[..]; moments.len()] })?;
            let project = |(particle, table): (usize, &ndarray::Array3<f64>)| {
                let mut sum = Array2::zeros((x.points.len(), k.points.len()));
                weights(particle)
                    .indexed_iter()
                    .for_each(|(term, &w)| sum.scaled_add(w, &table.slice(s![.., term, ..])));
                sum
            };
            fields.extend(wigner_maps(&products.tables().iter().enumerate().map(project).collect::<Vec<_>>(), &x, &k));
        }
        solution.snapshots.push(Snapshot { time, fields })?;
        (run.progress)(time / case.problem.end());
    }
    if unsettled > NOTABLE {
        let advice = "raise `method.quadrature`";
        let text = format!("the integral over k is uncertain by {unsettled:.1e} of the density; {advice}");
        solution.warnings.push(Warning::of(Resolution::Quadrature, text));
    }
    if cut > NOTABLE {
        let advice = "and the density leaves out what lies beyond; widen `problem.k`";
        let text = format!("f has {cut:.1e} of its height at or beyond an end of the k range, {advice}");
        solution.warnings.push(Warning::of(Resolution::WavenumberBox, text));
    }
    solution.phase_space = run.is_reference.then(|| Arc::new(flow) as _);
    Ok(solution)
}

/// The largest |f| over the mesh outside `span`, over the largest anywhere. Zero for a state that does not decay in k.
fn height_at_ends(flow: &Flow, time: f64, x: &Axis, span: Interval) -> Result<f64> {
    const SAMPLES: usize = 128;
    let support = flow.support(time);
    if !support.decays[1] || span.hull(support.spans[1]) == span {
        return Ok(0.0);
    }
    let whole = Line { span: support.spans[1], cells: SAMPLES };
    let k: Vec<f64> = (0..=SAMPLES).map(|j| whole.node(j)).chain([span.low, span.high]).collect();
    let x: Vec<f64> = x.points.iter().copied().step_by(1 + x.points.len() / 1024).collect();
    let products = flow.products(Points { time, x: &x, k: &vec![&k[..]; flow.hamiltonian.particles()] })?;
    let share = |table: &ndarray::Array3<f64>| {
        let largest = |counts: &dyn Fn(f64) -> bool| {
            table.indexed_iter().filter(|((.., j), _)| counts(k[*j])).fold(0.0, |most, (_, f)| f.abs().max(most))
        };
        largest(&|k| k <= span.low || k >= span.high) / largest(&|_| true)
    };
    Ok(products.tables().iter().map(share).fold(0.0, f64::max))
}
