//! The memory and time that a run on a line will take.

use super::parts::TILE;
use super::setup::OnLine;
use crate::case::method::characteristics::{Advection, Diagnostic, Storage};
use crate::numerics::simd::LANES;
use crate::solvers::Snapshots;
use crate::solvers::characteristics::integrator::{LPC1, TimeScheme};
use crate::solvers::characteristics::model::RankCost;
use crate::solvers::characteristics::momentum::LineOperator;

// Seconds for each point on one Zen 5 core, from the benchmarks.
const SPLINE_SWEEP: f64 = 0.6e-9;
const FOURIER_SWEEP: f64 = 1.1e-9;
const GATHER_AND_SCATTER: f64 = 2.5e-9;
const MULTIPLY_ADD: f64 = 0.024e-9;
const LOOK: f64 = 2e-9;

pub fn cost_on_line(model: &OnLine) -> RankCost {
    let sizes = Sizes::new(model);
    let vectors = sizes.stored / sizes.plane / LANES as f64;
    RankCost { bytes: sizes.bytes(model), seconds: sizes.seconds(model), vectors, first_wavenumber: 0 }
}

/// The number of classes of modes along each axis, if every kick of the integrator can use them.
fn classes(OnLine { setup, hamiltonian, .. }: &OnLine) -> Option<usize> {
    LineOperator::square_of(&setup.domain, hamiltonian)
        .filter(|_| setup.scheme.is_linear())
        .map(|elements| elements.count)
}

/// The sizes of one rank's share of the grid.
struct Sizes {
    nodes: f64,
    wavenumbers: f64,
    modes: f64,
    /// The number of x points of all particles together.
    plane: f64,
    /// The count of numbers in which f is stored, over all its parts.
    stored: f64,
}

impl Sizes {
    fn new(model: &OnLine) -> Self {
        let setup = &model.setup;
        let (nodes, wavenumbers) = (setup.domain.partition.nodes(0).len() as f64, model.k().points as f64);
        let padded = model.k().points.next_multiple_of(LANES) as f64;
        let matrix = match model.particles() {
            1 => padded,
            _ if model.exchanges() && !model.streams() => {
                let whole = (model.k().points / LANES * LANES) as f64;
                whole * (whole + LANES as f64) / 2.0 + (wavenumbers - whole) * padded
            }
            _ => wavenumbers * padded,
        };
        let plane = setup.domain.partition.points();
        Self { nodes, wavenumbers, modes: model.k().modes as f64, plane, stored: plane * matrix }
    }

    fn bytes(&self, model: &OnLine) -> f64 {
        let setup = &model.setup;
        let Self { nodes, wavenumbers, modes, plane, stored } = *self;
        let (segments, two) = (&setup.schedule.segments, model.particles() == 2);
        let (map, outputs) = (nodes * wavenumbers, segments.iter().filter(|segment| segment.output).count() as f64);
        let (drifts, evaluations) = setup.scheme.cost();
        let rates = setup.rates();
        let arrays = (1
            + usize::from(setup.source.is_some())
            + rates.max(usize::from(setup.wants(Diagnostic::OperatorMass)))) as f64;

        let (state, looking) = if model.streams() {
            let side = wavenumbers.min(TILE as f64);
            (stored.min(2.0 * plane * side * side), plane * side + segments.len() as f64 * (plane + 2.0 * map))
        } else if two {
            (arrays * stored, plane * wavenumbers)
        } else {
            (arrays * stored, 2.0 * map)
        };
        // The leading rank holds the results for the whole mesh.
        let (line, joining) = (setup.domain.mesh.nodes(0) as f64, f64::from(setup.domain.partition.is_shared()));
        let snapshot = line * if two { 3.0 * wavenumbers + line } else { wavenumbers };
        let snapshots = joining * snapshot + Snapshots::planned_bytes(outputs as usize, 8.0 * snapshot) / 8.0;
        let drift_tables = if setup.method.advection == Advection::Fourier { drifts.min(3) as f64 * map } else { 0.0 };
        let operator_tables = match (setup.free, LineOperator::uses_transforms(&setup.domain)) {
            (true, _) => 0.0,
            (_, true) => map * (0.5 + if rates > 0 { 1.0 } else { evaluations.min(2) as f64 }),
            _ if two => 8.0 * nodes * modes + 2.0 * modes * wavenumbers,
            _ => nodes * modes + 2.0 * modes * wavenumbers,
        };
        let scratch = if two && !setup.free {
            let operator = match classes(model) {
                Some(_) => (LANES as f64 + 2.0) * wavenumbers * wavenumbers,
                None => 2.0 * wavenumbers * (wavenumbers + modes) + 10.0 * modes * modes,
            };
            let planes = rates.min(2).max(usize::from(setup.method.advection != Advection::Fourier));
            (planes * LANES) as f64 * plane + operator
        } else {
            0.0
        };
        let (state, widened) = match setup.method.storage {
            Storage::F64 => (state, 0.0),
            // Each thread widens a plane for the drift, and a strip with its mirror image for the operator.
            Storage::F32 => {
                let strips = if two && !setup.free { 1.0 + f64::from(model.exchanges()) } else { 0.0 };
                (state / 2.0, LANES as f64 * plane + strips * stored / nodes)
            }
        };
        8.0 * (state
            + looking
            + snapshots
            + drift_tables
            + operator_tables
            + rayon::current_num_threads() as f64 * (scratch + widened))
    }

    fn seconds(&self, model: &OnLine) -> f64 {
        let setup = &model.setup;
        let Self { wavenumbers, modes, stored, .. } = *self;
        let exact = setup.method.advection == Advection::Fourier;
        let drift = model.particles() as f64 * if exact { FOURIER_SWEEP } else { SPLINE_SWEEP };
        let share = classes(model).map_or(1.0, |count| 2.0 / count as f64);
        let evaluation = match model.particles() {
            _ if LineOperator::uses_transforms(&setup.domain) => FOURIER_SWEEP,
            1 => GATHER_AND_SCATTER + 2.0 * modes * MULTIPLY_ADD,
            _ => GATHER_AND_SCATTER + share * 2.0 * modes * (1.0 + 2.0 * modes / wavenumbers) * MULTIPLY_ADD,
        };
        let evaluation = evaluation + setup.source.as_ref().map_or(0.0, |source| source.seconds());
        let step = |scheme: TimeScheme| {
            let (drifts, evaluations) = scheme.cost();
            let merged = exact && matches!(scheme, TimeScheme::Composition(_)) && drifts > 1;
            (drifts - usize::from(merged)) as f64 * drift + evaluations as f64 * evaluation
        };
        let start = match setup.scheme {
            TimeScheme::Adams(adams) if setup.schedule.steps > 0 => {
                (adams.predictor.len() - 1) * adams.substeps(setup.schedule.steps)
            }
            _ => 0,
        };
        let stepping = setup.schedule.steps as f64 * step(setup.scheme) + start as f64 * step(TimeScheme::Adams(LPC1));
        stored * stepping
            + setup.domain.points() / setup.domain.partition.communicator.size() as f64
                * setup.schedule.segments.len() as f64
                * LOOK
    }
}
