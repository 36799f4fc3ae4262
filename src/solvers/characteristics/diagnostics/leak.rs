//! Mass that a run has lost or gained.

use crate::solvers::resolution::Resolution;
use crate::solvers::{History, Warning};

/// The share of the mass that may be missing from the box without a warning.
const NEGLIGIBLE: f64 = 1e-3;

/// For a method that is open in k too, so that lost mass may have gone either way.
pub fn leak_warning(history: &History, periodic: bool) -> Option<Warning> {
    let keys = if periodic { "`problem.k`" } else { "`problem.k` or `problem.x`" };
    let loss = 100.0 * largest_mass_change(history, -1.0)?;
    let text = format!("{loss:.2}% of the mass has left the grid, and cannot come back; widen {keys}");
    Some(Warning::of(Resolution::WavenumberBox, text))
}

/// The largest relative change of the mass with the given sign, unless it is negligible.
pub fn largest_mass_change(history: &History, sign: f64) -> Option<f64> {
    let masses = &history.series["mass"];
    let change = masses.iter().fold(0.0, |most: f64, now| most.max(sign * (now / masses[0] - 1.0)));
    (masses[0] > NEGLIGIBLE && change > NEGLIGIBLE).then_some(change)
}
