//! What a case leaves to the defaults comes out right, and what a solver cannot give is refused.

use crate::common::{distance, field, solve};
use crate::warnings::family::{input, read};
use phasecheck::internals::{self, Case, Run, Solution};
use std::f64::consts::PI;

fn solved(name: &str, changes: &str) -> Solution {
    solve(&Case::from_table(&input(name, changes)).unwrap())
}

fn failure(case: &toml::Table) -> (u8, String) {
    let case = Case::from_table(case).unwrap();
    let error = internals::plan(&case).and_then(|_| internals::solve(&case, Run::default())).err().unwrap();
    (error.exit_status(), error.to_string())
}

#[track_caller]
fn assert_refused(case: &toml::Table, words: &[&str]) {
    let (status, text) = failure(case);
    assert!(status == 2 && words.iter().all(|word| text.contains(word)), "{text}");
}

/// The integral of a field times a function of x.
fn integral(solution: &Solution, name: &str, of: impl Fn(f64) -> f64) -> f64 {
    let axis = &solution.field(name).unwrap().axes[0];
    field(solution, name).iter().zip(&axis.points).zip(&axis.weights).map(|((f, &x), weight)| f * of(x) * weight).sum()
}

fn sine(solution: &Solution, name: &str) -> f64 {
    integral(solution, name, |x| (PI * x).sin())
}

#[track_caller]
fn assert_near(value: f64, truth: f64, tolerance: f64) {
    assert!((value - truth).abs() <= tolerance, "{value} is not {truth}");
}

#[test]
fn a_cold_cloud_falls_in_a_force_and_in_a_potential() {
    let mut in_potential = input("fall", "problem = { equation = 'wigner', hbar = 0, potential = '-10*x' }");
    in_potential["problem"].as_table_mut().unwrap().retain(|key, _| !["knudsen", "acceleration"].contains(&key));
    for case in [input("fall", ""), input("fall", "problem.initial.temperature = 1e-12"), in_potential] {
        let solution = solve(&Case::from_table(&case).unwrap());
        let cosine = integral(&solution, "density", |x| (PI * x).cos());
        assert_near(sine(&solution, "density").atan2(cosine) / PI, 0.45, 1e-3);
    }
}

#[test]
fn waves_decay_at_the_rates_of_navier_and_stokes() {
    assert_near(sine(&solved("shear", ""), "velocity_y") / 0.01, (-0.05 * PI * PI).exp(), 0.01);
    assert_near(sine(&solved("sound", ""), "density") / 0.001, 0.985, 0.01);
    let diffused = (-0.005 * PI * PI).exp();
    assert_near(sine(&solved("quantum-dense", ""), "density") / 0.01, diffused, 2e-3);
    let moments = "method = { solver = 'moments', cells = [200], order = 3, closure = 'hyperbolic' }";
    assert_near(sine(&solved("quantum-dense", moments), "density") / 0.01, diffused, 5e-3);
}

#[test]
fn the_moment_solver_writes_the_stress_and_heat_flux_of_a_dense_gas() {
    for (model, prandtl) in [("bgk", 1.0), ("shakhov", 2.0 / 3.0), ("es-bgk", 2.0 / 3.0)] {
        for (knudsen, integrator) in [(1e-3, "rkc"), (1e-4, "euler"), (1e-4, "rkc"), (1e-9, "ssp-rk2")] {
            let changes = format!(
                "problem = {{ collision = '{model}', knudsen = {knudsen:?} }}
                method = {{ integrator = '{integrator}', relaxation = 'corrected', cfl = 0.45 }}
                method = {{ cells = [200], order = 3, closure = 'hyperbolic' }}"
            );
            let solution = solve(&Case::from_table(&read("examples/smooth-gas", &changes)).unwrap());
            let temperature = field(&solution, "temperature");
            for (flux, driver, factor) in
                [("heat_flux_x", "temperature", 2.5 / prandtl), ("stress_xx", "velocity_x", 4.0 / 3.0)]
            {
                let (flux, driver) = (field(&solution, flux), field(&solution, driver));
                let law = |i: usize| {
                    -factor * knudsen * temperature[i] * (driver[(i + 1) % 200] - driver[(i + 199) % 200]) / 0.02
                };
                let [error, size] = [1.0, 0.0].map(|own| (0..200).map(|i| (own * flux[i] - law(i)).abs()).sum::<f64>());
                assert!(error < 0.03 * size, "{model}, {knudsen}, {integrator}: {}", error / size);
            }
        }
    }
}

