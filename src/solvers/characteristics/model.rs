//! What differs between a line and three dimensions: how f is stored, and the kernels that work on it.

use super::advection::FreeFlight;
use super::diagnostics::{Reductions, RunLog, WignerGauge};
use super::faults::Choices;
use super::grid::{PlaneLayout, WignerArray};
use super::integrator::{WignerSource, WignerStepper};
use super::momentum::Operator;
use super::setup::WignerSetup;
use crate::error::Result;
use crate::solvers::wigner::{Fields, PhaseSpace};
use crate::solvers::{History, Warning};
use ndarray::{Array2, ArrayD};
use std::sync::Arc;

/// A geometry of the solver, which is `OnLine` or `InSpace`.
pub trait Model {
    fn setup(&self) -> &WignerSetup<'_>;

    fn cost(&self) -> RankCost;

    /// The layouts of the sets of wavenumbers that evolve one after another, which lets a run without a force *stream*
    /// f in parts. If f must be `whole`, there is one set with one layout.
    fn parts(&self, whole: bool) -> Vec<Vec<Arc<PlaneLayout>>>;

    fn initial(&self, layout: &Arc<PlaneLayout>) -> Result<WignerArray>;

    /// The mass of the initial state, if that is a pure state.
    fn pure_mass(&self) -> Option<f64>;

    fn advection(&self) -> FreeFlight;

    fn operator(&self) -> Result<Box<dyn Operator>>;

    /// Whether the operator drops what it moves out of the k box.
    fn leaks(&self) -> bool;

    /// The potential energy that the operator samples, with an argument for each coordinate.
    fn potential(&self, x: &[f64]) -> f64;

    /// The whole potential energy at the nodes, with an axis for each coordinate.
    fn potential_on_mesh(&self) -> Result<ArrayD<f64>>;

    /// The coordinates of an entry of f, for a message.
    fn place(&self, point: usize, row: usize, column: usize) -> String;

    /// Adds this rank's share of f to `sums`.
    fn reduce(&self, f: &WignerArray, output: Option<OutputTime>, sums: &mut Reductions) -> Result<()>;

    /// The largest change of f under exchange of the particles, if it is wanted. `mirror` has k1 and k2 exchanged.
    fn asymmetry(&self, f: &WignerArray, mirror: &WignerArray) -> Option<f64>;

    /// The total energy, if the history records it. `potential` is the potential on the mesh, or `None` if there is no
    /// force.
    fn energy(&self, sums: &Reductions, potential: Option<&ArrayD<f64>>) -> Option<f64>;

    /// The further columns of the history that this geometry has.
    fn series(&self, sums: &Reductions) -> Vec<(&'static str, f64)>;

    /// The output fields beyond `density` and `current`.
    fn fields(&self, sums: &Reductions) -> Fields;

    /// The projection of f on (x, k) whose distance from its initial value the diagnostic `"drift"` measures.
    fn reduced(&self, sums: &Reductions) -> Array2<f64>;

    /// The further numbers that describe the whole run.
    fn numbers(&self) -> Vec<(&'static str, f64)>;

    fn warnings(
        &self,
        gauge: &WignerGauge,
        log: &RunLog,
        history: &History,
        reference: Option<&dyn PhaseSpace>,
    ) -> Vec<Warning>;

    /// Turns f at the end time into a reference for other runs.
    fn end_state(&self, f: WignerArray) -> Arc<dyn PhaseSpace>;

    fn stepper(&self) -> Result<WignerStepper> {
        let WignerSetup { method, domain, free, source, scheme, schedule, .. } = self.setup();
        let operator = (!free).then(|| self.operator()).transpose()?;
        let mut stepper = WignerStepper::new(
            self.advection(),
            operator,
            *scheme,
            schedule.steps,
            domain.parallel(),
            Choices::with(method.fault),
        );
        if let Some(tapes) = source {
            let points = [&domain.axes().own[0].points[..], &domain.axes().k[0].points];
            stepper.source =
                Some(WignerSource::new(tapes.clone(), points, &self.parts(true)[0][0], domain.parallel())?);
        }
        Ok(stepper)
    }
}

/// The planned memory and time of the busiest rank.
pub struct RankCost {
    pub bytes: f64,
    pub seconds: f64,
    /// The number of vectors that are stored at each x point.
    pub vectors: f64,
    /// The index of the lowest wavenumber that is stored along an axis.
    pub first_wavenumber: usize,
}

/// A time at which fields are written, and the errors of the whole f are taken.
#[derive(Clone, Copy)]
pub struct OutputTime<'a> {
    pub time: f64,
    pub origin: Option<ErrorOrigin<'a>>,
}

/// The state from which errors are measured: the initial one, or a reference.
#[derive(Clone, Copy)]
pub enum ErrorOrigin<'a> {
    Start,
    Reference(&'a dyn PhaseSpace),
}
