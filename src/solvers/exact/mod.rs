//! Solutions known in closed form.

pub mod riemann;
pub mod wigner;

use super::resolution::{Declared, Refinable, Resolution, Times, foreign};
use crate::error::Result;
use crate::problem::{Case, Count, Equation, Exact, Line, Method, Problem};

/// With which a reference starts.
const RIEMANN_CELLS: usize = 4000;

impl Refinable for Exact {
    fn resolutions(&self, problem: &Problem) -> Result<Vec<Declared>> {
        match problem.equation {
            Equation::BoltzmannBgk => Ok(vec![Declared::mesh(&self.cells, self.dx, 1.0).of_output()]),
            Equation::Wigner => wigner::resolution::declared(problem, self),
        }
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        match (problem.equation, resolution) {
            (Equation::BoltzmannBgk, Resolution::Cells | Resolution::Spacing) => {
                by.split(&Line::all(problem, self.cells.as_deref(), self.dx)?, &mut self.cells, &mut self.dx);
                Ok(())
            }
            (Equation::BoltzmannBgk, other) => Err(foreign(other)),
            (Equation::Wigner, _) => wigner::resolution::refine(problem, self, resolution, by),
        }
    }
}

pub fn as_reference(problem: &Problem) -> Result<Case> {
    match problem.equation {
        Equation::BoltzmannBgk => {
            let method = Exact { cells: Some(vec![Count(RIEMANN_CELLS); problem.x.len()]), ..Exact::default() };
            Ok(Case::new(problem.clone(), Method::Exact(method)))
        }
        Equation::Wigner => wigner::resolution::as_reference(problem),
    }
}
