//! What walls and inflows do to a gas, as far as the warnings need it.

use crate::case::{GasState, Line};
use crate::solvers::gas::Gas;

/// The points along each axis at which the initial state is sampled.
const SAMPLES: usize = 32;
/// Two states that differ by less are the same.
const SAME: f64 = 1e-12;

#[derive(Debug, Clone, Copy, Default)]
pub struct Drive {
    /// How far the gas as a whole has moved from its initial state. It is 1 if nothing drives the gas, so that the
    /// noise of a gas at rest is not taken for a flow.
    pub shift: f64,
    /// The largest jump between a wall and the gas beside it, as a share of the difference that drives the flow.
    pub slip: f64,
}

/// The largest difference in velocity or temperature, in units of the first state's.
fn jump(from: &GasState, to: &GasState) -> f64 {
    let speeds = (0..3).map(|d| (to.velocity[d] - from.velocity[d]).abs() / from.temperature.sqrt());
    speeds.fold((to.temperature / from.temperature - 1.0).abs(), f64::max)
}

/// The largest difference in density, velocity or temperature, in units of the first state's.
fn apart(from: &GasState, to: &GasState) -> f64 {
    jump(from, to).max((to.density / from.density - 1.0).abs())
}

impl Drive {
    /// The cells are counted with x running fastest.
    pub fn new(gas: &Gas, mesh: &[Line], cells: &[GasState]) -> Self {
        let coarse: Vec<Line> = mesh.iter().map(|&line| Line { cells: SAMPLES, ..line }).collect();
        let Some(Ok(initial)) = gas.problem.has_kinetic_side().then(|| gas.initial_states(&coarse)) else {
            return Self::default();
        };
        let (start, mut largest_jump) = (GasState::mean(&initial), 0.0_f64);
        let mut drive = initial.iter().map(|state| apart(&start, state)).fold(0.0, f64::max);
        for ([axis, end], side, events) in gas.problem.sampled_sides() {
            // A side that varies is judged where and when it is furthest from the initial state.
            let furthest = (events.into_iter().filter_map(|event| Some((event, side.emitted(event)?))))
                .max_by(|a, b| apart(&start, &a.1).total_cmp(&apart(&start, &b.1)));
            let Some(wall) = side.wall() else {
                drive = furthest.map_or(drive, |(_, inflow)| drive.max(apart(&start, &inflow)));
                continue;
            };
            drive = drive.max(start.velocity[axis].abs() / start.temperature.sqrt());
            let Some((event, emitted)) = furthest else { continue };
            let index = |cell: usize| if axis == 0 { cell % mesh[0].cells } else { cell / mesh[0].cells };
            let beside = (0..cells.len()).filter(|&cell| index(cell) == end * (mesh[axis].cells - 1));
            let sum: f64 = beside.map(|cell| jump(&cells[cell], &emitted)).sum();
            largest_jump =
                largest_jump.max(wall.accommodation(event) * sum * (mesh[axis].cells as f64 / cells.len() as f64));
            drive = drive.max(jump(&start, &emitted));
        }
        if drive < SAME && gas.sources.is_empty() {
            return Self { shift: 1.0, slip: 0.0 };
        }
        let drive = cells.iter().map(|state| apart(&start, state)).fold(drive.max(SAME), f64::max);
        Self { shift: apart(&start, &GasState::mean(cells)), slip: largest_jump / drive }
    }
}
