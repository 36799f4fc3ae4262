//! Properties of the moment solver, on seeded random flows and for every combination of its parts.

use crate::common::{case, distance, field, solve};
use phasecheck::internals::{Case, Method, RungeKutta, Solution, solve_plain, with_threads};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const CLOSURES: [&str; 5] = [
    "{ closure = 'grad' }",
    "{ closure = 'regularized' }",
    "{ closure = 'regularized', slopes = 'van-leer' }",
    "{ closure = 'linearized' }",
    "{ closure = 'hyperbolic' }",
];
const RECONSTRUCTIONS: [&str; 2] = ["none", "minmod"];

fn method(closure: &str, reconstruction: &str, integrator: &str) -> String {
    format!(
        "method = {closure}\nmethod = {{ reconstruction = '{reconstruction}', integrator = '{integrator}', cfl = 0.6 }}\n"
    )
}

#[derive(Debug, Clone)]
struct Flow {
    method: String,
    order: usize,
    cells: usize,
    dimension: usize,
    boundary: &'static str,
    amplitudes: [f64; 5],
}

fn flows() -> impl Strategy<Value = Flow> {
    let parts = (select(&CLOSURES[..]), select(&RECONSTRUCTIONS[..]), select(RungeKutta::ALL));
    let sizes = (2..=6usize, 1..=37usize, 1..=3usize, select(&["open", "periodic"][..]));
    (parts, sizes, prop::array::uniform5(-0.4..0.4)).prop_map(
        |((a, b, c), (order, cells, dimension, boundary), amplitudes)| Flow {
            method: method(a, b, c.name()),
            order,
            cells,
            dimension,
            boundary,
            amplitudes,
        },
    )
}

impl Flow {
    /// The flow, mirrored in x if `sign` is -1, and moving along y with `drift`.
    fn case(&self, sign: f64, drift: f64) -> Case {
        self.at_pace(1.0, sign, drift)
    }

    fn at_pace(&self, pace: f64, sign: f64, drift: f64) -> Case {
        let Self { method, order, cells, dimension, boundary, amplitudes: a } = self;
        let wave = |n: usize| format!("{} * sin({sign} * pi * x + {n} + 0.3)", a[n]);
        let velocity = [format!("{sign} * (0.5 + {})", wave(1)), format!("{drift} + {}", wave(2)), wave(3)]
            .map(|u| format!("{pace} * ({u})"));
        let changes = format!(
            "{method}method = {{ order = {order}, cells = [{cells}] }}
            problem = {{ boundary = '{boundary}', end_time = '0.1 / {pace}', knudsen = '0.1 / {pace}' }}
            problem.initial = {{ density = '1 + {}', velocity = {:?}, temperature = '{pace}^2 * (1 + {})' }}",
            wave(0),
            &velocity[..*dimension],
            wave(4)
        );
        case("smooth-gas", &changes)
    }
}