/// In a uniform gas that scatters often, the heat flux is the quantum term hbar² V''' / 8 times the relaxation time.
#[test]
fn the_moment_solver_writes_the_quantum_heat_flux_of_a_dense_gas() {
    let changes = "problem = { relaxation_time = 1e-6, potential = '1e-3*cos(pi*x)', end_time = 0.01, hbar = 10 }
        problem.initial = { density = 1, temperature = 1 }
        method = { solver = 'moments', cells = [100], order = 3, closure = 'hyperbolic' }";
    let truth = 1e-6 * 100.0 * 1e-3 * PI.powi(3) / 8.0;
    assert_near(sine(&solved("quantum-dense", changes), "heat_flux_x") / truth, 1.0, 0.01);
}

#[test]
fn a_strong_shock_in_a_dense_gas_keeps_the_jump_of_rankine_and_hugoniot() {
    let changes = "problem = { boundary = 'open', knudsen = 1e-7, end_time = 0.1 }
        problem.initial = { density = 1, velocity = ['if(x < 0, 10, -10)', 0, 0], temperature = 1 }
        method = { cells = [400], order = 3 }";
    let speed = 10.0 * 2.0 / 3.0 + (400.0_f64 / 9.0 + 5.0 / 3.0).sqrt();
    let density = field(&solved("shear", changes), "density");
    assert_near(density[230..250].iter().sum::<f64>() / 20.0, speed / (speed - 10.0), 0.05);
}

#[test]
fn the_schrodinger_mesh_follows_the_potential_and_its_margin_the_flight() {
    // A barrier of the area a lets k² / (k² + a²) through, as its width goes to zero.
    for centre in [0.0, 0.15] {
        let changes = format!(
            "problem = {{ x = [[-20, 20]], end_time = 5, potential = '15/cosh(10*(x - {centre}))^2' }}
            problem.initial.packets = [{{ x = [-8], k = [4], width = 1.5 }}]\nmethod.wavenumbers = 0"
        );
        let reflected = integral(&solved("schrodinger-thin", &changes), "density", |x| f64::from(x < 0.0));
        // Eckart's formula, as a mean over the packet's wavenumbers.
        let through = |k: f64| {
            let (wave, barrier) = ((PI * k / 10.0).sinh().powi(2), (PI / 2.0 * 0.2_f64.sqrt()).cosh().powi(2));
            wave / (wave + barrier)
        };
        let bell = (-40..=40).map(|i| f64::from(i) / 8.0).map(|z| (-z * z / 2.0).exp() * through(4.0 + z / 3.0));
        assert_near(1.0 - reflected, bell.sum::<f64>() / 8.0 / (2.0 * PI).sqrt(), 3e-3);
    }
    for changes in ["", "problem = { potential = '-x/2', end_time = 22 }"] {
        let solution = solved("schrodinger-wrap", changes);
        assert!(integral(&solution, "density", |_| 1.0) < 1e-10 && solution.warnings.is_empty());
    }
    // The packet has passed through the ends long before the end time.
    assert!(solved("schrodinger-wrap", "method.margin = 50").warning_texts()[0].contains("`method.margin`"));
}

#[test]
fn identical_particles_have_the_mass_one_in_every_solver() {
    let characteristics = "method = { solver = 'characteristics', cells = [40], dt = 0.1, advection = 'natural' }
        method = { integrator = 'strang', momentum = { kind = 'fourier', points = 32 } }";
    for method in ["", "method.solver = 'exact'", characteristics] {
        let mass = |changes: &str| integral(&solved("fermions", &format!("{method}\n{changes}")), "density", |_| 1.0);
        assert_near(mass(""), 1.0, 1e-4);
        assert_near(mass("problem.initial.statistics = 'bosons'"), 1.0, 1e-4);
        assert_near(mass("problem.initial.normalised = false"), 1.0 - (-0.25_f64).exp(), 1e-4);
    }
}

