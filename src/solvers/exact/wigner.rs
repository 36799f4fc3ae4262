//! Wigner functions known in closed form.
//!
//! In a potential of degree two or less, the Wigner equation is Liouville's: f is constant along the classical paths.
//! These are (96) of Xiong, Chen and Shao (2016), and (40) and (52) of Xiong, Zhang and Shao (2022).

mod coulomb;
mod hydrogen;
mod operator;

use crate::error::{Error, Result};
use crate::problem::characteristics::Outcome;
use crate::problem::packets::State;
use crate::problem::{Boundary, Case, Exact, Interval, Line};
use crate::solvers::characteristics::{Hamiltonian, PhaseSpace, Points, Products, Sampler, Term, k_span, marginals};
use crate::solvers::{Axis, Plan, Run, Snapshot, Solution};
use ndarray::{Array2, aview1, s};
use std::sync::Arc;

/// The mesh of the solution's own fields, in k always, and in x if the method gives none.
const CELLS: usize = 256;

struct Flow {
    hamiltonian: Hamiltonian,
    initial: State,
    forces: Vec<Force>,
    period: Option<Interval>,
}

/// The force `constant - stiffness x`.
#[derive(Debug, Clone, Copy)]
struct Force {
    constant: f64,
    stiffness: f64,
}

pub fn plan(case: &Case, method: &Exact) -> Result<Plan> {
    match method.operator_y_max {
        Some(y_max) => operator::Series::new(&case.problem, y_max.0).map(drop)?,
        None if method.result == Outcome::Operator => coulomb::packet(&case.problem).map(drop)?,
        None if hydrogen::is_meant(&case.problem) => hydrogen::check(&case.problem)?,
        None => Flow::new(case).map(drop)?,
    }
    let (points, outputs) = ((line(case, method)?.cells as f64 + 1.0) * CELLS as f64, case.output_times().len() as f64);
    Ok(Plan { bytes: 8.0 * points * (8.0 + 3.0 * outputs), seconds: 1e-7 * points * outputs, parallel: false })
}

pub fn solve(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    if let Some(y_max) = method.operator_y_max {
        let series = operator::Series::new(&case.problem, y_max.0)?;
        return Ok(Solution {
            snapshots: vec![Snapshot::default()],
            phase_space: Some(Arc::new(series)),
            ..Solution::default()
        });
    }
    if method.result == Outcome::Operator {
        return coulomb::solve(case, line(case, method)?, CELLS);
    }
    if hydrogen::is_meant(&case.problem) {
        return hydrogen::solve(case, line(case, method)?);
    }
    let flow = Flow::new(case)?;
    let nodes = |name, line: Line| Axis::trapezoid(name, (0..=line.cells).map(|i| line.node(i)).collect());
    let (x, k) = (nodes("x", line(case, method)?), nodes("k", Line { span: k_span(&case.problem)?, cells: CELLS }));
    let mut solution = Solution::default();
    for time in case.output_times() {
        let products =
            flow.products(Points { time, x: &x.points, k: &vec![&k.points[..]; case.problem.particles()] })?;
        let projections = projections(&products, &x, &k);
        solution.history.push(time, [("mass", integral(projections[0].view(), &x, &k))]);
        solution.snapshots.push(Snapshot { time, fields: marginals(&flow.hamiltonian, &projections, &x, &k) });
    }
    solution.phase_space = run.is_reference.then(|| Arc::new(flow) as _);
    Ok(solution)
}

fn line(case: &Case, method: &Exact) -> Result<Line> {
    match (&method.cells, method.dx) {
        (None, None) => Ok(Line { span: case.problem.x[0], cells: CELLS }),
        (cells, dx) => Ok(Line::all(&case.problem, cells.as_deref(), dx)?[0]),
    }
}

fn integral(f: ndarray::ArrayView2<f64>, x: &Axis, k: &Axis) -> f64 {
    f.dot(&aview1(&k.weights)).dot(&aview1(&x.weights))
}

