//! The memory and time of a run in three dimensions.

use super::setup::InSpace;
use crate::case::method::characteristics::{Diagnostic, Storage};
use crate::numerics::simd::LANES;
use crate::solvers::characteristics::grid::{Orbits, bytes_per_vector};
use crate::solvers::characteristics::model::RankCost;
use crate::solvers::characteristics::momentum::Coulomb;

// Seconds for each point on one Zen 5 core.
const GATHER_AND_SCATTER: f64 = 3.5e-9;
const PSEUDO_SPECTRAL: f64 = 15e-9;
const DRIFT: f64 = 2.5e-9;
const SAMPLE: f64 = 10e-9;

pub fn cost_in_space(model: &InSpace) -> RankCost {
    let InSpace { setup, potential, .. } = model;
    let (group, cube) = (model.group(), (model.side as f64).powi(3));
    let (mesh, orbits) = (setup.domain.partition.points(), Orbits::count(&group, model.nodes()));
    let planes = (Orbits::count(&group, [model.side - 1; 3]) / LANES as f64).ceil();
    let ((drifts, evaluations), steps) = (setup.scheme.cost(), setup.schedule.steps as f64);
    let rates = setup.rates();
    let arrays = 1 + rates + usize::from(setup.wants(Diagnostic::Drift));
    let state = (arrays * bytes_per_vector(setup.method.storage)) as f64 * mesh * planes;
    let copies = rates.min(2)
        + usize::from(setup.method.storage == Storage::F32)
        + usize::from(setup.domain.partition.is_shared());
    let scratch = rayon::current_num_threads() as f64 * ((copies * LANES) as f64 * mesh + 13.0 * cube) + 16.0 * cube;
    let shifts = if steps == 0.0 { 0.0 } else { 250.0 * planes * setup.scheme.rates().max(1) as f64 };
    let looking = 4.0 * setup.domain.points() / cube + orbits * (3.0 * model.side as f64 + 20.0);
    let block = (1 + Orbits::block(orbits as usize).iter().product::<usize>())
        * group.len()
        * bytes_per_vector(setup.method.storage);
    let bytes = state + (rayon::current_num_threads() * block) as f64 * planes + 8.0 * (scratch + shifts + looking);

    let sampled = potential.smooth.is_some() || !potential.truncated;
    let convolved = if potential.truncated { potential.nuclei.len() } else { 0 };
    let evaluation = convolved as f64 * Coulomb::seconds(model.side, setup.method.storage)
        + cube * (GATHER_AND_SCATTER + f64::from(sampled) * PSEUDO_SPECTRAL);
    let step = (drifts * LANES) as f64 * mesh * planes * DRIFT + evaluations as f64 * orbits * evaluation;
    let once = orbits * (model.state.samples(model.k_spans) + cube * setup.schedule.segments.len() as f64) * SAMPLE;
    RankCost { bytes, seconds: steps * step + once, vectors: planes, first_wavenumber: 1 }
}
