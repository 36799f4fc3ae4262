//! The march without the coefficients that are odd in z, against the plain kernel, which has them all.

use crate::common::{case, distance, field, solve};
use phasecheck::internals::moments::{MomentScheme, smallest};
use phasecheck::internals::{Method, solve_plain};

const SMALL: &str = "method = { cells = [11], order = 4, cfl = 0.6 }\nproblem = { end_time = 0.15, knudsen = 0.1 }";
const PLANE: &str = "problem = { x = [[-1, 1], [0, 1]], initial.density = '2 + cos(pi*x + 2*pi*y)/2' }
    method.cells = [7, 5]";

/// Holds smooth-gas with these changes to the plain kernel, and returns its largest velocity or heat flux along z.
fn flow_along_z(changes: &str) -> f64 {
    let case = case("smooth-gas", &format!("{SMALL}\n{changes}"));
    let Method::Moments(method) = &case.method else { unreachable!() };
    let (fast, plain) = (solve(&case), solve_plain(&case, method).unwrap());
    assert_eq!(fast.numbers["moments"], plain.numbers["moments"]);
    for name in plain.snapshots.get(0).unwrap().fields.keys() {
        assert!(distance(&field(&fast, name), &field(&plain, name)) < 1e-12, "{name}, with {changes}");
    }
    ["velocity_z", "heat_flux_z"].iter().flat_map(|name| field(&fast, name)).fold(0.0, |most, z| z.abs().max(most))
}

fn between(low: &str, high: &str) -> String {
    format!("problem.boundary = {{ x_low = {{ {low}, temperature = 1 }}, x_high = {{ {high}, temperature = 0.6 }} }}")
}

#[test]
fn an_even_gas_keeps_13_of_20_moments() {
    let case = case("smooth-gas", "method.order = 3");
    let Method::Moments(method) = &case.method else { unreachable!() };
    assert_eq!(smallest(MomentScheme::new(&case.problem, method, None).unwrap()).basis.size(), 13);
}

#[test]
fn an_even_gas_equals_the_plain_kernel() {
    let sides = between("kind = 'wall', velocity = [0, 0.3, 0]", "kind = 'inflow', density = 1, velocity = [-1, 0, 0]");
    let physics = ["problem.collision = 'shakhov'", "problem.collision = 'es-bgk'", "problem.acceleration = [1, 2, 0]"];
    for closure in ["'grad'", "'regularized'", "'regularized', slopes = 'van-leer'", "'linearized'", "'hyperbolic'"] {
        let closure = format!("method = {{ closure = {closure} }}");
        let orders = [2, 3, 5, 6, 7, 8, 14].map(|order| format!("method.order = {order}"));
        for changes in orders.iter().map(String::as_str).chain(physics).chain([PLANE, &sides]) {
            assert_eq!(flow_along_z(&format!("{closure}\n{changes}")), 0.0);
        }
    }
}

#[test]
fn whatever_moves_along_z_keeps_the_odd_coefficients() {
    let earlier = "problem = { equation = 'boltzmann-bgk', x = [[-1, 1]], boundary = 'periodic', end_time = 0.1, \
        knudsen = 1, initial = { kind = 'maxwellian', density = 1, velocity = [0, 0, 'sin(pi*x)'], temperature = 1 } }, \
        method = { solver = 'moments', cells = [11], order = 4, closure = 'grad' }";
    for changes in [
        "problem.initial.velocity = [0, 0, 'if(x > 0.8, 0.1, 0)']".into(),
        "problem.acceleration = [0, 0, 1]".into(),
        between("kind = 'wall', velocity = [0, 0, 0.3]", "kind = 'wall'"),
        between("kind = 'wall'", "kind = 'inflow', density = 1, velocity = [-1, 0, 0.3]"),
        // At rest, but with a shear stress.
        format!("problem.initial = {{ kind = 'saved', velocity = [0, 0, 0], case = {{ {earlier} }} }}"),
    ] {
        assert!(flow_along_z(&changes) > 1e-4, "{changes}");
    }
}