/// Each particle's factors, weighted by the integrals of the other's.
fn projections(products: &Products, x: &Axis, k: &Axis) -> Vec<Array2<f64>> {
    let tables = products.tables();
    let project = |particle: usize| {
        let mut sum = Array2::zeros((x.points.len(), k.points.len()));
        for term in 0..tables[0].dim().1 {
            let weight =
                if tables.len() == 2 { integral(tables[1 - particle].slice(s![.., term, ..]), x, k) } else { 1.0 };
            sum.scaled_add(weight, &tables[particle].slice(s![.., term, ..]));
        }
        sum
    };
    (0..tables.len()).map(project).collect()
}

impl Flow {
    fn new(case: &Case) -> Result<Self> {
        let (problem, hamiltonian) = (&case.problem, Hamiltonian::new(&case.problem)?);
        if !hamiltonian.is_separable() {
            return Err(Error::key(
                "method.solver",
                "\"exact\" knows no solution with an interaction; use \"schrodinger\"",
            ));
        }
        k_span(problem)?;
        let forces = hamiltonian.potentials.iter().map(|term| Force::of(term, problem.x[0])).collect::<Result<_>>()?;
        let period = (problem.boundary == Boundary::Periodic).then_some(problem.x[0]);
        Ok(Self { hamiltonian, initial: State::new(problem)?, forces, period })
    }

    fn products(&self, points: Points) -> Result<Products> {
        let Hamiltonian { hbar, mass, .. } = self.hamiltonian;
        Products::new(&self.initial, points, |particle, x, k| {
            let force = self.forces[particle];
            let (x, velocity) = force.path(x, hbar * k / mass, mass, -points.time);
            // A periodic box folds a path back only where the force, too, is periodic.
            let period = self.period.filter(|_| force.stiffness == 0.0);
            (period.map_or(x, |span| span.low + (x - span.low).rem_euclid(span.length())), mass * velocity / hbar)
        })
    }
}

impl PhaseSpace for Flow {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        Ok(Some(self.products(points)?.into_sampler()))
    }
}

impl Force {
    /// Fits a parabola, and checks it on a range three times as long as `span`.
    fn of(potential: &Option<Term>, span: Interval) -> Result<Self> {
        const CHECKS: i32 = 3001;
        let (centre, half) = ((span.low + span.high) / 2.0, span.length() / 2.0);
        let at = |u: f64| Term::value(potential, &[centre + half * u]);
        let (low, middle, high) = (at(-1.0)?, at(0.0)?, at(1.0)?);
        let tolerance = 1e-13 * (low.abs() + middle.abs() + high.abs());
        let (slope, bend) =
            ((high - low) / 2.0, Some(high + low - 2.0 * middle).filter(|bend| bend.abs() > tolerance).unwrap_or(0.0));
        for u in (-CHECKS..=CHECKS).map(|i| 3.0 * f64::from(i) / f64::from(CHECKS)) {
            if (at(u)? - (middle + slope * u + bend * u * u / 2.0)).abs() > 10.0 * tolerance {
                let cause = "\"exact\" needs a potential of degree two or less; use \"schrodinger\"";
                return Err(Error::key("problem.potential", cause));
            }
        }
        let stiffness = bend / (half * half);
        Ok(Self { constant: stiffness * centre - slope / half, stiffness })
    }

    /// Position and velocity after `time`.
    fn path(self, x: f64, velocity: f64, mass: f64, time: f64) -> (f64, f64) {
        let (squared, acceleration) = (self.stiffness / mass, (self.constant - self.stiffness * x) / mass);
        let frequency = squared.abs().sqrt();
        // sin(wt) / w, which becomes sinh(wt) / w on a hill.
        let sine = |t: f64| match squared {
            0.0 => t,
            ..0.0 => (frequency * t).sinh() / frequency,
            _ => (frequency * t).sin() / frequency,
        };
        let fall = 2.0 * sine(time / 2.0).powi(2);
        (x + velocity * sine(time) + acceleration * fall, velocity * (1.0 - squared * fall) + acceleration * sine(time))
    }
}
