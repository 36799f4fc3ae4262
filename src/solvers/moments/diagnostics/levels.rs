//! The size of the last Hermite coefficients, which shows whether the series has converged.

use crate::case::GasState;
use crate::numerics::simd::Lanes;
use crate::solvers::diagnostics::finite;
use crate::solvers::moments::layout::Slot;
use crate::solvers::moments::stepper::MomentStepper;
use serde::{Deserialize, Serialize};

/// Every eighth cell is read, but no fewer than this many.
const LEAST_CELLS: usize = 32;

/// The mean size over the mesh of the coefficients of one total order, in the orthonormal basis and relative to the
/// Maxwellian's coefficient.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Level {
    pub size: f64,
    /// The size of their gradient times the thermal speed: the rate at which they feed the next order.
    pub slope: f64,
}

impl Level {
    pub fn new<V: Lanes>(stepper: &MomentStepper<V>, order: usize) -> Self {
        let (scheme, layout) = (stepper.scheme, stepper.layout);
        let root_factorial = |n: &usize| (1..=*n).map(|i| i as f64).product::<f64>().sqrt();
        let all = scheme.basis.indices().iter().enumerate().filter(|(_, alpha)| alpha.iter().sum::<usize>() == order);
        let terms: Vec<(usize, f64)> =
            all.map(|(at, alpha)| (at, alpha.iter().map(root_factorial).product())).collect();
        let unit = |gas: GasState| (gas.density * gas.temperature.sqrt().powi(order as i32)).recip();
        let value =
            |slot: Slot, unit: f64, &(at, norm): &(usize, f64)| stepper.state.coefficient(slot, at) * unit * norm;

        let cells = layout.cells[0] * layout.cells[1];
        let samples = (cells / 8).max(LEAST_CELLS).min(cells);
        let mut sums = Self::default();
        // The golden ratio spreads the samples evenly, and in step with no wave.
        for cell in (0..samples).map(|n| ((n as f64 * 0.618_033_988_749_895).fract() * cells as f64) as usize) {
            let (column, row) = (cell % layout.cells[0], cell / layout.cells[0]);
            let here = layout.slot(column, row);
            let (gas, mut square) = (stepper.gas(here), 0.0);
            let own = unit(gas);
            let [right, up] = [(0, column), (1, row)].map(|(axis, index)| layout.inside(axis, index as isize + 1));
            for (line, there) in scheme.mesh.iter().zip([layout.slot(right, row), layout.slot(column, up)]) {
                let next = stepper.gas(there);
                let other = unit(next);
                // In standard form the orders 1 and 2 lack the velocity and the temperature, which the centre holds.
                let centre = match order {
                    1 => (0..3).map(|d| (next.velocity[d] - gas.velocity[d]).powi(2)).sum::<f64>() / gas.temperature,
                    2 => (next.temperature / gas.temperature - 1.0).powi(2) / 2.0,
                    _ => 0.0,
                };
                let changes = terms.iter().map(|term| (value(there, other, term) - value(here, own, term)).powi(2));
                square += (centre + changes.sum::<f64>()) / line.dx().powi(2);
            }
            sums.size += terms.iter().map(|term| value(here, own, term).powi(2)).sum::<f64>().sqrt();
            sums.slope += (square * gas.temperature).sqrt();
        }
        Self { size: finite(sums.size / samples as f64), slope: finite(sums.slope / samples as f64) }
    }

    /// The frequency k sqrt(theta) of the waves in these coefficients.
    pub fn frequency(self) -> f64 {
        self.slope / (self.size + f64::MIN_POSITIVE.sqrt())
    }
}
