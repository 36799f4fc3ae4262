//! The plan and the run of a case.

use super::line::{LineSetup, plan_on_line, solve_on_line};
use super::space::{SpaceSetup, solve_in_space};
use crate::error::Result;
use crate::problem::Case;
use crate::problem::characteristics::Characteristics;
use crate::solvers::{Communicator, RankPlan, Run, Solution};

pub fn plan(case: &Case, method: &Characteristics, communicator: Communicator) -> Result<RankPlan> {
    match case.problem.x.len() {
        3 => SpaceSetup::new(case, method, communicator).map(|space| space.plan()),
        _ => LineSetup::new(case, method, communicator).map(|setup| plan_on_line(&setup)),
    }
}

pub fn solve(case: &Case, method: &Characteristics, run: Run) -> Result<Solution> {
    // From inside the pool, handing out the work of a step does not put this thread to sleep.
    rayon::scope(|_| match case.problem.x.len() {
        3 => solve_in_space(&SpaceSetup::new(case, method, run.communicator)?, run),
        _ => solve_on_line(&LineSetup::new(case, method, run.communicator)?, run),
    })
}
