//! Turns reductions into the named fields and histories of a solution.

use super::setup::LineSetup;
use crate::error::Result;
use crate::problem::Observable;
use crate::problem::characteristics::Diagnostic;
use crate::solvers::characteristics::diagnostics::{Reductions, RunLog, WignerGauge};
use crate::solvers::characteristics::integrator::Leg;
use crate::solvers::wigner::{Fields, Hamiltonian, map_field, over_k, wigner_maps};
use crate::solvers::{Axis, Field, Snapshot};
use ndarray::{Array1, Array2, ArrayViewD, aview1};

pub struct Observer<'a> {
    setup: &'a LineSetup<'a>,
    pub x: Axis,
    pub k: Axis,
    /// The potential energy on the points of the reductions' density.
    potential: Array2<f64>,
    pub gauge: WignerGauge<'a>,
}

impl<'a> Observer<'a> {
    pub fn new(setup: &'a LineSetup) -> Result<Self> {
        let (x, k) = (setup.mesh.axis(0), setup.k.axis());
        let mut potential = Array2::zeros((x.points.len().pow(setup.particles() as u32 - 1), x.points.len()));
        for ((x1, x2), value) in potential.indexed_iter_mut() {
            *value = setup.hamiltonian.potential(&[x.points[x1], x.points[x2]][2 - setup.particles()..])?;
        }
        let Hamiltonian { hbar, mass, .. } = setup.hamiltonian;
        let gauge = WignerGauge::new(
            (setup.method, &setup.mesh, &setup.schedule, setup.scheme),
            [(0, setup.k)].repeat(setup.particles()),
            (!setup.hamiltonian.is_free()).then(|| by_particle(&potential).to_owned()),
            [hbar, mass],
            setup.initial.mass,
        );
        Ok(Self { setup, x, k, potential, gauge })
    }

    /// `reduced` is the reference's reduced Wigner function, if it has one.
    pub fn record(&self, leg: &Leg, sums: Reductions, reduced: Option<Array2<f64>>, log: &mut RunLog) {
        let (x, k, hamiltonian) = (&self.x, &self.k, &self.setup.hamiltonian);
        let moment = |f: &Array2<f64>, of: &dyn Fn(f64) -> f64| over_k(f, k, of).dot(&aview1(&x.weights));
        let mass = moment(&sums.projections[0], &|_| 1.0);
        let kinetic: f64 = sums.projections.iter().map(|f| moment(f, &|k| hamiltonian.kinetic_energy(k))).sum();
        let by_x1 = (&sums.density * &self.potential).dot(&aview1(&x.weights));
        let potential = if self.setup.particles() == 2 { by_x1.dot(&aview1(&x.weights)) } else { by_x1[0] };
        let initial_mass = log.history.series.get("mass").map_or(mass, |series| series[0]);
        let mut series = vec![("mass", mass), ("energy", kinetic + potential), ("mass_change", mass - initial_mass)];
        series.extend(sums.asymmetry.map(|value| ("error_symmetry", value)));
        series.extend(sums.operator_mass.map(|value| ("operator_mass", value)));
        log.history.push(leg.end, series);
        log.edges.note(leg.end, &sums.projections, x, k, initial_mass - mass);
        let potential = |x: &[f64]| hamiltonian.potential(x).unwrap_or(f64::NAN);
        self.gauge.read(leg, &sums.projections, by_particle(&sums.density), &potential, &mut log.readings);
        if !leg.output {
            return;
        }

        let mut scalars = vec![(Observable::KSquared.name(), moment(&sums.projections[0], &|k| k * k))];
        let mut fields = marginals(hamiltonian, &sums.projections, x, k);
        if self.setup.particles() == 2 {
            let second = Axis { name: "x2".to_owned(), ..x.clone() };
            let diagonal = sums.density.diag().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            scalars.push(("coincidence", diagonal));
            fields.insert(Observable::PairDensity.into(), map_field(x, &second, sums.density));
        }
        if let Some(errors) = sums.errors {
            scalars.extend([(Observable::ErrorL2.name(), errors.squared.sqrt()), ("error_max", errors.largest)]);
            fields.extend(errors.map.map(|values| (Observable::WignerError.into(), map_field(x, k, values))));
        }
        if let Some(reduced) = reduced {
            let difference = sums.projections.iter().fold(reduced.clone(), |rest, f| rest - f);
            scalars.push((
                "error_reduced",
                (moment(&difference.pow2(), &|_| 1.0) / moment(&reduced.pow2(), &|_| 1.0)).sqrt(),
            ));
        }
        if self.setup.wants(Diagnostic::Junctions) {
            fields.extend(self.junction_errors(&sums.projections[0]));
        }
        fields.values_mut().for_each(|field| self.setup.mesh.close_periods(field));
        scalars.retain(|(_, value)| value.is_finite());
        fields.extend(scalars.into_iter().map(|(name, value)| (name.to_owned(), Field::scalar(value))));
        log.snapshots.push(Snapshot { time: leg.end, fields });
    }

    /// The largest differences over k between the patched spline and the whole one, at each node.
    fn junction_errors(&self, f: &Array2<f64>) -> Fields {
        let (Some(patched), Some(whole)) = (self.setup.mesh.spline(0), self.setup.mesh.whole_spline(0)) else {
            return Fields::new();
        };
        let (mut slopes, mut coefficients) = (vec![0.0_f64; f.nrows()], vec![0.0_f64; f.nrows()]);
        for line in f.columns() {
            let line = line.to_vec();
            let errors = Array1::from(patched.slopes(&line)) - Array1::from(whole.slopes(&line));
            for (i, (slope, coefficient)) in slopes.iter_mut().zip(&mut coefficients).enumerate() {
                // A B-spline coefficient is f - h² s'' / 6, with s'' from the cell on the right.
                let neighbour = if i + 1 < errors.len() { i + 1 } else { i - 1 };
                *slope = slope.max(errors[i].abs());
                *coefficient = coefficient.max((2.0 * errors[i] + errors[neighbour]).abs() / 3.0);
            }
        }
        let field = |(name, values): (&str, Vec<f64>)| (name.to_owned(), Field::line(self.x.clone(), values));
        [("slope_error", slopes), ("coefficient_error", coefficients)].into_iter().map(field).collect()
    }
}

/// The reductions' density, without the single row that one particle has.
fn by_particle(values: &Array2<f64>) -> ArrayViewD<'_, f64> {
    if values.nrows() == 1 { values.row(0).into_dyn() } else { values.view().into_dyn() }
}

/// The first particle's density and current, and the maps of `wigner_maps`.
fn marginals(hamiltonian: &Hamiltonian, projections: &[Array2<f64>], x: &Axis, k: &Axis) -> Fields {
    let line = |of: &dyn Fn(f64) -> f64| Field::line(x.clone(), over_k(&projections[0], k, of).to_vec());
    let mut fields = Fields::from([
        (Observable::Density.into(), line(&|_| 1.0)),
        (Observable::Current.into(), line(&|k| hamiltonian.velocity(k))),
    ]);
    fields.extend(wigner_maps(projections, x, k));
    fields
}
