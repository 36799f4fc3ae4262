//! Every integrator for a Wigner function converges to a manufactured solution at its design order.

use super::{assert_orders, errors, wigner};
use phasecheck::Case;
use phasecheck::internals::Integrator;

const QUANTUM_GAS: &str = "problem = { equation = 'wigner', x = [[-1, 1]], boundary = 'open', end_time = 0.3 }
    problem = { hbar = 0.8, mass = 1.5, k = [[-16, 16]], potential = 'x^4 - x/2' }
    problem.initial = { kind = 'manufactured', density = '1 + (1 + t)*cos(pi*x/2)^4/2', velocity = ['0.3*cos(3*t)'], temperature = '1 + 0.2*sin(pi*x)^4', heat_flux = ['0.2*cos(pi*x/2)^4'] }";

fn design_order(integrator: Integrator) -> f64 {
    use Integrator::*;
    match integrator {
        Euler | Splitting => 1.0,
        Midpoint | Lpc1 | Strang => 2.0,
        Adams3 | Lapc2 => 3.0,
        Lapc3 | Yoshida4 => 4.0,
    }
}

#[test]
fn each_integrator_has_its_order_with_a_force_and_without() {
    for &integrator in Integrator::ALL.iter() {
        for potential in ["problem.potential = x^2/4 + x^4/400", "problem.potential = 0"] {
            let method = format!("method.integrator = {}", integrator.name());
            let (case, order) =
                (wigner(&[&method, potential, "problem = { hbar = 0.8, mass = 1.5 }"]), design_order(integrator));
            // Without a force, the kick in the middle of a step is the midpoint rule.
            let order = if integrator == Integrator::Splitting && potential.ends_with("= 0") { 2.0 } else { order };
            assert_orders(
                &case,
                "method.dt",
                ["0.005", "0.0025"],
                &["wigner", "density", "current"],
                [order - 0.2, order + 0.3],
            );
        }
    }
}

#[test]
fn splines_elements_output_times_and_single_precision_take_the_source() {
    // A spline also errs by dt dx², unless the step is very short.
    let open = "problem = { boundary = 'open', end_time = 0.05 }\nmethod = { advection = 'not-a-knot', dt = 1e-4 }";
    assert_orders(&wigner(&[open]), "method.cells", ["[100]", "[200]"], &["wigner"], [3.7, 4.3]);
    let elements = "method.momentum = { kind = 'chebyshev', elements = 5, points = 21, y_max = 12 }";
    for (change, most) in [(elements, 1e-7), ("output.times = [0.013, 0.3]", 1e-7), ("method.storage = f32", 1e-5)] {
        let error = errors(&wigner(&["method = { integrator = 'lapc3', dt = 0.0025 }", change]), &["density"])[0];
        assert!(error < most, "{change}: {error}");
    }
}

#[test]
fn a_function_that_is_no_sum_of_products_converges_too() {
    for f in ["exp(-x^2 - k^2 + x*k*sin(t)/2)", "exp(-x^2 - k^2) * (cos(x - k + t) + tanh(x*k*t/9) / (40 + x*k*t/2))"] {
        let case =
            wigner(&[&format!("problem.initial.wigner = {f}"), "method = { cells = [62], momentum.points = 61 }"]);
        assert_orders(&case, "method.dt", ["0.02", "0.01"], &["wigner"], [1.9, 2.1]);
    }
}

#[test]
fn a_function_may_start_from_nothing_and_grow_beyond_any_pure_state() {
    let case = wigner(&["problem.initial.wigner = 1e3*t^2*exp(-x^2 - k^2)"]);
    assert_orders(&case, "method.dt", ["0.02", "0.01"], &["wigner"], [1.9, 2.1]);
    assert_eq!(case.solve().unwrap().warnings(), [""; 0]);
}

#[test]
fn a_quantum_gas_converges_in_all_three_solvers() {
    let gas = |changes: &str| {
        let lines = QUANTUM_GAS.lines().chain(changes.lines()).map(|line| line.split_once('=').unwrap());
        lines.fold(Case::parse("").unwrap(), |case, (key, value)| case.with(key, value).unwrap())
    };
    let fields = ["density", "velocity_x", "temperature", "heat_flux_x"];
    let moments = "method = { solver = 'moments', order = 7, closure = 'hyperbolic', reconstruction = 'minmod', integrator = 'ssp-rk2' }";
    for method in [moments, "method = { solver = 'velocity-grid', velocities = 64, range = [-9, 9] }"] {
        for more in
            ["problem.relaxation_time = 0.2", "problem.mass = 1", "problem = { hbar = 0, potential = 'sin(x)' }"]
        {
            assert_orders(&gas(&format!("{method}\n{more}")), "method.cells", ["[200]", "[400]"], &fields, [1.7, 2.2]);
        }
    }
    let grid = "problem = { boundary = 'periodic', potential = 'x/2' }
        method = { solver = 'characteristics', cells = [48], advection = 'fourier', integrator = 'strang', momentum = { kind = 'fourier', points = 64 } }";
    assert_orders(&gas(grid), "method.dt", ["0.01", "0.005"], &["wigner", "density", "current"], [1.9, 2.1]);
}
