//! What differs between a line and space: how f is stored, and the kernels that work on it.

use super::advection::FreeFlight;
use super::diagnostics::{Reductions, RunLog, WignerGauge};
use super::grid::{PlaneLayout, WignerArray};
use super::integrator::{WignerSource, WignerStepper};
use super::momentum::Operator;
use super::setup::WignerSetup;
use crate::error::Result;
use crate::solvers::Warning;
use crate::solvers::wigner::{Fields, PhaseSpace};
use ndarray::{Array2, ArrayD};
use std::sync::Arc;

pub trait Model {
    fn setup(&self) -> &WignerSetup<'_>;

    fn cost(&self) -> RankCost;

    /// The sets of wavenumbers that evolve one after another. There is one, of one array, if f must be `whole`.
    fn parts(&self, whole: bool) -> Vec<Vec<Arc<PlaneLayout>>>;

    fn initial(&self, layout: &Arc<PlaneLayout>) -> Result<WignerArray>;

    /// The mass of the initial state, if it is a pure one.
    fn pure_mass(&self) -> Option<f64>;

    fn advection(&self) -> FreeFlight;

    fn operator(&self) -> Result<Box<dyn Operator>>;

    /// Whether the operator drops what it moves out of the k box.
    fn leaks(&self) -> bool;

    /// The potential energy that the operator samples, with an argument for each coordinate.
    fn potential(&self, x: &[f64]) -> f64;

    /// All of the potential energy, with an axis for each coordinate.
    fn potential_on_mesh(&self) -> Result<ArrayD<f64>>;

    /// The coordinates of an entry of f, for a message.
    fn place(&self, point: usize, row: usize, column: usize) -> String;

    /// Adds this rank's share of f to `sums`.
    fn reduce(&self, f: &WignerArray, output: Option<OutputTime>, sums: &mut Reductions) -> Result<()>;

    /// The largest change of f under exchange of the particles, if it is wanted. `mirror` has k1 and k2 exchanged.
    fn asymmetry(&self, f: &WignerArray, mirror: &WignerArray) -> Option<f64>;

    /// The total energy, if the history has it. `potential` is that on the mesh, unless there is no force.
    fn energy(&self, sums: &Reductions, potential: Option<&ArrayD<f64>>) -> Option<f64>;

    /// The last entries of the history.
    fn series(&self, sums: &Reductions) -> Vec<(&'static str, f64)>;

    /// Those that follow `density` and `current`.
    fn fields(&self, sums: &Reductions) -> Fields;

    /// The projection on x and k whose drift is measured.
    fn reduced(&self, sums: &Reductions) -> Array2<f64>;

    /// Those of the whole run.
    fn numbers(&self) -> Vec<(&'static str, f64)>;

    fn warnings(&self, gauge: &WignerGauge, log: &RunLog, reference: Option<&dyn PhaseSpace>) -> Vec<Warning>;

    /// f at the end time, as a reference for other runs.
    fn end_state(&self, f: WignerArray) -> Arc<dyn PhaseSpace>;

    fn stepper(&self) -> Result<WignerStepper> {
        let WignerSetup { method, domain, free, source, scheme, schedule, .. } = self.setup();
        let operator = (!free).then(|| self.operator()).transpose()?;
        let mut stepper =
            WignerStepper::new(self.advection(), operator, *scheme, schedule.steps, domain.parallel(), method.fault);
        if let Some(tapes) = source {
            let points = [&domain.axes().own[0].points[..], &domain.axes().k[0].points];
            stepper.source =
                Some(WignerSource::new(tapes.clone(), points, &self.parts(true)[0][0], domain.parallel())?);
        }
        Ok(stepper)
    }
}

/// That of the busiest rank.
pub struct RankCost {
    pub bytes: f64,
    pub seconds: f64,
    /// The vectors at each x point, and the lowest wavenumber of an axis that they hold.
    pub vectors: f64,
    pub first_wavenumber: usize,
}

/// A time at which fields are written, and the errors of the whole f are taken.
#[derive(Clone, Copy)]
pub struct OutputTime<'a> {
    pub time: f64,
    pub origin: Option<ErrorOrigin<'a>>,
}

/// What errors are distances from.
#[derive(Clone, Copy)]
pub enum ErrorOrigin<'a> {
    Start,
    Reference(&'a dyn PhaseSpace),
}
