//! The collision models, the power law, internal degrees of freedom and the force, against closed forms.

use super::{GRID, MOMENTS, assert_alike, mean, solved};
use crate::common::{distance, field};
use approx::assert_relative_eq;
use phasecheck::internals::Solution;
use std::f64::consts::TAU;

const MODELS: [(&str, f64); 5] = [("bgk", 1.0), ("shakhov", 0.6), ("shakhov", 1.5), ("es-bgk", 0.6), ("es-bgk", 1.5)];
const WAVE: &str = "problem = { boundary = 'periodic', end_time = 0.25, viscosity_exponent = 0.6 }
    problem.initial = { density = '1 + 0.3 * sin(2*pi*x)', temperature = '1.2 + 0.2 * cos(2*pi*x)' }
    problem.initial.velocity = ['0.2 * cos(2*pi*x)', '0.5 * sin(2*pi*x)', '0.3 * cos(2*pi*x)']";

/// The viscosity over Kn T^w, and the Prandtl number, from the decay of a shear wave and of an entropy wave.
fn coefficients(method: &str, (model, prandtl): (&str, f64), knudsen: f64, gamma: f64, axes: usize) -> [f64; 2] {
    let (phase, time) = (["sin(2*pi*x)", "sin(2*pi*(x + y))"][axes - 1], 0.3_f64.min(2e-3 / knudsen));
    let along = if axes == 1 { "0" } else { &format!("'-1e-4 * {phase}'") };
    let problem = format!(
        "problem = {{ boundary = 'periodic', collision = '{model}', prandtl = {prandtl}, viscosity_exponent = 0.7 }}
        problem = {{ x = {:?}, knudsen = {knudsen}, gamma = {gamma}, end_time = {} }}\noutput.times = [{time}]
        problem.initial = {{ density = '3 + 3e-4 * {phase}', pressure = 6, velocity = [{along}, '1e-4 * {phase}', 0] }}",
        vec![[0, 1]; axes],
        2.0 * time
    );
    let solution = solved(&[&problem, method]);
    let rate = |of: &dyn Fn(f64, f64, f64) -> f64| {
        let sizes = [0, 1].map(|n| {
            let snapshot = solution.snapshots.get(n).unwrap();
            let [density, v, t] = ["density", "velocity_y", "temperature"].map(|name| &snapshot.fields[name].values);
            ndarray::Zip::from(density).and(v).and(t).map_collect(|&density, &v, &t| of(density, v, t)).std(0.0)
        });
        (sizes[0] / sizes[1]).ln() / time / (axes as f64 * TAU * TAU)
    };
    let (shear, heat) = (rate(&|_, v, _| v), rate(&|density, _, t| t.ln() - (gamma - 1.0) * density.ln()));
    [3.0 * shear / (knudsen * 2.0_f64.powf(0.7)), shear / heat]
}

#[track_caller]
fn assert_coefficients(method: &str, knudsen: f64, gamma: f64, axes: usize, models: &[(&str, f64)]) {
    for &model in models {
        let [viscosity, prandtl] = coefficients(method, model, knudsen, gamma, axes);
        assert!(distance(&[viscosity, prandtl / model.1], &[1.0; 2]) < 0.02, "{model:?}: {viscosity}, {prandtl}");
    }
}

#[test]
fn the_grid_has_each_models_viscosity_and_prandtl_number_at_any_step() {
    let grid = format!("{GRID}\nmethod = {{ cells = [64], velocities = 24, range = [-9, 9] }}");
    for (knudsen, gamma) in [(1e-2, 5.0 / 3.0), (1e-4, 5.0 / 3.0), (1e-3, 1.4)] {
        assert_coefficients(&grid, knudsen, gamma, 1, &MODELS);
    }
    let plane = format!("{grid}\nmethod = {{ cells = [24, 24], velocities = 14 }}");
    assert_coefficients(&plane, 5e-3, 1.4, 2, &[MODELS[1], MODELS[4]]);
}

#[test]
fn the_moments_have_each_models_viscosity_and_prandtl_number() {
    assert_coefficients(&format!("{MOMENTS}\nmethod = {{ cells = [400], order = 4 }}"), 1e-2, 5.0 / 3.0, 1, &MODELS);
}

#[test]
fn both_solvers_give_the_same_fields_far_from_equilibrium() {
    let mut all = Vec::new();
    for (model, prandtl) in [MODELS[0], MODELS[1], ("es-bgk", 0.7), ("es-bgk", 2.0)] {
        let problem = format!("{WAVE}\nproblem = {{ collision = '{model}', prandtl = {prandtl}, knudsen = 0.03 }}");
        let grid = solved(&[&problem, GRID, "method = { cells = [400], velocities = 32, range = [-8, 8] }"]);
        assert_alike(&grid, &solved(&[&problem, MOMENTS, "method = { cells = [400], order = 9 }"]), 5e-3, model);
        for (name, totals) in &grid.history.series {
            assert!((totals[1] - totals[0]).abs() < 1e-13, "{model} changes the {name}");
        }
        all.push(field(&grid, "heat_flux_y"));
    }
    assert!(all[1..].iter().all(|other| distance(other, &all[0]) > 2e-3), "the models differ");
}

#[test]
fn sods_tube_with_internal_degrees_has_eulers_states() {
    let tube = "problem = { boundary = 'open', end_time = 0.2, knudsen = 1e-5, gamma = 1.4 }\nmethod.cells = [400]
        problem.initial = { density = 'if(x < 0.5, 1, 0.125)', temperature = 'if(x < 0.5, 1, 0.8)' }";
    for more in ["problem.initial.velocity = [0]", "problem.collision = 'shakhov'"] {
        let solution = solved(&[GRID, tube, more]);
        let plateau = |name: &str, from: usize| mean(&field(&solution, name)[from..from + 20]);
        let found = [plateau("velocity_x", 230), plateau("density", 230), plateau("density", 298)];
        assert!(distance(&found, &[0.92745, 0.42632, 0.26557]) < 2e-3, "{more}: {found:?}");
    }
}

/// In a periodic box a force is a change of frame: the gas falls by a t^2 / 2, here a tenth of the box.
#[test]
fn a_force_only_moves_a_periodic_gas() {
    let fallen = |solution: Solution| {
        let mut snapshot = solution.snapshots.get(0).unwrap().into_owned();
        for (name, gain) in [("velocity_x", 0.8), ("velocity_y", -0.5), ("velocity_z", 0.25)] {
            snapshot.fields[name].values += gain;
        }
        snapshot.fields.values_mut().for_each(|field| field.values.as_slice_mut().unwrap().rotate_right(20));
        Solution { snapshots: snapshot.into(), ..solution }
    };
    for (method, share) in [(GRID, 1e-4), (MOMENTS, 2e-3)] {
        let free = [WAVE, method, "method.cells = [200]\nproblem.collision = 'es-bgk'"].join("\n");
        let forced = solved(&[&free, "problem.acceleration = [3.2, -2, 1]"]);
        assert_relative_eq!(forced.history.series["mass"].last().unwrap(), &1.0, epsilon = 1e-13);
        assert_alike(&fallen(solved(&[&free])), &forced, share, method);
    }
}
