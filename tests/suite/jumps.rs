//! Barriers, wells and steps against their transmission coefficients.

use crate::common::{field, project, solve};
use num_complex::Complex64;
use phasecheck::internals::{self, Case, Method, Reduction, Resolution, Solution, Times};
use std::f64::consts::PI;

const SCHRODINGER: &str = "method = { solver = 'schrodinger', dt = 0.002, margin = 4 }";
const CHEBYSHEV: &str = "method.momentum = { kind = 'chebyshev', elements = 12, points = 16, y_max = 20 }";
/// A packet with few slow waves, all of which have passed the barrier by the end.
const CLEAR: &str = "problem = { x = [[-30, 30]], end_time = 9, hbar = 0.9, mass = 1.1 }
problem.initial.packets = [{ x = [-8], k = [2.6], width = 1.5 }]
method = { dt = 0.02, momentum = { points = 128 } }";

fn build(changes: &[&str]) -> Case {
    let mut table =
        std::fs::read_to_string(project("tests/inputs/cases/square-barrier.toml")).unwrap().parse().unwrap();
    for line in changes.iter().flat_map(|change| change.lines()) {
        internals::merge(&mut table, "", &line.parse().unwrap()).unwrap();
    }
    Case::from_table(&table).unwrap()
}

fn run(changes: &[&str]) -> Solution {
    solve(&build(changes))
}

/// The mass at x > 0.
fn transmitted(solution: &Solution) -> f64 {
    let x = &solution.field("density").unwrap().axes[0];
    let share = |i: usize| x.weights[i] * (0.5 + x.points[i] / x.weights[i]).clamp(0.0, 1.0);
    field(solution, "density").iter().enumerate().map(|(i, density)| share(i) * density).sum()
}

/// The transmission coefficient of a rectangle, or with no width of a step, averaged over the packet of `CLEAR`.
fn closed_form(height: f64, width: Option<f64>) -> f64 {
    let (threshold, dk) = (2.0 * 1.1 * height / 0.81, 1e-4);
    let coefficient = |k: f64| {
        let q = Complex64::from(k * k - threshold).sqrt();
        match width {
            Some(width) => 1.0 / (1.0 + (threshold * (q * width).sin() / (2.0 * k * q)).norm_sqr()),
            None => 4.0 * k * q.re / (k + q).norm_sqr(),
        }
    };
    let weight = |k: f64| 1.5 * (2.0 / PI).sqrt() * (-2.0 * (1.5 * (k - 2.6)).powi(2)).exp();
    (0..60_000).map(|j| (f64::from(j) + 0.5) * dk).map(|k| dk * weight(k) * coefficient(k)).sum()
}

#[test]
fn transmission_meets_the_closed_form_wherever_the_jumps_fall() {
    let potentials = [
        ("if(abs(x) < 0.5, 2, 0)", closed_form(2.0, Some(1.0))),
        ("2.5 * (x > -0.237) * (x <= 0.41)", closed_form(2.5, Some(0.647))),
        ("if(abs(x - 0.03) < 0.26, -3, 0)", closed_form(-3.0, Some(0.52))),
        ("if(x < 0.044, 0, -1.5)", closed_form(-1.5, None)),
    ];
    for (potential, exact) in potentials {
        let potential = format!("problem.potential = '{potential}'");
        // A jump scatters into every wavenumber, so beyond some mesh it is the k box that limits the accuracy.
        let wide = "problem.k = [[-16, 16]]\nmethod = { dt = 0.01, momentum.points = 256 }";
        let methods = [("", 400, 3e-3), ("", 613, 3e-3), (CHEBYSHEV, 431, 3e-3), (wide, 1001, 6e-4)];
        for (method, cells, bound) in methods.into_iter().chain([(SCHRODINGER, 431, 2e-3), (SCHRODINGER, 1000, 1e-4)]) {
            let error = transmitted(&run(&[CLEAR, &potential, method, &format!("method.cells = [{cells}]")])) - exact;
            assert!(error.abs() < bound, "{potential}, {method}, {cells} cells: {error:e} from {exact}");
        }
    }
}

#[test]
fn the_schrodinger_solver_converges_steadily() {
    let exact = closed_form(2.0, Some(1.0));
    let errors = [150, 181, 213, 250, 301]
        .map(|cells| (transmitted(&run(&[CLEAR, SCHRODINGER, &format!("method.cells = [{cells}]")])) - exact).abs());
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0]) && errors[4] < errors[0] / 16.0, "{errors:?}");
}

