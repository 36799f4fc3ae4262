//! Solutions known in closed form.

mod manufactured;
mod riemann;
pub mod wigner;

use super::resolution::{Declared, Refinable, Resolution, Times, foreign};
use super::{Plan, Run, Solution};
use crate::error::Result;
use crate::problem::{Case, Count, Equation, Exact, Line, Method, Problem};

/// With which a reference starts.
const RIEMANN_CELLS: usize = 4000;

enum Family {
    Manufactured,
    Riemann,
    Wigner,
}

impl Family {
    fn of(problem: &Problem, method: &Exact) -> Self {
        match problem.equation {
            _ if manufactured::is_meant(problem, method) => Self::Manufactured,
            Equation::BoltzmannBgk => Self::Riemann,
            Equation::Wigner => Self::Wigner,
        }
    }
}

pub fn plan(case: &Case, method: &Exact) -> Result<Plan> {
    match Family::of(&case.problem, method) {
        Family::Manufactured => manufactured::plan(case, method),
        Family::Riemann => riemann::plan(case, method),
        Family::Wigner => wigner::plan(case, method),
    }
}

pub fn solve(case: &Case, method: &Exact, run: Run) -> Result<Solution> {
    match Family::of(&case.problem, method) {
        Family::Manufactured => manufactured::solve(case, method, run),
        Family::Riemann => riemann::solve(case, method),
        Family::Wigner => wigner::solve(case, method, run),
    }
}

impl Refinable for Exact {
    fn resolutions(&self, problem: &Problem) -> Result<Vec<Declared>> {
        match Family::of(problem, self) {
            Family::Manufactured => Ok(manufactured::declared(problem, self)),
            Family::Riemann => Ok(vec![Declared::mesh(&self.cells, self.dx, 1.0).of_output()]),
            Family::Wigner => wigner::resolution::declared(problem, self),
        }
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        match (Family::of(problem, self), resolution) {
            (Family::Manufactured, _) => manufactured::refine(problem, self, resolution, by),
            (Family::Riemann, Resolution::Cells | Resolution::Spacing) => {
                by.split(&Line::all(problem, self.cells.as_deref(), self.dx)?, &mut self.cells, &mut self.dx);
                Ok(())
            }
            (Family::Riemann, other) => Err(foreign(other)),
            (Family::Wigner, _) => wigner::resolution::refine(problem, self, resolution, by),
        }
    }
}

pub fn as_reference(problem: &Problem) -> Result<Case> {
    match Family::of(problem, &Exact::default()) {
        Family::Manufactured => Ok(manufactured::as_reference(problem)),
        Family::Riemann => {
            let method = Exact { cells: Some(vec![Count(RIEMANN_CELLS); problem.x.len()]), ..Exact::default() };
            Ok(Case::new(problem.clone(), Method::Exact(method)))
        }
        Family::Wigner => wigner::resolution::as_reference(problem),
    }
}
