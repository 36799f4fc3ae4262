//! The implementation of `Model` for one particle in three dimensions.

use super::cost::cost_in_space;
use super::end_state::SpaceEndState;
use super::setup::InSpace;
use crate::case::method::characteristics::{Diagnostic, Outcome};
use crate::case::{Observable, position};
use crate::error::Result;
use crate::solvers::characteristics::advection::{FlightAxis, FreeFlight, Index};
use crate::solvers::characteristics::diagnostics::{
    ReadPotential, Reductions, RunLog, WignerGauge, leak_warning, resolution_warnings,
};
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray};
use crate::solvers::characteristics::model::{ErrorOrigin, Model, OutputTime, RankCost};
use crate::solvers::characteristics::momentum::{Local, Operator, PointCharge, SpaceOperator};
use crate::solvers::characteristics::ranks::{GridAxes, Subdomain};
use crate::solvers::characteristics::setup::WignerSetup;
use crate::solvers::wigner::{Fields, PhaseSpace, Term, map_field, named_fields};
use crate::solvers::{History, Warning};
use ndarray::{Array2, ArrayD, aview1};
use std::array::from_fn;
use std::sync::Arc;

impl Model for InSpace<'_> {
    fn setup(&self) -> &WignerSetup<'_> {
        &self.setup
    }

    fn cost(&self) -> RankCost {
        cost_in_space(self)
    }

    fn parts(&self, _: bool) -> Vec<Vec<Arc<PlaneLayout>>> {
        vec![vec![self.orbits().layout.clone()]]
    }

    fn initial(&self, layout: &Arc<PlaneLayout>) -> Result<WignerArray> {
        if !self.setup.wants(Diagnostic::Drift) {
            return self.sampled();
        }
        let mut f = WignerArray::zeros(layout)?;
        f.copy_from(self.start()?, self.setup.domain.parallel());
        Ok(f)
    }

    fn pure_mass(&self) -> Option<f64> {
        Some(1.0)
    }

    fn advection(&self) -> FreeFlight {
        let Self { setup, .. } = self;
        let along = |d: usize| {
            let k = &setup.domain.axes().k[d].points;
            let velocities = self.orbits().wavenumbers.iter().map(|index| setup.velocity(k[index[d]]));
            FlightAxis::new(&setup.domain, d, Index::Column, velocities)
        };
        FreeFlight([2, 1, 0].map(along).into())
    }

    fn operator(&self) -> Result<Box<dyn Operator>> {
        let WignerSetup { domain, hbar, method, .. } = &self.setup;
        let local = Local::new(domain, &self.potential, *hbar, method.storage);
        Ok(Box::new(SpaceOperator::new(domain, local, self.orbits())?))
    }

    fn leaks(&self) -> bool {
        self.potential.convolves()
    }

    fn potential(&self, x: &[f64]) -> f64 {
        Term::value(&self.potential.smooth, x).unwrap_or(f64::NAN)
    }

    /// The potential at the nodes, with each nucleus softened over the distance that the grids resolve.
    fn potential_on_mesh(&self) -> Result<ArrayD<f64>> {
        let Subdomain { mesh, k, .. } = &self.setup.domain;
        let core = k[0].dy().max(mesh.lines[0].dx());
        Ok(ArrayD::from_shape_fn(&[0, 1, 2].map(|d| mesh.nodes(d))[..], |index| {
            let x: [f64; 3] = from_fn(|d| mesh.lines[d].node(index[d]));
            let pull =
                |PointCharge { charge, at }: &PointCharge| charge / (0..3).fold(core, |r, d| r.hypot(x[d] - at[d]));
            self.potential(&x) - self.potential.nuclei.iter().map(pull).sum::<f64>()
        }))
    }

    fn place(&self, point: usize, _: usize, column: usize) -> String {
        let (axes, x, k) = (self.setup.domain.axes(), self.orbits().index(point), self.orbits().wavenumbers[column]);
        let (x, k): ([f64; 3], [f32; 3]) =
            (from_fn(|d| axes.own[d].points[x[d]]), from_fn(|d| axes.k[d].points[k[d]] as f32));
        format!("{}, k = {k:?}", position(&x))
    }

    fn reduce(&self, f: &WignerArray, output: Option<OutputTime>, sums: &mut Reductions) -> Result<()> {
        sums.cut = output.map(|_| self.cut(f));
        match output.and_then(|output| Some((output.origin?, output.time))) {
            Some((ErrorOrigin::Start, _)) => self.add_sums(f, Some(self.start()?), sums),
            Some((ErrorOrigin::Reference(reference), time)) => {
                self.add_sums(f, None, sums);
                sums.errors = self.cubes_of(reference, time).map(|reference| self.distances(f, &reference));
            }
            None => self.add_sums(f, None, sums),
        }
        Ok(())
    }

    fn asymmetry(&self, _: &WignerArray, _: &WignerArray) -> Option<f64> {
        None
    }

    fn energy(&self, _: &Reductions, _: Option<&ArrayD<f64>>) -> Option<f64> {
        None
    }

    fn series(&self, sums: &Reductions) -> Vec<(&'static str, f64)> {
        let least = sums.density.fold(0.0, |least: f64, &value| least.min(value));
        let [x, y, z] = from_fn(|d| self.setup.hbar * self.setup.domain.axes().moment(d, &sums.projections[d], &|k| k));
        vec![("negative_density", least.abs()), ("momentum_x", x), ("momentum_y", y), ("momentum_z", z)]
    }

    fn fields(&self, sums: &Reductions) -> Fields {
        let GridAxes { x, k, .. } = self.setup.domain.axes();
        let (rows, weights) = (x[1].points.len(), aview1(&x[2].weights));
        let plane =
            Array2::from_shape_fn((x[0].points.len(), rows), |(i, j)| sums.density.row(i * rows + j).dot(&weights));
        let maps = [
            (Observable::Wigner.name(), &k[0], Some(self.reduced(sums))),
            (Observable::WignerCut.name(), &k[0], sums.cut.clone()),
            (Observable::DensityPlane.name(), &x[1], Some(plane)),
        ];
        named_fields(
            maps.into_iter().filter_map(|(name, columns, values)| Some((name, map_field(&x[0], columns, values?)))),
        )
    }

    fn reduced(&self, sums: &Reductions) -> Array2<f64> {
        sums.projections[0].clone()
    }

    fn numbers(&self) -> Vec<(&'static str, f64)> {
        vec![("symmetries", self.orbits().group.len() as f64)]
    }

    fn warnings(
        &self,
        gauge: &WignerGauge,
        log: &RunLog,
        history: &History,
        reference: Option<&dyn PhaseSpace>,
    ) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.image_warning());
        if self.setup.method.result == Outcome::Wigner {
            let (read, unrounded) = (|x: &[f64]| self.potential(x), self.potential.smooth.as_ref());
            let potential = unrounded.map(|_| ReadPotential { read: &read, sharper: None, unrounded });
            warnings.extend(self.pole_warning());
            warnings.extend(resolution_warnings(gauge, log, history, potential));
            warnings.extend(leak_warning(history, self.setup.domain.mesh.periodic).filter(|_| self.leaks()));
        }
        warnings.extend(reference.and_then(|reference| self.reference_warning(reference)));
        warnings
    }

    fn end_state(&self, f: WignerArray) -> Arc<dyn PhaseSpace> {
        let (GridAxes { own, k, .. }, time) = (self.setup.domain.axes(), self.setup.schedule.end());
        Arc::new(SpaceEndState { f, orbits: self.orbits().clone(), time, x: own.clone(), k: k.clone() })
    }
}
