//! Manufactured solutions in every solver, and wave functions as initial states.

mod commands;
mod gas;
mod refusals;
mod wave_functions;
mod wigner;

use crate::common::example;
use phasecheck::Case;

/// An example with changes, which are lines of the form `key = value`.
fn changed(name: &str, changes: &[&str]) -> Case {
    let change =
        |case: Case, line: &str| line.split_once('=').map(|(key, value)| case.with(key, value).unwrap()).unwrap();
    changes.iter().flat_map(|text| text.lines()).fold(Case::parse(&example(name)).unwrap(), change)
}

fn gas(changes: &[&str]) -> Case {
    changed("manufactured/gas", changes)
}

/// The gas with this boundary at both ends.
fn between(sides: &str, changes: &[&str]) -> Case {
    Case::parse(&gas(changes).to_string().replace("\"periodic\"", &format!("{{ x = {sides} }}"))).unwrap()
}

fn wigner(changes: &[&str]) -> Case {
    changed("manufactured/wigner", changes)
}

/// The L1 errors of these fields against the case's reference.
fn errors(case: &Case, fields: &[&str]) -> Vec<f64> {
    let (solution, reference) = (case.solve().unwrap(), case.reference().unwrap());
    let error = |name: &&str| reference.error(name, &solution.axes(name).unwrap(), &solution.field(name).unwrap());
    fields.iter().map(|name| error(name).unwrap().l1).collect()
}

/// That each field's error falls at an order within these bounds when `key` goes from one value to one twice as fine.
#[track_caller]
fn assert_orders(case: &Case, key: &str, values: [&str; 2], fields: &[&str], [low, high]: [f64; 2]) {
    let [coarse, fine] = values.map(|value| errors(&case.with(key, value).unwrap(), fields));
    let orders: Vec<f64> = coarse.iter().zip(&fine).map(|(coarse, fine)| (coarse / fine).log2()).collect();
    assert!(
        orders.iter().all(|order| (low..=high).contains(order)),
        "{fields:?}: orders {orders:.2?} at {fine:?} in\n{case}"
    );
}

/// That the case is refused as bad input, with these words.
#[track_caller]
fn assert_refused(case: &Case, words: &[&str]) {
    let error = case.solve().err().unwrap_or_else(|| panic!("accepted:\n{case}"));
    assert!(
        error.exit_status() == 2 && words.iter().all(|word| error.to_string().contains(word)),
        "{words:?}: {error}"
    );
}
