//! Walls and inflows, in time steps and in the steady state.

use super::{GRID, MIXED, MOMENTS, assert_alike, mean, solved};
use crate::common::{distance, field};
use approx::assert_relative_eq;
use std::f64::consts::TAU;

const BOX: &str = "problem = { x = [[0, 1], [0, 0.7]], acceleration = [0, 0, 0.1] }
    problem.boundary.y_low = { kind = 'wall', accommodation = 0 }
    problem.boundary.y_high = { kind = 'wall', velocity = [0.3, 0, 0.1], temperature = 0.9, accommodation = 0.8 }";

#[test]
fn no_mass_passes_a_wall() {
    let start = "problem = { end_time = 0.3, initial.density = '1 + x/2' }";
    let closures = ["regularized", "linearized"]
        .map(|closure| format!("{MOMENTS}\nmethod = {{ order = 3, closure = '{closure}', integrator = 'rkc' }}"));
    let plain = format!("{MOMENTS}\nmethod = {{ order = 4, reconstruction = 'none', integrator = 'euler' }}");
    let grids = ["fifth-order", "positive", "upwind"]
        .map(|own| format!("{GRID}\nmethod = {{ velocities = 23, transport = '{own}' }}"));
    for method in closures.iter().chain([&plain]).chain(&grids) {
        for (shape, cells) in
            [("", "1"), ("", "16"), ("", "21"), ("problem.acceleration = [-1, 0, 0]", "9"), (BOX, "5, 3")]
        {
            let solution = solved(&[MIXED, shape, start, method, &format!("method.cells = [{cells}]")]);
            let mass = &solution.history.series["mass"];
            assert!(distance(mass, &vec![mass[0]; mass.len()]) < 1e-13, "{method} on {cells} cells");
        }
    }
}

#[test]
fn without_collisions_walls_and_inflows_have_the_closed_forms_fluxes() {
    let free = "problem.knudsen = 1e6\nmethod = { cells = [4], velocities = 64, range = [-10, 10] }";
    for end in ["'steady'", "300"].map(|end| format!("problem.end_time = {end}")) {
        for (gamma, freedom) in [("'5/3'", 3.0), ("1.4", 5.0)] {
            let hot = format!("problem = {{ gamma = {gamma}, boundary.x_low.temperature = 2.25 }}");
            // Both walls emit the same flux of mass, and each molecule carries the energy (N + 1) T / 2.
            let flux = 2.0 / TAU.sqrt() * 1.5 / 2.5;
            let found = mean(&field(&solved(&[GRID, free, &hot, &end]), "heat_flux_x"));
            assert_relative_eq!(found, flux * (freedom + 1.0) / 2.0 * 1.25, max_relative = 1e-3);
        }
        let vessels =
            "problem.boundary.x_low = { kind = 'inflow', density = 2, velocity = [0, 0, 0], temperature = 2.25 }
            problem.boundary.x_high = { kind = 'inflow', density = 1, velocity = [0, 0, 0], temperature = 1 }";
        let solution = solved(&[GRID, free, vessels, &end]);
        let flux = field(&solution, "density")[1] * field(&solution, "velocity_x")[1];
        assert_relative_eq!(flux, (2.0 * 1.5 - 1.0) / TAU.sqrt(), max_relative = 1e-3);
    }
}

#[test]
fn a_specular_wall_is_a_mirror() {
    let even = "problem = { end_time = 0.4, collision = 'es-bgk' }\nproblem.initial.density = '1 + 0.3 * cos(pi*x)'
        problem.initial.velocity = ['0.2 * sin(pi*x)', '0.3 * cos(pi*x)', 0]";
    for method in [GRID, MOMENTS] {
        let half = solved(&[
            even,
            method,
            "problem.boundary.x_low.accommodation = 0\nproblem.boundary.x_high.accommodation = 0",
        ]);
        let mut whole =
            solved(&[even, method, "problem = { x = [[0, 2]], boundary = 'periodic' }\nmethod.cells = [80]"]);
        let mut snapshot = whole.snapshots.get(0).unwrap().into_owned();
        snapshot.fields.values_mut().for_each(|field| field.values.slice_axis_inplace(ndarray::Axis(0), (..40).into()));
        whole.snapshots = snapshot.into();
        assert_alike(&half, &whole, 1e-2, method);
    }
}

#[test]
fn a_gas_in_a_force_settles_to_the_barometric_law() {
    for (method, end, tolerance) in [(GRID, "'steady'", 2e-4), (GRID, "12", 2e-4), (MOMENTS, "'steady'", 3e-3)] {
        let solution = solved(&[method, &format!("problem.end_time = {end}"), "problem.acceleration = [-1, 0, 0]"]);
        let law = |x: &f64| (-x).exp() / (1.0 - (-1.0_f64).exp());
        let exact: Vec<f64> = solution.mesh().unwrap()[0].points.iter().map(law).collect();
        assert!(distance(&field(&solution, "density"), &exact) < tolerance, "{method}");
    }
}