fn assert_same(a: &Solution, b: &Solution, tolerance: f64, expected: impl Fn(&str, Vec<f64>) -> Vec<f64>) {
    for name in a.snapshots.get(0).unwrap().fields.keys() {
        let distance = distance(&expected(name, field(a, name)), &field(b, name));
        assert!(distance <= tolerance, "{name} differs by {distance:e}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn periodic_flows_conserve_mass_momentum_and_energy(flow in flows()) {
        for (name, series) in solve(&Flow { boundary: "periodic", ..flow }.case(1.0, 0.0)).history.series {
            prop_assert!(series.len() > 1 && distance(&series, &vec![series[0]; series.len()]) < 1e-13, "{name}: {series:?}");
        }
    }

    #[test]
    fn a_mirrored_flow_gives_the_mirrored_result(flow in flows()) {
        let mirror = |name: &str, values: Vec<f64>| values.iter().rev().map(|v| if name.ends_with("_x") || name == "stress_xy" { -v } else { *v }).collect();
        assert_same(&solve(&flow.case(1.0, 0.0)), &solve(&flow.case(-1.0, 0.0)), 1e-12, mirror);
    }

    #[test]
    fn a_transverse_drift_changes_only_that_velocity(flow in flows(), drift in -3.0..3.0) {
        let flow = Flow { dimension: flow.dimension.max(2), ..flow };
        let shift = |name: &str, values: Vec<f64>| values.iter().map(|v| if name == "velocity_y" { v + drift } else { *v }).collect();
        assert_same(&solve(&flow.case(1.0, 0.0)), &solve(&flow.case(1.0, drift)), 1e-12, shift);
    }

    /// Speeds twice as high, and times half as long, give the same flow. A lost factor of theta would not.
    #[test]
    fn the_unit_of_time_does_not_matter(flow in flows()) {
        let scaled = |name: &str, values: Vec<f64>| {
            let power = [("velocity", 1), ("temperature", 2), ("pressure", 2), ("stress", 2), ("heat_flux", 3)];
            let power = power.iter().find(|(kind, _)| name.starts_with(kind)).map_or(0, |(_, power)| *power);
            values.iter().map(|value| value * 2f64.powi(power)).collect()
        };
        assert_same(&solve(&flow.case(1.0, 0.0)), &solve(&flow.at_pace(2.0, 1.0, 0.0)), 1e-11, scaled);
    }

    #[test]
    fn the_fast_kernel_equals_the_plain_one(flow in flows()) {
        let case = flow.case(1.0, 0.0);
        let Method::Moments(method) = &case.method else { unreachable!() };
        assert_same(&solve_plain(&case, method).unwrap(), &solve(&case), 1e-12, |_, values| values);
    }
}

/// A mesh has a frame of its own, so along x the invariance holds only as the mesh is refined.
#[test]
fn a_drift_along_x_moves_the_flow_with_it() {
    for closure in CLOSURES {
        let [coarse, fine] = [40, 160].map(|cells| {
            let [at_rest, drifting] = [0.0, 1.25].map(|drift| {
                let flow = format!("method = {{ order = 3, cells = [{cells}] }}\nproblem = {{ knudsen = 0.1, initial.velocity = ['{drift} + sin(pi*x)/4', 0] }}");
                field(&solve(&case("smooth-gas", &(method(closure, "minmod", "rkc") + &flow))), "temperature")
            });
            distance(&at_rest, &[&drifting[cells / 4..], &drifting[..cells / 4]].concat())
        });
        assert!(fine < coarse / 4.0, "{closure}: {coarse:e}, then {fine:e}");
    }
}

#[test]
fn nothing_travels_against_a_flow_that_outruns_every_signal() {
    for closure in ["grad", "hyperbolic"] {
        let flow = format!(
            "problem = {{ boundary = 'open', end_time = 0.05, initial = {{ density = 1, velocity = ['if(x < 0, 6, 5.5)'], temperature = 'if(x < 0, 1, 1.3)' }} }}
            method = {{ order = 3, cells = [40], closure = '{closure}', reconstruction = 'none', integrator = 'euler' }}"
        );
        let heat_flux = field(&solve(&case("smooth-gas", &flow)), "heat_flux_x");
        assert!(
            distance(&heat_flux[..20], &[0.0; 20]) < 1e-14 && distance(&heat_flux[20..], &[0.0; 20]) > 1e-2,
            "{closure}"
        );
    }
}

#[test]
fn every_combination_converges_to_the_kinetic_solution() {
    let flow = "problem = { knudsen = 0.05, end_time = 0.15, initial.velocity = ['1 + sin(pi*x)/2', 'sin(pi*x)/2'] }\n";
    let grid = "method = { solver = 'velocity-grid', transport = 'spectral', cells = [64], velocities = 64, range = [-6, 8], dt = 0.002";
    let kinetic = [64, 128]
        .map(|cells| field(&solve(&case("smooth-gas", &format!("{flow}{grid}, samples = {cells} }}"))), "temperature"));
    for (closure, reconstruction) in
        CLOSURES.into_iter().flat_map(|closure| RECONSTRUCTIONS.map(|each| (closure, each)))
    {
        for integrator in RungeKutta::ALL.iter().map(|integrator| integrator.name()) {
            let method = method(closure, reconstruction, integrator);
            let [coarse, fine] = kinetic.each_ref().map(|kinetic| {
                let solved = field(
                    &solve(&case("smooth-gas", &format!("{flow}{method}method.cells = [{}]", kinetic.len()))),
                    "temperature",
                );
                solved.iter().zip(kinetic).map(|(a, b)| (a - b).abs()).sum::<f64>() / kinetic.len() as f64
            });
            let expected = if reconstruction == "minmod" && integrator != "euler" { 1.6 } else { 0.8 };
            assert!((coarse / fine).log2() > expected, "{method}: {coarse:e}, then {fine:e}");
        }
    }
}

#[test]
fn rkc_is_stable_with_many_stages_in_a_fast_flow() {
    for closure in &CLOSURES[1..4] {
        for reconstruction in RECONSTRUCTIONS {
            let flow = "method = { order = 3, cells = [1000], cfl = 0.95 }\nproblem = { knudsen = 2, end_time = 0.01, initial.velocity = ['4 + sin(pi*x)/2'] }";
            let solution = solve(&case("smooth-gas", &(method(closure, reconstruction, "rkc") + flow)));
            assert!(
                solution.numbers["operator_evaluations"] > 30.0 * solution.steps as f64 || closure.contains("van-leer")
            );
            let roughness = field(&solution, "heat_flux_x")
                .windows(3)
                .map(|q| (q[0] - 2.0 * q[1] + q[2]).abs())
                .fold(0.0, f64::max);
            assert!(roughness < 1e-4, "{closure}, {reconstruction}: {roughness:e}");
        }
    }
}

#[test]
fn van_leer_slopes_are_stable_at_a_rarefied_jump() {
    let flow = "method = { order = 3, cells = [400], cfl = 0.95 }\nproblem = { knudsen = 0.1, end_time = 0.02 }";
    let [rkc, euler] = ["rkc", "euler"].map(|integrator| {
        field(&solve(&case("shock-tube-speed", &(method(CLOSURES[2], "none", integrator) + flow))), "density")
    });
    assert!(distance(&rkc, &euler) < 0.01);
}

/// With M = 2 and one velocity, the regularization is the only heat flux. BGK's conductivity is 3 p / (2 nu).
#[test]
fn the_regularized_closure_gives_fouriers_law() {
    let flow =
        "problem = { knudsen = 0.002, end_time = 2, initial = { density = '1 + cos(pi*x)/100', velocity = [0.5] } }
        method = { order = 2, closure = 'regularized', cells = [400] }";
    let amplitude = |knudsen: &str| {
        let solution = solve(&case("smooth-gas", &format!("{flow}\nproblem.knudsen = {knudsen}")));
        let entropy = field(&solution, "temperature")
            .into_iter()
            .zip(field(&solution, "density"))
            .map(|(t, rho)| (t / rho / rho).ln());
        entropy.zip(0..).map(|(s, i)| s * (std::f64::consts::PI * (f64::from(i) + 0.5) / 200.0).cos()).sum::<f64>()
    };
    // The entropy wave decays at the rate Kn k^2.
    let rate = (amplitude("0.002") / amplitude("0.004")).ln() / (2.0 * 0.002 * std::f64::consts::PI.powi(2));
    assert!((rate - 1.0).abs() < 0.02, "{rate}");
}

#[test]
fn order_thirty_runs_in_every_velocity_dimension() {
    let densities = ["[0]", "[0, 0]", "[0, 0, 0]"].map(|velocity| {
        let flow = format!("problem = {{ knudsen = 1e9, end_time = 0.05, initial.velocity = {velocity} }}\nmethod = {{ order = 30, cells = [16] }}");
        field(&solve(&case("smooth-gas", &(method(CLOSURES[4], "none", "ssp-rk2") + &flow))), "density")
    });
    // Without collisions the transverse velocities do not act on the density.
    assert!(distance(&densities[0], &densities[1]) < 2e-3 && distance(&densities[0], &densities[2]) < 2e-3);
}

#[test]
fn threads_change_no_bit() {
    let gas = case("smooth-gas", "method = { closure = 'regularized', cells = [1001] }\nproblem.end_time = 0.002");
    let electrons = case("electron-gas", "problem.end_time = 0.05");
    let grid = case(
        "electron-gas",
        "problem.end_time = 0.05\nmethod = { solver = 'velocity-grid', dx = 1, velocities = 64, range = [2, 18] }",
    );
    for case in [gas, electrons, grid] {
        let [one, three] = [1, 3].map(|threads| with_threads(threads, || solve(&case)).unwrap());
        assert!(one.snapshots == three.snapshots && one.history == three.history);
    }
}

#[test]
fn the_velocity_grid_conserves_to_round_off() {
    for transport in ["upwind", "fifth-order", "spectral"] {
        let grid = format!(
            "method = {{ solver = 'velocity-grid', transport = '{transport}', cells = [30], velocities = 24, range = [-5, 7] }}"
        );
        for (name, series) in solve(&case("smooth-gas", &grid)).history.series {
            assert!((series[1] - series[0]).abs() < 1e-12, "{transport}, {name}: {series:?}");
        }
    }
}

/// Between any two times, the totals change by the fluxes of the two undisturbed states.
#[test]
fn the_exact_riemann_solution_is_a_weak_solution() {
    for (left, right) in [(0.0f64, 0.0f64), (1.0, -1.0), (-0.8, 0.6), (0.0, -0.7)] {
        let flow = format!(
            "problem = {{ end_time = 0.1, initial.velocity = ['if(x < 0.5, {left}, {right})', 0, 0] }}\nmethod = {{ solver = 'exact', cells = [200000] }}"
        );
        let history = solve(&case("shock-tube-speed", &flow)).history;
        let fluxes = |rho: f64, u: f64, t: f64| [rho * u, rho * (u * u + t), rho * u * (u * u + 5.0 * t) / 2.0];
        for (n, name) in ["mass", "momentum_x", "energy"].into_iter().enumerate() {
            let inflow = 0.1 * (fluxes(1.0, left, 1.0)[n] - fluxes(0.125, right, 0.8)[n]);
            assert!(
                (history.series[name][1] - history.series[name][0] - inflow).abs() < 2e-5,
                "{name} for {left}, {right}"
            );
        }
    }
}

/// With the mass m, the potential m V and Planck's constant m hbar, velocities evolve as for a mass of 1.
#[test]
fn mass_enters_the_quantum_terms_as_it_should() {
    let flow =
        "problem = { x = [[-10, 10]], end_time = 0.3, initial = { density = '1 + exp(-x^2)', velocity = [1] } }\n";
    for method in [
        "method.order = 9",
        "method = { solver = 'velocity-grid', transport = 'spectral', dx = 0.2, velocities = 64, range = [-6, 8] }",
    ] {
        let [light, heavy] = [1, 3].map(|m| {
            solve(&case(
                "electron-gas",
                &format!("{flow}{method}\nproblem = {{ mass = {m}, hbar = {m}, potential = '{m} * exp(-x^2/8)' }}"),
            ))
        });
        assert_same(&light, &heavy, 1e-12, |_, values| values);
    }
}