#[test]
fn a_problem_has_one_meaning_or_is_refused() {
    assert_refused(&input("step", ""), &["`problem.potential`", "jump"]);
    assert_refused(&input("open-maxwellian", ""), &["`problem.boundary`", "velocity-grid", "vacuum"]);
    assert_refused(&input("open-maxwellian", "problem.potential = 0\nmethod = { solver = 'exact' }"), &["vacuum"]);
    // Where the gas dies away, both solvers take the problem, and agree.
    let cloud = "problem.initial.density = '1e-30 + exp(-x^2/8)'\nproblem.end_time = 3";
    let grid = "method = { solver = 'velocity-grid', cells = [200], velocities = 128, range = [-6, 6] }";
    let spread = |changes: &str| integral(&solved("open-maxwellian", changes), "density", |x| x * x);
    assert_near(spread(cloud) / spread(&format!("{cloud}\n{grid}")), 1.0, 1e-3);

    for method in ["", "method = { solver = 'exact' }", "method = { solver = 'schrodinger' }"] {
        let mut ring = input("ring", method);
        ring["problem"].as_table_mut().unwrap().remove("images");
        assert_refused(&ring, &["quantum ring", "`problem.images"]);
    }
    let around = "problem = { boundary = 'periodic', end_time = 12 }";
    assert_refused(&input("schrodinger-wrap", around), &["leaves the periodic box"]);
    let moved = solved("schrodinger-wrap", &format!("{around}\nmethod = {{ solver = 'exact' }}"));
    assert_near(integral(&moved, "density", |x| x), 36.0 - 50.0, 0.1);
}

#[test]
fn a_drift_across_the_mesh_changes_no_collision_model() {
    for model in ["shakhov", "es-bgk"] {
        let [still, moving] = [0, 100].map(|drift| {
            let velocity =
                format!("problem.initial.velocity = ['0.4 + 0.2*cos(2*pi*x)', '{drift} + sin(2*pi*x)/3', 0]");
            solved("drift", &format!("problem.collision = '{model}'\n{velocity}"))
        });
        for name in ["density", "temperature", "stress_xy", "heat_flux_x", "heat_flux_y"] {
            assert_near(distance(&field(&still, name), &field(&moving, name)), 0.0, 1e-7);
        }
    }
}

#[test]
fn unstable_spline_ends_are_named() {
    let warnings = solved("steep-well", "problem.end_time = 2.8").warning_texts();
    assert!(warnings[0].contains("`method.advection`"), "{warnings:?}");
    assert!(failure(&input("steep-well", "")).1.contains("`method.advection`"));
    assert!(solved("steep-well", "method.advection = 'natural'").warnings.is_empty());
}

#[test]
fn a_true_negative_variance_is_no_divergence_unless_the_gas_scatters() {
    let coldest = field(&solved("beam", ""), "temperature").into_iter().fold(0.0, f64::min);
    let characteristics = "problem.k = [[-5, 5]]
        method = { solver = 'characteristics', cells = [256], dt = 0.02, advection = 'fourier' }
        method = { integrator = 'strang', momentum = { kind = 'fourier', points = 256 } }";
    let other = solved("beam", characteristics);
    let wigner = other.field("wigner").unwrap();
    let variance = |row: ndarray::ArrayView1<f64>| {
        let [mass, first, second] =
            [0, 1, 2].map(|n| row.iter().zip(&wigner.axes[1].points).map(|(f, k)| f * k.powi(n)).sum::<f64>());
        second / mass - (first / mass).powi(2)
    };
    let truth = wigner.values.rows().into_iter().map(variance).fold(0.0, f64::min);
    assert!(coldest < -0.03, "{coldest}");
    assert_near(coldest / truth, 1.0, 0.5);
    assert_eq!(failure(&input("beam", "problem.relaxation_time = 1e3")).0, 1);
}

#[test]
fn the_steady_iteration_finds_an_atmosphere_and_a_fast_couette_flow() {
    for knudsen in [1e-3, 1.0] {
        let solution = solved("atmosphere", &format!("problem.knudsen = {knudsen:?}"));
        let law = |i: u8| 6.0 * (-0.06 * (f64::from(i) + 0.5)).exp() / (1.0 - (-6.0_f64).exp());
        let ratios: Vec<f64> = field(&solution, "density").iter().zip((0..100).map(law)).map(|(a, b)| a / b).collect();
        assert_near(distance(&ratios, &[1.0; 100]), 0.0, 3e-3);
    }
    for speed in [10.0, 20.0] {
        let solution = solved("fast-couette", &format!("problem.boundary.x_high.velocity = [0, {speed:?}, 0]"));
        let peak = field(&solution, "temperature").into_iter().fold(0.0, f64::max);
        assert_near(peak / (1.0 + speed * speed / 20.0), 1.0, 0.01);
    }
}

#[test]
fn a_partly_specular_wall_takes_few_iterations_in_si_units() {
    let walls = "problem.boundary = { x_low.accommodation = 0.9, x_high.accommodation = 0.9 }";
    assert!(solved("argon", walls).steps <= solved("argon", "").steps + 3);
}
