//! The plan and the run of a case.

use super::integrator::Stability;
use super::line::OnLine;
use super::march::march;
use super::model::{Model, RankCost};
use super::three_dimensions::InSpace;
use crate::case::Case;
use crate::case::method::characteristics::Characteristics;
use crate::error::Result;
use crate::solvers::wigner::support::Support;
use crate::solvers::{Communicator, Plan, RankPlan, Run, Solution};

/// Checks the case.
pub fn model_of<'a>(
    case: &Case,
    method: &'a Characteristics,
    communicator: Communicator,
) -> Result<Box<dyn Model + 'a>> {
    Ok(match case.problem.x.len() {
        3 => Box::new(InSpace::new(case, method, communicator)?),
        _ => Box::new(OnLine::new(case, method, communicator)?),
    })
}

pub fn plan(case: &Case, method: &Characteristics, communicator: Communicator) -> Result<RankPlan> {
    let model = model_of(case, method, communicator)?;
    Support::check_open_ends(&case.problem)?;
    let (setup, RankCost { bytes, seconds, vectors, first_wavenumber }) = (model.setup(), model.cost());
    let sent = |coordinate| {
        setup.flight_axis(coordinate, first_wavenumber).traffic(&setup.scheme.drifts(), setup.schedule.dt())
    };
    Ok(setup.domain.partition.rank_plan(Plan { bytes, seconds, parallel: setup.domain.parallel() }, vectors, sent))
}

pub fn stability(case: &Case, method: &Characteristics) -> Result<Stability> {
    let stepper = model_of(case, method, Communicator::ALONE)?.stepper()?;
    let radius = stepper.operator.as_ref().map_or(0.0, |operator| operator.radius());
    Ok(Stability::of(stepper.scheme, radius, case.problem.end()))
}

pub fn solve(case: &Case, method: &Characteristics, run: Run) -> Result<Solution> {
    // From inside the pool, handing out the work of a step does not put this thread to sleep.
    rayon::scope(|_| march(&*model_of(case, method, run.communicator)?, &case.output_times(), run))
}
