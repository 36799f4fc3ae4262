//! What a solver offers for a steady state.

use super::settled::Settled;
use crate::case::{Case, Count, Method, Problem};
use crate::error::Result;
use crate::solvers::resolution::Refinable;
use crate::solvers::{Plan, Run, Solution};

pub trait SteadyMethod: Refinable + Clone {
    fn as_method(&self) -> Method;
    fn with_cells(&self, cells: Vec<Count>) -> Self;

    fn plan_iteration(&self, problem: &Problem) -> Result<Plan>;
    fn iterate(&self, problem: &Problem, run: Run) -> Result<Settled>;

    fn plan_march(&self, case: &Case) -> Result<Plan>;
    fn march(&self, case: &Case, run: Run) -> Result<Solution>;
}