/// The slowest waves have not arrived by the end, so this is a little below the closed form's 0.508.
#[test]
fn the_square_barrier_settles_at_the_schrodinger_solvers_value() {
    let limit = transmitted(&run(&[SCHRODINGER, "method.cells = [1200]"]));
    assert!((limit - 0.5055).abs() < 1e-4, "{limit}");
    let values = [120, 150, 200, 300, 600, 601, 1200].map(|n| transmitted(&run(&[&format!("method.cells = [{n}]")])));
    assert!(values[..4].windows(2).all(|pair| (pair[1] - limit).abs() < (pair[0] - limit).abs()), "{values:?}");
    assert!(values[3..].iter().all(|value| (value - limit).abs() < 4e-4), "{values:?}");
}

/// A cold beam's fringes have a negative pressure, which a gas solver refuses. So this gas is hot, and is judged by the
/// characteristics solver, which meets the closed form.
#[test]
fn a_quantum_gas_on_the_velocity_grid_feels_the_same_barrier() {
    let gas = "problem = { x = [[-8, 8]], k = [[-9, 9]], boundary = 'periodic', end_time = 1 }
problem.potential = 'if(abs(x + 1.03) < 0.5, 0.4, 0)'
problem.initial = { kind = 'maxwellian', density = 1, velocity = [1], temperature = 2 }";
    let exact = transmitted(&run(&[gas, "method = { cells = [640], advection = 'fourier', momentum.points = 64 }"]));
    let grid =
        "method = { solver = 'velocity-grid', velocities = 64, range = [-9, 9], transport = 'spectral', dt = 0.01 }";
    for cells in [100, 126, 150] {
        let solution = run(&[gas, grid, &format!("method.cells = [{cells}]")]);
        // The characteristics solver's point at the low end stands for the high end too.
        let error = transmitted(&solution) - exact - 0.5 * 16.0 / 640.0;
        assert!(
            error.abs() < 1e-3 && (transmitted(&solution) - 8.0).abs() > 0.03,
            "{cells} cells: {error:e} from {exact}"
        );
    }
}

/// The distance of two equal masses moves as one particle of half the mass, whatever their centre does.
#[test]
fn a_jump_in_the_interaction_scatters_as_a_potential_does_in_the_distance() {
    let pair = "problem = { particles = 2, x = [[-6, 6]], k = [[-4, 4]], end_time = 1, potential = 0 }
problem.interaction = 'if(abs(r) < 0.9, 0.5, 0)'
problem.initial.packets = [{ x = [-1], k = [0.6], width = 1 }, { x = [1], k = [-0.6], width = 1 }]";
    let distance = "problem = { mass = 0.5, end_time = 1, potential = 'if(abs(x) < 0.9, 0.5, 0)' }
problem.initial.packets = [{ x = [-2], k = [0.6], width = 'sqrt(2)' }]";
    let velocity = |changes: &[&str]| Reduction::Integral.of(run(changes).field("current").unwrap());
    let exact = velocity(&[distance, SCHRODINGER, "method.cells = [1500]"]) / 2.0;
    assert!(exact < 0.55, "the barrier must slow the particle from 0.6: {exact}");
    let grid = "method.momentum.points = 24";
    for (method, cells) in [(grid, 41), (grid, 46), (SCHRODINGER, 47), (SCHRODINGER, 52)] {
        let error = velocity(&[pair, method, &format!("method = {{ cells = [{cells}], dt = 0.04 }}")]) - exact;
        assert!(error.abs() < 1e-3, "{method}, {cells} cells: {error:e}");
    }
}

/// The barrier falls between the points of any even sampling that one could afford.
#[test]
fn a_finer_schrodinger_mesh_shortens_the_step_at_the_thinnest_barrier() {
    let step = |potential: &str| {
        let case = build(&[CLEAR, SCHRODINGER, "method.cells = [1200]", &format!("problem.potential = '{potential}'")]);
        let finer = internals::refine(&case, Resolution::Cells, Times(1.0)).unwrap();
        let Method::Schrodinger(method) = finer.method else { unreachable!() };
        method.dt.unwrap().0
    };
    assert_eq!(step("exp(-x^2)"), 0.002);
    // The fastest wave, with k = pi / 0.025, then turns by half a cycle.
    let longest = PI * 2.0 * 1.1 / (0.9 * (PI / 0.025).powi(2));
    approx::assert_relative_eq!(step("if(abs(x - 0.7) < 1e-6, 1e5, 0)"), longest, max_relative = 1e-12);
}
