//! The results that only a line has.

use super::setup::OnLine;
use crate::case::Observable;
use crate::case::method::characteristics::Diagnostic;
use crate::solvers::characteristics::diagnostics::Reductions;
use crate::solvers::wigner::{Fields, map_field, named_fields, wigner_maps};
use crate::solvers::{Axis, Field};
use ndarray::{Array1, Array2, ArrayD, aview1};

impl OnLine<'_> {
    pub fn kinetic_energy(&self, sums: &Reductions) -> f64 {
        let axes = self.setup.domain.axes();
        sums.projections.iter().map(|f| axes.moment(0, f, &|k| self.hamiltonian.kinetic_energy(k))).sum()
    }

    pub fn potential_energy(&self, sums: &Reductions, potential: &ArrayD<f64>) -> f64 {
        let weights = aview1(&self.setup.domain.axes().x[0].weights);
        let potential = potential.to_shape(sums.density.dim()).expect("both have a value at each x point");
        let by_x1 = (&sums.density * &potential).dot(&weights);
        if self.particles() == 2 { by_x1.dot(&weights) } else { by_x1[0] }
    }

    pub fn outputs(&self, sums: &Reductions) -> Fields {
        let axes = self.setup.domain.axes();
        let (x, k) = (&axes.x[0], &axes.k[0]);
        let mut fields = wigner_maps(&sums.projections, x, k);
        let mut scalars = vec![(Observable::KSquared.name(), axes.moment(0, &sums.projections[0], &|k| k * k))];
        if self.particles() == 2 {
            let second = Axis { name: "x2".to_owned(), ..x.clone() };
            let diagonal = sums.density.diag().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            scalars.push(("coincidence", diagonal));
            fields
                .extend(named_fields([(Observable::PairDensity.name(), map_field(x, &second, sums.density.clone()))]));
        }
        let difference = sums.errors.as_ref().and_then(|errors| errors.map.clone());
        fields.extend(named_fields(difference.map(|values| (Observable::WignerError.name(), map_field(x, k, values)))));
        if self.setup.wants(Diagnostic::Junctions) {
            fields.extend(self.junction_errors(&sums.projections[0]));
        }
        fields.extend(named_fields(scalars.into_iter().map(|(name, value)| (name, Field::scalar(value)))));
        fields
    }

    /// The largest differences over k between the patched spline and the whole one, at each node.
    fn junction_errors(&self, f: &Array2<f64>) -> Fields {
        let (mesh, x) = (&self.setup.domain.mesh, &self.setup.domain.axes().x[0]);
        let (Some(patched), Some(whole)) = (mesh.spline(0), mesh.whole_spline(0)) else {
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
        named_fields([
            ("slope_error", Field::line(x.clone(), slopes)),
            ("coefficient_error", Field::line(x.clone(), coefficients)),
        ])
    }
}
