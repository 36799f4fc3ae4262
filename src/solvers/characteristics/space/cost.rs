//! The memory, time and traffic of a run in three dimensions.

use super::setup::SpaceSetup;
use crate::numerics::simd::LANES;
use crate::problem::characteristics::{Diagnostic, Storage};
use crate::solvers::characteristics::advection::Index;
use crate::solvers::characteristics::grid::{Orbits, bytes_per_vector};
use crate::solvers::characteristics::momentum::Coulomb;
use crate::solvers::{Plan, RankPlan};

// Seconds for each point on one Zen 5 core.
const GATHER_AND_SCATTER: f64 = 5e-9;
const PSEUDO_SPECTRAL: f64 = 15e-9;
const DRIFT: f64 = 3e-9;
const SAMPLE: f64 = 10e-9;

impl SpaceSetup<'_> {
    pub fn plan(&self) -> RankPlan {
        let (group, cube) = (self.group(), (self.side as f64).powi(3));
        let (mesh, orbits) = (self.partition.points(), Orbits::count(&group, self.nodes()));
        let planes = (Orbits::count(&group, [self.side - 1; 3]) / LANES as f64).ceil();
        let ((drifts, evaluations), steps) = (self.scheme.cost(), self.schedule.steps as f64);
        let rates = if steps == 0.0 { 0 } else { self.scheme.rates() };
        let arrays = 1 + rates + usize::from(self.method.diagnostics.contains(&Diagnostic::Drift));
        let state = (arrays * bytes_per_vector(self.method.storage)) as f64 * mesh * planes;
        let copies =
            rates.min(2) + usize::from(self.method.storage == Storage::F32) + usize::from(self.partition.is_shared());
        let scratch =
            rayon::current_num_threads() as f64 * ((copies * LANES) as f64 * mesh + 13.0 * cube) + 16.0 * cube;
        let shifts = if steps == 0.0 { 0.0 } else { 250.0 * planes * self.scheme.rates().max(1) as f64 };
        let looking = 4.0 * self.points() / cube + orbits * (3.0 * self.side as f64 + 20.0);
        let bytes = state + 8.0 * (scratch + shifts + looking);

        let sampled = self.potential.is_some() || !self.truncated;
        let convolved = if self.truncated { self.nuclei.len() } else { 0 };
        let evaluation = convolved as f64 * Coulomb::seconds(self.side)
            + cube * (GATHER_AND_SCATTER + f64::from(sampled) * PSEUDO_SPECTRAL);
        let step = (drifts * LANES) as f64 * mesh * planes * DRIFT + evaluations as f64 * orbits * evaluation;
        let once = orbits * (self.state.samples(self.k_spans) + cube * self.schedule.legs.len() as f64) * SAMPLE;
        let plan = Plan { bytes, seconds: steps * step + once, parallel: self.parallel() };

        // Without symmetry, the wavenumbers of a vector differ along the last axis.
        let sent = |d: usize| {
            let (by, k) = (if d == 2 { Index::Column } else { Index::Row }, self.k_axis(d).points);
            self.coordinate(d, by, k.into_iter().skip(1)).traffic(self.scheme, self.schedule.dt())
        };
        self.partition.rank_plan(plan, planes, sent)
    }
}
