//! The solver "exact": solutions that are known in closed form. They are a manufactured solution, the Riemann problem
//! of the Euler equations, and a Wigner function in a potential of degree two or less, for which f(x(t), k(t), t) =
//! f(x(0), k(0), 0) along each classical path.

mod manufactured;
mod riemann;
pub mod wigner;

use crate::case::{Case, Count, Exact, Line, Method, Physics, Problem};
use crate::error::Result;
use crate::solvers::resolution::{Declared, Refinable, Resolution, Times, foreign};
use crate::solvers::{Plan, Run, Solution};

/// The cells with which a Riemann problem starts as a reference.
const RIEMANN_CELLS: usize = 4000;

enum ClosedForm {
    Manufactured,
    Riemann,
    Wigner,
}

impl ClosedForm {
    fn of(problem: &Problem, method: &Exact) -> Self {
        match problem.physics {
            _ if manufactured::is_meant(problem, method) => Self::Manufactured,
            Physics::Gas(_) => Self::Riemann,
            Physics::QuantumGas(_) | Physics::Wigner(_) => Self::Wigner,
        }
    }
}

pub fn plan(case: &Case, method: &Exact) -> Result<Plan> {
    match ClosedForm::of(&case.problem, method) {
        ClosedForm::Manufactured => manufactured::plan(case, method),
        ClosedForm::Riemann => riemann::plan(case, method),
        ClosedForm::Wigner => wigner::plan(case, method),
    }
}

pub fn solve(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    match ClosedForm::of(&case.problem, method) {
        ClosedForm::Manufactured => manufactured::solve(case, method, run),
        ClosedForm::Riemann => riemann::solve(case, method),
        ClosedForm::Wigner => wigner::solve(case, method, run),
    }
}

impl Refinable for Exact {
    fn resolutions(&self, problem: &Problem) -> Result<Vec<Declared>> {
        match ClosedForm::of(problem, self) {
            ClosedForm::Manufactured => Ok(manufactured::declared(problem, self)),
            ClosedForm::Riemann => Ok(vec![Declared::mesh(&self.cells, self.dx, 1.0).of_output()]),
            ClosedForm::Wigner => wigner::resolution::declared(problem, self),
        }
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        match (ClosedForm::of(problem, self), resolution) {
            (ClosedForm::Manufactured, _) => manufactured::refine(problem, self, resolution, by),
            (ClosedForm::Riemann, Resolution::Cells | Resolution::Spacing) => {
                by.split(&Line::all(problem, self.cells.as_deref(), self.dx)?, &mut self.cells, &mut self.dx);
                Ok(())
            }
            (ClosedForm::Riemann, other) => Err(foreign(other)),
            (ClosedForm::Wigner, _) => wigner::resolution::refine(problem, self, resolution, by),
        }
    }
}

pub fn as_reference(problem: &Problem) -> Result<Case> {
    match ClosedForm::of(problem, &Exact::default()) {
        ClosedForm::Manufactured => Ok(manufactured::as_reference(problem)),
        ClosedForm::Riemann => {
            let method = Exact { cells: Some(vec![Count(RIEMANN_CELLS); problem.x.len()]), ..Exact::default() };
            Ok(Case::new(problem.clone(), Method::Exact(method)))
        }
        ClosedForm::Wigner => wigner::resolution::as_reference(problem),
    }
}