#[test]
fn a_supersonic_inflow_flushes_the_mesh() {
    let tube = "problem.boundary.x_low = { kind = 'inflow', density = 2, velocity = [2.5, 0.3, 0], temperature = 0.8 }
        problem.boundary.x_high = 'open'\nproblem.initial.velocity = [2, 0, 0]\nmethod.cells = [10]";
    for method in [GRID, MOMENTS] {
        let solution = solved(&[method, tube]);
        for (name, value) in [("density", 2.0), ("velocity_x", 2.5), ("velocity_y", 0.3), ("temperature", 0.8)] {
            assert!(distance(&field(&solution, name), &[value; 10]) < 1e-3, "{method}: {name}");
        }
    }
}

/// The two share their physics and no discretisation of the mesh, or of the walls' series.
#[test]
fn moments_of_any_closure_approach_the_grid_between_walls() {
    let dense = "problem.knudsen = 0.04\nmethod.cells = [100]";
    let grid = solved(&[MIXED, GRID, dense]);
    for (closure, order) in [("grad", 6), ("hyperbolic", 6), ("regularized", 5), ("linearized", 5)] {
        assert_alike(
            &grid,
            &solved(&[MIXED, MOMENTS, dense, &format!("method = {{ closure = '{closure}', order = {order} }}")]),
            0.03,
            closure,
        );
    }
}

/// The grid's two ways share no discretisation of the mesh. In the plane they are 4.5% apart on this mesh, and 1.2% on
/// one that is twice as fine.
#[test]
fn time_steps_end_where_the_iteration_does() {
    let plane =
        format!("{BOX}\nmethod.cells = [10, 8]\nproblem = {{ collision = 'es-bgk', acceleration = [0.2, -0.3, 0.1] }}");
    for (method, shape, share) in [
        (GRID, "", 2e-3),
        (GRID, "problem = { collision = 'es-bgk', gamma = 1.3 }", 2e-3),
        (GRID, "problem = { collision = 'bgk', gamma = 1.3 }", 2e-3),
        (GRID, "problem.acceleration = [-0.6, 0.2, 0]\nmethod.velocities = 80", 3e-3),
        (MOMENTS, "method = { order = 4, integrator = 'rkc' }\nproblem.acceleration = [0.6, 0.2, 0]", 3e-3),
        (GRID, &format!("{plane}\nmethod = {{ velocities = 20, range = [-5.5, 5.5] }}"), 6e-2),
        (MOMENTS, &format!("{plane}\nmethod = {{ order = 3, integrator = 'rkc' }}"), 3e-3),
    ] {
        let what = format!("{method}\n{shape}");
        assert_alike(&solved(&[MIXED, &what]), &solved(&[MIXED, &what, "problem.end_time = 16"]), share, &what);
    }
}

#[test]
fn plates_along_either_axis_of_a_plane_are_the_line() {
    let turned = "problem = { x = [[0, 3], [0, 1]], acceleration = [0.2, 0, 0.1], boundary = 'periodic' }
        problem.boundary.x = 'periodic'\nmethod.cells = [2, 16]
        problem.boundary.y_low = { kind = 'wall', velocity = [-0.3, 0, 0.2], temperature = 1.4, accommodation = 0.6 }
        problem.boundary.y_high = { kind = 'wall', velocity = [0.2, 0, 0], temperature = 1 }";
    let along = "problem = { x = [[0, 1], [0, 3]], boundary.y = 'periodic' }\nmethod.cells = [16, 2]";
    for (method, end) in [GRID, MOMENTS].into_iter().flat_map(|method| [(method, "'steady'"), (method, "0.5")]) {
        let base = format!("{MIXED}\n{method}\nproblem.end_time = {end}\nmethod.cells = [16]");
        let [line, along, turned] = ["", along, turned].map(|shape| solved(&[&base, shape]));
        let pairs = [
            ("temperature", "temperature"),
            ("velocity_y", "velocity_x"),
            ("heat_flux_x", "heat_flux_y"),
            ("heat_flux_y", "heat_flux_x"),
            ("stress_xy", "stress_xy"),
        ];
        for (name, other) in pairs {
            let across: Vec<f64> = field(&along, name).into_iter().step_by(2).collect();
            for found in [&across[..], &field(&turned, other)[..16]] {
                assert!(distance(found, &field(&line, name)) < 3e-4, "{method} to {end}: {name}");
            }
        }
        assert_relative_eq!(
            turned.history.series["momentum_x"].last().unwrap(),
            &(3.0 * line.history.series["momentum_y"].last().unwrap()),
            max_relative = 1e-2
        );
    }
}
