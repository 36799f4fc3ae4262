//! The kernels that the benchmarks time.

use super::run;
use super::setup::Setup;
use super::stepper::{Evolving, Stepper};
use crate::error::{Error, Result};
use crate::problem::{Case, Method};

/// A case's initial state, with the parts of its method laid open.
pub struct Kernels {
    stepper: Stepper,
    state: Evolving,
    dt: f64,
    /// The points of the whole grid, whether or not symmetry spares some.
    pub points: f64,
}

impl Kernels {
    pub fn new(case: &Case) -> Result<Self> {
        let Method::Characteristics(method) = &case.method else {
            return Err(Error::key("method.solver", "must be \"characteristics\""));
        };
        let setup = Setup::new(case, method)?;
        let stepper = Stepper::new(&setup)?;
        let state = stepper.start(run::initial(&setup, &run::whole_layout(&setup))?)?;
        Ok(Self { stepper, state, dt: method.dt.0, points: setup.points() })
    }

    pub fn step(&mut self) {
        self.stepper.step(&mut self.state, self.dt);
    }

    /// One drift of f along every axis.
    pub fn advect(&mut self) {
        self.state.memory.lag = self.dt;
        self.stepper.settle(&mut self.state);
    }

    /// One evaluation of the operator. The step is short, so that f stays as it is however often this runs.
    pub fn kick(&mut self) {
        let f = &mut self.state.f;
        self.stepper.operator.iter_mut().for_each(|operator| operator.apply(super::momentum::Kick::Explicit, 1e-9, f));
    }
}
