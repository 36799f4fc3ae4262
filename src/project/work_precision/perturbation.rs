//! How a faint noise in a gas's initial density grows, which a run that merely stays bounded does not show.

use crate::case::{Observable, set};
use crate::error::{Error, Result};
use crate::solvers::Solution;
use crate::verify::reduce::Reduction;
use toml::{Table, Value};

/// Far above round-off, and far below any feature of the flow.
const SIZE: f64 = 1e-7;

/// The case with a noise that has the root mean square `SIZE`, and no relation from cell to cell.
pub fn perturbed(mut table: Table, coordinates: &[&str]) -> Result<Table> {
    let initial = |key: &str| table.get("problem")?.get("initial")?.get(key);
    if initial("kind").and_then(Value::as_str) == Some("manufactured") {
        let cause =
            "`bench` adds noise to a gas's initial state, which a manufactured solution fixes; use \"maxwellian\"";
        return Err(Error::key("problem.initial.kind", cause));
    }
    let density = match initial("density") {
        Some(Value::String(formula)) => formula.clone(),
        Some(number) => number.to_string(),
        // A saved state's.
        None => "density".to_owned(),
    };
    let noise = format!("sqrt(2) * sin(1e6 * ({})^2)", coordinates.join(" + pi * "));
    set(&mut table, "problem.initial.density", format!("({density}) * (1 + {SIZE:e} * {noise})").into())?;
    Ok(table)
}

/// The factor by which the noise has grown at the end.
pub fn growth(plain: &Solution, perturbed: &Solution) -> Option<f64> {
    let (plain, mut change) = (plain.get(Observable::Density)?, perturbed.get(Observable::Density)?.clone());
    change.values -= &plain.values;
    Some(Reduction::L2.of(&change) / (SIZE * Reduction::L2.of(plain)))
}
