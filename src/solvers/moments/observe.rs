//! Fields and conserved totals from the moments.

use super::layout::Slot;
use super::source::Ledger;
use super::stepper::MomentStepper;
use crate::error::Error;
use crate::numerics::simd::Lanes;
use crate::problem::GasState;
use crate::solvers::gas::{self, Observed};
use crate::solvers::{History, Snapshot};

impl<V: Lanes> MomentStepper<'_, V> {
    pub fn gas(&self, slot: Slot) -> GasState {
        let centre = self.state.centre(slot);
        GasState { density: self.state.coefficient(slot, 0), velocity: centre.u, temperature: centre.theta }
    }

    pub fn snapshot(&self, time: f64) -> Snapshot {
        let (basis, dimension) = (&self.scheme.basis, self.scheme.basis.dimension());
        // nrxx (3.13): q_j = 2 f_(3 e_j) + sum over d of f_(e_j + 2 e_d).
        let terms = [0, 1, 2].map(|j| {
            let index = |d: usize| [0, 1, 2].map(|axis| usize::from(axis == j) + 2 * usize::from(axis == d));
            [j, j, 0, 1, 2].into_iter().filter_map(|d| basis.find(index(d))).collect::<Vec<usize>>()
        });
        let observe = |slot: Slot| Observed {
            state: self.gas(slot),
            heat_flux: terms
                .each_ref()
                .map(|terms| terms.iter().fold(0.0, |q, &i| q + self.state.coefficient(slot, i))),
        };
        gas::snapshot(time, &self.scheme.mesh, [dimension; 2], &self.layout.slots().map(observe).collect::<Vec<_>>())
    }

    /// Adds the totals, and with a potential the balances of wigner-moments Theorem 3.1.
    pub fn record(&self, time: f64, history: &mut History) {
        let mesh = &self.scheme.mesh;
        let mut row = gas::totals(mesh, self.scheme.basis.dimension(), self.layout.slots().map(|slot| self.gas(slot)));
        if !self.ledgers.is_empty() {
            let total = |entry: fn(&Ledger<V>) -> V| {
                self.layout.slots().map(|slot| entry(&self.ledgers[slot.block]).lanes()[slot.lane]).sum::<f64>()
                    * mesh[0].dx()
            };
            let [(energy, first_energy), (momentum, first_momentum)] =
                [row[1], row[2]].map(|(name, now)| (now, history.series.get(name).map_or(now, |series| series[0])));
            row.extend([
                ("momentum_balance", momentum - first_momentum - total(|ledger| ledger.impulse)),
                ("energy_drift", (energy - first_energy - total(|ledger| ledger.work)) / first_energy),
                ("energy_balance", (energy - first_energy - total(|ledger| ledger.exact_work)) / first_energy),
            ]);
        }
        history.push(time, row);
    }

    /// The error that names the first unphysical cell, or failing that the hottest.
    pub fn divergence(&self, step: usize, time: f64) -> Error {
        let badness = |slot: Slot| match self.gas(slot) {
            gas if gas.density > 0.0 && gas.temperature > 0.0 && self.state.numbers(slot).all(f64::is_finite) => {
                gas.temperature
            }
            _ => f64::INFINITY,
        };
        let worst = self.layout.slots().enumerate().min_by(|a, b| badness(b.1).total_cmp(&badness(a.1)));
        let (cell, slot) = worst.unwrap_or((0, self.layout.slot(0, 0)));
        gas::unphysical(step, time, &gas::centre(&self.scheme.mesh, cell), &self.gas(slot))
    }
}
