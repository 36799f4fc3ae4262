//! The steady iteration: its reference, its pace, its estimate of the error and its warnings.

use super::{GRID, MIXED, MOMENTS, case, mean, solved, table};
use crate::common::{distance, field};
use phasecheck::internals::{self, Run};

const COUETTE: &str =
    "problem.boundary.x_low.velocity = [0, -0.5e-4, 0]\nproblem.boundary.x_high.velocity = [0, 0.5e-4, 0]";

/// The largest distance of the automatic reference from these values, with its own estimate of its error.
fn from_reference(changes: &[&str], name: &str, points: &[f64], values: &[f64]) -> f64 {
    let reference = phasecheck::Case::parse(&table(changes).to_string()).unwrap().reference().unwrap();
    reference.error(name, &[points], values).unwrap().max
}

#[test]
fn the_automatic_reference_has_jiang_and_luos_couette_flow() {
    let velocities = [0.0, 0.094_255_10, 0.282_808_47, 0.480_005_87].map(|u| 1e-4 * u);
    let changes = [COUETTE, MOMENTS, "problem.knudsen = '0.03 / sqrt(2)'"];
    assert!(from_reference(&changes, "velocity_y", &[0.5, 0.6, 0.8, 1.0], &velocities) < 1e-6 * 1e-4);
}

#[test]
fn the_iterations_do_not_grow_towards_the_continuum() {
    for knudsen in [1e-1, 1e-2, 1e-3, 1e-4, 1e-5] {
        for more in ["", "problem.boundary.x_low.accommodation = 0.3\nproblem.collision = 'es-bgk'"] {
            let solution = solved(&[
                COUETTE,
                GRID,
                more,
                &format!("problem.knudsen = {knudsen}\nproblem.boundary.x_low.temperature = 1.2"),
            ]);
            assert!(solution.steps <= 30, "{} iterations at Kn = {knudsen}", solution.steps);
        }
    }
}

/// A step's change is 1e-4 of the error here, and the answer is Navier and Stokes's with a slip of 1e-4.
#[test]
fn a_dense_gas_reaches_its_parabola_within_the_stated_error() {
    let solution = solved(&[
        GRID,
        "problem = { knudsen = 1e-4, acceleration = [0, 1e-8, 0] }\nmethod = { cells = [1000], velocities = 96, grading = 2.5 }",
    ]);
    let exact = 1e-4 * (1.0 / 12.0 + 1.016_191 * 1e-4 / 2.0_f64.sqrt());
    let found = solution.history.series["momentum_y"][1];
    assert!((found / exact - 1.0).abs() < 1e-5, "{found} against {exact}");
    assert!(
        solution.numbers["steady_error"] < 1e-10 && solution.numbers["residual"] <= solution.numbers["steady_error"]
    );
}

#[test]
fn the_initial_state_sets_only_the_mass() {
    for method in [GRID, MOMENTS] {
        let even = solved(&[MIXED, method, "problem.initial.density = 2"]);
        let rough =
            solved(&[MIXED, method, "problem.initial = { density = 'if(x < 0.5, 3, 1)', temperature = '1 + x' }"]);
        assert!((mean(&field(&even, "density")) - 2.0).abs() < 1e-13);
        assert!(distance(&field(&even, "velocity_y"), &field(&rough, "velocity_y")) < 1e-7, "{method}");
    }
}

#[test]
fn the_units_do_not_matter() {
    let air = "problem = { x = [[0, 1e-3]], knudsen = 3e-9, initial = { density = 1e-2, temperature = 9e4 } }
        problem.boundary.x_low = { velocity = [0, 60, 0], temperature = 10.8e4 }\nproblem.boundary.x_high.temperature = 9e4";
    let unit = "problem.knudsen = 0.09\nproblem.boundary.x_low = { velocity = [0, 0.2, 0], temperature = 1.2 }";
    for (method, range) in [(GRID, "method.range = [-2100, 2100]"), (MOMENTS, "")] {
        let scaled: Vec<f64> = field(&solved(&[air, method, range]), "velocity_y").iter().map(|u| u / 300.0).collect();
        assert!(distance(&scaled, &field(&solved(&[unit, method]), "velocity_y")) < 1e-7, "{method}");
    }
}

#[test]
fn a_gas_that_never_settles_is_an_error() {
    let smooth = "problem.boundary.x_low.accommodation = 0\nproblem.boundary.x_high.accommodation = 0";
    let (force, wave) =
        ("problem.acceleration = [0, 1e-9, 0]", "problem = { knudsen = 1e9, initial.density = '2 + sin(2*pi*x)' }");
    for changes in [
        [GRID, smooth, force],
        [MOMENTS, "problem.boundary = 'open'", force],
        [GRID, "problem.boundary = 'periodic'\nmethod = { cells = [8], transport = 'spectral' }", wave],
    ] {
        let case = case(&changes);
        let error = internals::plan(&case).and_then(|_| internals::solve(&case, Run::default())).err().unwrap();
        assert!(error.exit_status() == 1 && error.to_string().starts_with("no steady state"), "{changes:?}: {error}");
    }
}

#[test]
fn each_coarse_resolution_is_named_and_a_fine_case_has_no_warning() {
    let dense = "problem = { knudsen = 1e-3, acceleration = [0, 1e-5, 0] }";
    for (changes, key) in [
        (&[MOMENTS, dense][..], Some("method.cells")),
        (&[GRID, dense, "method.cells = [2]"], Some("method.cells")),
        (&[MOMENTS, COUETTE, "problem.knudsen = 1\nmethod.order = 3"], Some("method.order")),
        (&[GRID, "problem.acceleration = [0, 3, 0]\nmethod.range = [-4.2, 4.2]"], Some("method.range")),
        (&[GRID, MIXED], None),
        (&[GRID], None),
        (&[MOMENTS, COUETTE, "problem.knudsen = 0.01"], None),
    ] {
        let warnings = solved(changes).warning_texts();
        assert!(
            key.map_or(warnings.is_empty(), |key| warnings.iter().any(|text| text.contains(key))),
            "{changes:?}: {warnings:?}"
        );
    }
}
