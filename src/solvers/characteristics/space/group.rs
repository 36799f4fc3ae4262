//! Which symmetries of the cube a case has.

use super::setup::SpaceSetup;
use crate::problem::Interval;
use crate::problem::characteristics::Diagnostic;
use crate::solvers::characteristics::grid::{Rotation, scattered};
use crate::solvers::wigner::Term;
use std::array::from_fn;
use std::f64::consts::PI;

impl SpaceSetup<'_> {
    /// The rotations that keep the grids, the patches, the potential and the initial state.
    pub(super) fn group(&self) -> Vec<Rotation> {
        let (mesh, centred) = (&self.mesh, |span: Interval| span.low == -span.high);
        let keeps_axis = |rotation: &Rotation, d: usize| {
            let (from, line) = (rotation.axes[d], mesh.lines[d]);
            let alike = line == mesh.lines[from]
                && self.k_spans[d] == self.k_spans[from]
                && mesh.patches(d) == mesh.patches(from);
            // A periodic line's first node is its own mirror image, but the potential around it is not.
            let mirrors = centred(line.span)
                && centred(self.k_spans[d])
                && !mesh.periodic
                && line.cells.is_multiple_of(mesh.patches(d));
            alike && (mirrors || !rotation.flips[d])
        };
        let keeps_nuclei = |rotation: &Rotation| {
            let charge = |at: [f64; 3]| {
                self.nuclei.iter().filter(|nucleus| nucleus.at == at).map(|nucleus| nucleus.charge).sum::<f64>()
            };
            self.nuclei.iter().all(|nucleus| charge(rotation.of(nucleus.at)) == charge(nucleus.at))
        };
        let keeps = |rotation: &Rotation| {
            (0..3).all(|d| keeps_axis(rotation, d))
                && keeps_nuclei(rotation)
                && self.state.is_kept_by(*rotation)
                && self.keeps_potential(*rotation)
        };
        // Ranks would have to trade whole blocks to use a symmetry.
        let unused = self.method.diagnostics.contains(&Diagnostic::Symmetry) || self.partition.is_shared();
        let wanted = if unused { 1 } else { usize::MAX };
        Rotation::all()
            .enumerate()
            .filter(|(index, rotation)| *index == 0 || keeps(rotation))
            .map(|(_, rotation)| rotation)
            .take(wanted)
            .collect()
    }

    /// Judged at points spread evenly over the box, and over all that the operator reaches beyond it.
    fn keeps_potential(&self, rotation: Rotation) -> bool {
        let Some(Term { function, .. }) = &self.potential else { return true };
        (0..8000).all(|n| {
            let point: [f64; 3] = from_fn(|d| {
                let (span, reach) = (
                    self.mesh.lines[d].span,
                    (n % 2) as f64 * PI * self.side as f64 / (2.0 * self.k_spans[d].length()),
                );
                span.low - reach + (span.length() + 2.0 * reach) * scattered(n)[d]
            });
            let (here, there) = (function.at(&point), function.at(&rotation.of(point)));
            (here - there).abs() <= 1e-11 * here.abs().max(there.abs())
        })
    }
}
