//! Which symmetries of the cube a case has.

use super::state::SpaceState;
use crate::case::Interval;
use crate::solvers::characteristics::grid::{Rotation, scattered};
use crate::solvers::characteristics::momentum::SpacePotential;
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::characteristics::setup::WignerSetup;
use crate::solvers::wigner::Term;
use std::array::from_fn;
use std::f64::consts::PI;

/// The rotations that keep the grids, the patches, the potential and the initial state.
pub fn symmetry_group(setup: &WignerSetup, potential: &SpacePotential, state: &SpaceState) -> Vec<Rotation> {
    let (Subdomain { mesh, k, .. }, centred) = (&setup.domain, |span: Interval| span.low == -span.high);
    let keeps_axis = |rotation: &Rotation, d: usize| {
        let (from, line) = (rotation.axes[d], mesh.lines[d]);
        let alike = line == mesh.lines[from] && k[d].span == k[from].span && mesh.patches(d) == mesh.patches(from);
        // A periodic line's first node is its own mirror image, but the potential around it is not.
        let mirrors =
            centred(line.span) && centred(k[d].span) && !mesh.periodic && line.cells.is_multiple_of(mesh.patches(d));
        alike && (mirrors || !rotation.flips[d])
    };
    let keeps_nuclei = |rotation: &Rotation| {
        let charge = |at: [f64; 3]| {
            potential.nuclei.iter().filter(|nucleus| nucleus.at == at).map(|nucleus| nucleus.charge).sum::<f64>()
        };
        potential.nuclei.iter().all(|nucleus| charge(rotation.of(nucleus.at)) == charge(nucleus.at))
    };
    let keeps = |rotation: &Rotation| {
        (0..3).all(|d| keeps_axis(rotation, d))
            && keeps_nuclei(rotation)
            && state.is_kept_by(*rotation)
            && potential.smooth.as_ref().is_none_or(|term| keeps_potential(&setup.domain, term, *rotation))
    };
    let wanted = if setup.uses_symmetry() { usize::MAX } else { 1 };
    Rotation::all()
        .enumerate()
        .filter(|(index, rotation)| *index == 0 || keeps(rotation))
        .map(|(_, rotation)| rotation)
        .take(wanted)
        .collect()
}

/// Whether a rotation leaves the potential unchanged. It is tested at points spread evenly over the box, and over all
/// that the operator reaches beyond it.
fn keeps_potential(Subdomain { mesh, k, .. }: &Subdomain, Term { function, .. }: &Term, rotation: Rotation) -> bool {
    (0..8000).all(|n| {
        let point: [f64; 3] = from_fn(|d| {
            let (span, reach) =
                (mesh.lines[d].span, (n % 2) as f64 * PI * k[d].points as f64 / (2.0 * k[d].span.length()));
            span.low - reach + (span.length() + 2.0 * reach) * scattered(n)[d]
        });
        let (here, there) = (function.at(&point), function.at(&rotation.of(point)));
        (here - there).abs() <= 1e-11 * here.abs().max(there.abs())
    })
}
