//! The implementation of `Model` for one or two particles on a line.

use super::cost::cost_on_line;
use super::end_state::LineEndState;
use super::parts::tabulated;
use super::reductions::{exchange_error, reduce_on_line};
use super::setup::OnLine;
use crate::case::method::characteristics::{Diagnostic, Outcome};
use crate::error::Result;
use crate::solvers::characteristics::advection::FreeFlight;
use crate::solvers::characteristics::diagnostics::{
    ReadPotential, Reductions, RunLog, WignerGauge, resolution_warnings,
};
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray};
use crate::solvers::characteristics::model::{ErrorOrigin, Model, OutputTime, RankCost};
use crate::solvers::characteristics::momentum::{LineOperator, Operator};
use crate::solvers::characteristics::ranks::GridAxes;
use crate::solvers::characteristics::setup::WignerSetup;
use crate::solvers::wigner::{Fields, PhaseSpace, Points};
use crate::solvers::{History, Warning};
use ndarray::{Array2, ArrayD};
use std::sync::Arc;

impl Model for OnLine<'_> {
    fn setup(&self) -> &WignerSetup<'_> {
        &self.setup
    }

    fn cost(&self) -> RankCost {
        cost_on_line(self)
    }

    fn parts(&self, whole: bool) -> Vec<Vec<Arc<PlaneLayout>>> {
        if self.streams() && !whole { self.tiles() } else { vec![vec![self.whole_layout()]] }
    }

    fn initial(&self, layout: &Arc<PlaneLayout>) -> Result<WignerArray> {
        tabulated(&self.products(layout)?, layout, self.setup.domain.parallel())
    }

    fn pure_mass(&self) -> Option<f64> {
        self.initial.mass
    }

    fn advection(&self) -> FreeFlight {
        FreeFlight((0..self.particles()).rev().map(|particle| self.setup.flight_axis(particle, 0)).collect())
    }

    fn operator(&self) -> Result<Box<dyn Operator>> {
        Ok(Box::new(LineOperator::new(&self.setup.domain, &self.hamiltonian)?))
    }

    fn leaks(&self) -> bool {
        false
    }

    fn potential(&self, x: &[f64]) -> f64 {
        self.hamiltonian.potential(x).unwrap_or(f64::NAN)
    }

    fn potential_on_mesh(&self) -> Result<ArrayD<f64>> {
        let (x, particles) = (&self.setup.domain.axes().x[0].points, self.particles());
        let mut potential = ArrayD::zeros(vec![x.len(); particles]);
        for (index, value) in potential.iter_mut().enumerate() {
            *value = self.hamiltonian.potential(&[x[index / x.len()], x[index % x.len()]][2 - particles..])?;
        }
        Ok(potential)
    }

    fn place(&self, point: usize, row: usize, column: usize) -> String {
        let GridAxes { own, k, .. } = self.setup.domain.axes();
        let (first, last, k) = (&own[0].points, &own[own.len() - 1].points, &k[0].points);
        let [x1, x2, k1, k2] =
            [first[point / last.len()], last[point % last.len()], k[row], k[column]].map(|value| value as f32);
        match self.particles() {
            1 => format!("x = {x2}, k = {k2}"),
            _ => format!("x1 = {x1}, x2 = {x2}, k1 = {k1}, k2 = {k2}"),
        }
    }

    fn reduce(&self, f: &WignerArray, output: Option<OutputTime>, sums: &mut Reductions) -> Result<()> {
        let GridAxes { x, own, k } = self.setup.domain.axes();
        let sampler = match output.and_then(|output| Some((output.origin?, output.time))) {
            Some((ErrorOrigin::Start, _)) => Some(self.products(&f.layout)?.into_sampler()),
            Some((ErrorOrigin::Reference(reference), time)) => {
                reference.sampler(Points { time, x: &x[0].points, k: &self.wavenumbers(&f.layout) })?
            }
            None => None,
        };
        reduce_on_line(f, own, &k[0], sampler.as_ref(), sums);
        Ok(())
    }

    fn asymmetry(&self, f: &WignerArray, mirror: &WignerArray) -> Option<f64> {
        self.setup.wants(Diagnostic::Symmetry).then(|| exchange_error(f, mirror))
    }

    fn energy(&self, sums: &Reductions, potential: Option<&ArrayD<f64>>) -> Option<f64> {
        Some(self.kinetic_energy(sums) + potential.map_or(0.0, |potential| self.potential_energy(sums, potential)))
    }

    fn series(&self, _: &Reductions) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    fn fields(&self, sums: &Reductions) -> Fields {
        self.outputs(sums)
    }

    fn reduced(&self, sums: &Reductions) -> Array2<f64> {
        sums.projections[1..].iter().fold(sums.projections[0].clone(), |sum, f| sum + f)
    }

    fn numbers(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    fn warnings(
        &self,
        gauge: &WignerGauge,
        log: &RunLog,
        history: &History,
        _: Option<&dyn PhaseSpace>,
    ) -> Vec<Warning> {
        let Self { setup, hamiltonian, .. } = self;
        if setup.method.result == Outcome::Operator {
            return Vec::new();
        }
        let line = setup.domain.mesh.lines[0];
        let sharper =
            hamiltonian.rounds().then(|| hamiltonian.clone().sampled([line.span.low, line.span.high], line.dx() / 4.0));
        let [read, sharper] = [Some(hamiltonian), sharper.as_ref()]
            .map(|terms| terms.map(|terms| move |x: &[f64]| terms.potential(x).unwrap_or(f64::NAN)));
        let potential = read.as_ref().map(|read| ReadPotential {
            read,
            sharper: sharper.as_ref().map(|sharper| sharper as _),
            unrounded: hamiltonian.coupling.as_ref(),
        });
        resolution_warnings(gauge, log, history, potential)
    }

    fn end_state(&self, f: WignerArray) -> Arc<dyn PhaseSpace> {
        let GridAxes { x, k, .. } = self.setup.domain.axes();
        Arc::new(LineEndState { f, time: self.setup.schedule.end(), x: x[0].points.clone(), k: k[0].points.clone() })
    }
}
