//! The kernels that the benchmarks time.

use super::integrator::{Evolving, WignerStepper};
use super::momentum::KickKind;
use super::solve::model_of;
use crate::case::method::characteristics::Characteristics;
use crate::case::{Case, Method};
use crate::error::{Error, Result};
use crate::solvers::Communicator;

/// A case's state and stepper, whose parts a benchmark can call one by one.
pub struct Kernels {
    stepper: WignerStepper,
    state: Evolving,
    dt: f64,
}

fn method(case: &Case) -> Result<&Characteristics> {
    match &case.method {
        Method::Characteristics(method) => Ok(method),
        _ => Err(Error::key("method.solver", "must be \"characteristics\"")),
    }
}

impl Kernels {
    /// The state after the starting steps that a multistep method needs.
    pub fn new(case: &Case) -> Result<Self> {
        let method = method(case)?;
        let model = model_of(case, method, Communicator::ALONE)?;
        let (stepper, f) = (model.stepper()?, model.initial(&model.parts(true)[0][0])?);
        let mut kernels = Self { state: stepper.start(f)?, stepper, dt: method.dt.0 };
        (1..kernels.stepper.scheme.rates()).for_each(|_| kernels.step());
        Ok(kernels)
    }

    /// The number of points of the whole grid, including those that symmetry leaves out.
    pub fn points(case: &Case) -> Result<f64> {
        Ok(model_of(case, method(case)?, Communicator::ALONE)?.setup().domain.points())
    }

    pub fn step(&mut self) {
        self.stepper.step(&mut self.state, [0.0, self.dt], self.dt);
    }

    /// One drift of f along every axis, so short that f stays in the box however often this runs.
    pub fn advect(&mut self) {
        self.state.memory.lag = 1e-3 * self.dt;
        self.stepper.settle(&mut self.state);
    }

    /// One evaluation of the operator, for a time so short that f hardly changes.
    pub fn kick(&mut self) {
        if let Some(operator) = &mut self.stepper.operator {
            operator.apply(KickKind::Explicit, 1e-3 * self.dt, &mut self.state.f);
        }
    }
}
