//! The warnings that only three dimensions have.

use super::setup::InSpace;
use crate::case::COORDINATES;
use crate::solvers::Warning;
use crate::solvers::characteristics::momentum::PointCharge;
use crate::solvers::resolution::Resolution;
use crate::solvers::wigner::PhaseSpace;
use std::f64::consts::PI;

impl InSpace<'_> {
    /// Warns if the pseudo-spectral method samples the potential of a nucleus that lies in the box.
    pub fn pole_warning(&self) -> Option<Warning> {
        let inside = |nucleus: &PointCharge| {
            self.setup
                .domain
                .mesh
                .lines
                .iter()
                .zip(nucleus.at)
                .all(|(line, at)| (line.span.low..=line.span.high).contains(&at))
        };
        let text = "samples of the potential are badly wrong near a nucleus; set `method.momentum.kind` to \"truncated-kernel\"";
        (!self.potential.truncated && self.setup.schedule.steps > 0 && self.potential.nuclei.iter().any(inside))
            .then(|| Warning::new(text))
    }

    /// Warns if a false image of a nucleus lies in the box. The phase exp(-2i x k) repeats in x with the period pi /
    /// dk.
    pub fn image_warning(&self) -> Option<Warning> {
        let image = |(nucleus, d): (&PointCharge, usize)| {
            let (span, period) =
                (self.setup.domain.mesh.lines[d].span, PI * self.side as f64 / self.k_spans[d].length());
            let at = [nucleus.at[d] + period, nucleus.at[d] - period]
                .into_iter()
                .find(|at| (span.low..=span.high).contains(at))?;
            let text = format!(
                "the k grid sees an image of a nucleus at {} = {at:.3}, inside the box; use more `method.momentum.points`",
                COORDINATES[d]
            );
            Some(Warning::of(Resolution::Wavenumbers, text))
        };
        self.potential
            .nuclei
            .iter()
            .filter(|_| self.potential.truncated)
            .flat_map(|nucleus| (0..3).map(move |d| (nucleus, d)))
            .find_map(image)
    }

    /// Warns if the reference lacks some of this run's points. The errors of the whole f need them, but fields can be
    /// compared without them, so the run goes on.
    pub fn reference_warning(&self, reference: &dyn PhaseSpace) -> Option<Warning> {
        let text = "the `reference` does not hold all of this run's x and k points at its end time, \
                    so there is no `error_l2` or `error_max`";
        self.cubes_of(reference, self.setup.schedule.end()).is_none().then(|| Warning::new(text))
    }
}
