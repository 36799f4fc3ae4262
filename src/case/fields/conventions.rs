//! Columns that hold one of our quantities with another sign or in another unit.

use super::quantity::Quantity;
use crate::case::{Observable, Problem};
use crate::formats::columns::names::key;
use crate::formats::columns::{DataTable, Datatype};
use std::borrow::Cow;

/// Converts a table to phasecheck's conventions. A column `-u` is negated, and a Wigner function W of the momentum `p`
/// becomes f(x, k) = hbar W(x, hbar k).
pub fn converted<'a>(table: &'a DataTable, problem: &Problem) -> Cow<'a, DataTable> {
    let mut table = Cow::Borrowed(table);
    let scale = |table: &mut Cow<DataTable>, c: usize, factor: f64| {
        table.to_mut().columns[c].values.iter_mut().for_each(|value| *value *= factor);
    };
    for c in 0..table.columns.len() {
        if let Some(name) =
            table.columns[c].name.trim().strip_prefix(['-', '−', '–']).map(|name| name.trim().to_owned())
        {
            scale(&mut table, c, -1.0);
            table.to_mut().remarks.push(format!("the column `-{name}` is negated to give `{name}`"));
            table.to_mut().columns[c].name = name;
        }
    }
    let named = |names: &[&str]| {
        let is_named = |c: &usize| names.contains(&key(&table.columns[*c].name).as_str());
        (0..table.columns.len()).filter(is_named).find(|&c| table.columns[c].content == Datatype::Numbers)
    };
    let has_map = named(&["f", "w", "fw", "wigner", "wigner_function"]).is_some() && named(&["k"]).is_none();
    if let Some(momentum) = named(&["p", "px", "p_x", "momentum"]).filter(|_| has_map && problem.quantum().is_some()) {
        let hbar = if problem.hbar() > 0.0 { problem.hbar() } else { 1.0 };
        let name = std::mem::replace(&mut table.to_mut().columns[momentum].name, "k".to_owned());
        table
            .to_mut()
            .remarks
            .push(format!("`{name}` is the momentum, so k = {name} / {hbar} and f(x, k) = {hbar} W(x, {name})"));
        scale(&mut table, momentum, 1.0 / hbar);
        let wigner = Quantity::Field(Observable::Wigner.into());
        let maps: Vec<usize> =
            (0..table.columns.len()).filter(|&c| Quantity::of(&table.columns[c], &table, problem) == wigner).collect();
        maps.into_iter().for_each(|c| scale(&mut table, c, hbar));
    }
    table
}
