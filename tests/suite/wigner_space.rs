//! The characteristics solver in three dimensions.

use crate::common::{case, distance, field, solve};
use approx::assert_abs_diff_eq;
use phasecheck::internals::{self, Case, Run, Solution, with_threads};

const SMALL: &str = "problem = { x = [[-3, 3], [-3, 3], [-3, 3]], k = [[-2, 2], [-2, 2], [-2, 2]], end_time = 0.15 }
method = { dx = 1, dt = 0.05, momentum = { points = 8 } }";

fn build(parts: &[&str]) -> Case {
    case("coulomb-packet", &parts.join("\n"))
}

#[test]
fn each_case_uses_the_symmetry_it_has_and_agrees_with_the_full_solver() {
    let hydrogen = "problem.initial = { kind = 'hydrogen-1s' }";
    let centred = "problem.initial.packets = [{ x = [0, 0, 0], k = [0, 0, 0], width = 1 }]";
    for (parts, symmetries) in [
        (&[hydrogen, "method.patches = { count = [2, 2, 2], closure = 'pmbc', stencil = 3 }"][..], 48.0),
        (&["method.integrator = 'adams3'"], 8.0),
        (&[hydrogen, "method = { integrator = 'splitting', momentum = { points = 14 } }"], 48.0),
        (&[centred, "problem.nuclei = [{ charge = 1, at = [0, 0, 1] }, { charge = 1, at = [0, 0, -1] }]"], 16.0),
        (&[centred, "problem.potential = 'x*y*z/9'", "method = { dx = 1.2, momentum = { points = 7 } }"], 24.0),
        (&[centred, "method = { integrator = 'strang', momentum = { kind = 'fourier', points = 8 } }"], 48.0),
        (&[centred, "problem.boundary = 'periodic'\nmethod.advection = 'fourier'"], 6.0),
        (&["problem.initial.packets = [{ x = [1, 0.2, 0], k = [0, 0, 0.3], width = 1 }]"], 1.0),
    ] {
        let [reduced, full] = ["['drift']", "['drift', 'symmetry']"]
            .map(|list| solve(&build(&[SMALL, &parts.join("\n"), &format!("method.diagnostics = {list}")])));
        assert_eq!([reduced.numbers["symmetries"], full.numbers["symmetries"]], [symmetries, 1.0], "{parts:?}");
        assert!(field(&full, "error_max")[0] > 1e-5);
        for name in ["wigner", "wigner_cut", "current", "density_plane", "error_l2", "error_max"] {
            assert!(distance(&field(&reduced, name), &field(&full, name)) < 1e-13, "{name} of {parts:?}");
        }
        for name in ["momentum_y", "momentum_z", "negative_density"] {
            assert!(distance(&reduced.history.series[name], &full.history.series[name]) < 1e-13, "{name} of {parts:?}");
        }
    }
}

#[test]
fn a_lone_nucleus_acts_as_its_two_halves_do() {
    let halves = "problem.nuclei = [{ charge = 0.5, at = [0, 0, 0] }, { charge = 0.5, at = [0, 0, 0] }]";
    for integrator in ["lpc1", "splitting"] {
        let method = format!("method = {{ integrator = '{integrator}', momentum = {{ points = 13 }} }}");
        let [lone, summed] = ["", halves].map(|nuclei| solve(&build(&[SMALL, &method, nuclei])));
        for name in ["wigner", "wigner_cut", "current"] {
            assert!(distance(&field(&lone, name), &field(&summed, name)) < 1e-14, "{name} with {integrator}");
        }
    }
}

#[test]
fn a_separable_potential_gives_the_solution_on_a_line() {
    let shared = "problem = { end_time = 0.4, hbar = 0.8, mass = 1.2 }\nmethod = { dt = 0.1, integrator = 'strang', momentum = { kind = 'fourier', points = 20 } }";
    let space = "problem = { x = [[-4, 5], [-5, 5], [-5, 5]], k = [[-2.8, 3.2], [-3, 3], [-3, 3]], nuclei = [], potential = 'sin(x/2) + (y^2 + z^2)/9' }
problem.initial.packets = [{ x = [0.5, 0, 0], k = [0.3, 0, 0], width = 1 }]\nmethod.dx = 1";
    let line = "problem = { x = [[-4, 5]], k = [[-2.8, 3.2]], nuclei = [], potential = 'sin(x/2)' }
problem.initial.packets = [{ x = [0.5], k = [0.3], width = 1 }]\nmethod.dx = 1";
    let [space, line] = [space, line].map(|problem| solve(&build(&[shared, problem])));
    for name in ["density", "current", "wigner"] {
        assert!(distance(&field(&space, name), &field(&line, name)) < 1e-4, "{name}");
    }
}

#[test]
fn the_force_of_a_nucleus_anywhere_is_that_on_a_gaussian_charge() {
    let start = "problem = { end_time = 0, hbar = 0.5, nuclei = [{ charge = -2, at = [1, 0, 1] }] }\nmethod.result = 'operator'";
    let history = solve(&build(&[start])).history.series;
    let force = libm::erf(0.5_f64.sqrt()) - (2.0 / std::f64::consts::PI).sqrt() * (-0.5_f64).exp();
    assert_abs_diff_eq!(history["momentum_z"][0], -2.0 * force, epsilon = 1e-3);
    assert_abs_diff_eq!(history["momentum_x"][0], 0.0, epsilon = 1e-4);
}

#[test]
fn single_precision_halves_the_memory_and_costs_only_its_round_off() {
    for integrator in ["lpc1", "lapc3", "splitting"] {
        let [single, double] = ["f32", "f64"].map(|storage| {
            solve(&build(&[SMALL, &format!("method = {{ storage = '{storage}', integrator = '{integrator}' }}")]))
        });
        let error = distance(&field(&single, "wigner_cut"), &field(&double, "wigner_cut"));
        assert!((1e-11..2e-8).contains(&error), "{integrator}: {error:e}");
        assert!(distance(&single.history.series["mass"], &double.history.series["mass"]) < f32::EPSILON.into());
    }
    // With more wavenumbers, the convolution is in single precision too.
    let [single, double] = ["f32", "f64"].map(|storage| {
        solve(&build(&[SMALL, &format!("method = {{ storage = '{storage}', momentum = {{ points = 16 }} }}")]))
    });
    let error = distance(&field(&single, "wigner_cut"), &field(&double, "wigner_cut"));
    assert!((1e-11..2e-8).contains(&error), "{error:e}");
    let bytes = |storage| internals::plan(&case("hydrogen", &format!("method.storage = '{storage}'"))).unwrap().bytes;
    assert!(with_threads(2, || bytes("f32") / bytes("f64")).unwrap() < 0.53);
}

fn against(reference: &[&str], parts: &[&str]) -> Solution {
    let reference = internals::solve(&build(reference), Run { is_reference: true, ..Run::default() }).unwrap();
    internals::solve(&build(parts), Run { reference: Some(&reference), ..Run::default() }).unwrap()
}

#[test]
fn the_distance_from_a_finer_run_with_other_symmetries_is_that_of_two_gaussians() {
    let grid = "problem = { x = [[-5, 5], [-5, 5], [-5, 5]], k = [[-2.5, 2.5], [-2.5, 2.5], [-2.5, 2.5]], end_time = 0, nuclei = [] }
        method = { dx = 1, momentum = { points = 10 } }";
    let finer = "method = { dx = 0.5, momentum = { points = 20 } }";
    let moved = "problem.initial.packets = [{ x = [0, 0.5, 0], k = [0, 0.3, 0], width = 1 }]";
    let run = against(&[grid, finer], &[grid, moved]);
    // Packets of width 1 overlap by exp(-dx² / 4 - dk²), and the square of each integrates to 1 / (2 pi)³.
    let exact = (2.0 * (1.0 - (-1.25 / 4.0 - 0.09_f64).exp()) / std::f64::consts::TAU.powi(3)).sqrt();
    approx::assert_relative_eq!(field(&run, "error_l2")[0], exact, max_relative = 1e-3);
}

#[test]
fn a_reference_gives_errors_at_its_end_time_or_a_warning_that_names_it() {
    let names_it = |run: &Solution| run.warning_texts().iter().any(|warning| warning.contains("`reference`"));
    let full = against(&[SMALL], &[SMALL, "method.diagnostics = ['symmetry']\noutput.times = [0.05, 0.15]"]);
    assert!(field(&full, "error_max")[0] < 1e-13 && !full.snapshots.get(0).unwrap().fields.contains_key("error_max"));
    assert!(!names_it(&full));

    let apart = against(&[SMALL], &[SMALL, "method.momentum.points = 6"]);
    assert!(names_it(&apart) && apart.field("error_l2").is_none());
    let drifting = against(&[SMALL], &[SMALL, "method.diagnostics = ['drift']"]);
    assert!(names_it(&drifting) && field(&drifting, "error_max")[0] > 1e-5);
}

#[test]
fn results_have_the_same_bits_on_any_number_of_threads() {
    // One thread takes blocks of x points, and three take them singly.
    let case = build(&[SMALL, "method = { dx = 0.5, momentum = { points = 12 } }"]);
    assert!(internals::plan(&case).unwrap().parallel);
    let [one, three] = [1, 3].map(|threads| with_threads(threads, || solve(&case)).unwrap());
    assert!(one.snapshots == three.snapshots && one.history == three.history);
}

#[test]
fn hydrogen_is_planned_within_6_gb_and_its_exact_density_is_the_grid_states() {
    assert!(with_threads(2, || internals::plan(&case("hydrogen", "")).unwrap().bytes).unwrap() < 6e9);
    let start = "problem = { end_time = 0, x = [[-6, 6], [-6, 6], [-6, 6]], k = [[-2, 2], [-2, 2], [-2, 2]] }\nmethod = { dx = 0.5, momentum = { points = 24 } }";
    let [grid, exact] = ["", "method = { solver = 'exact', dx = 0.5 }"]
        .map(|method| solve(&case("hydrogen", &format!("{start}\n{method}"))));
    assert!(distance(&field(&grid, "density"), &field(&exact, "density")) < 0.02);
}

#[test]
fn an_image_of_the_nucleus_in_the_box_is_reported() {
    let warnings = |points: usize| {
        solve(&build(&[SMALL, &format!("problem.end_time = 0\nmethod.momentum.points = {points}")]))
            .warning_texts()
            .join("\n")
    };
    assert!(warnings(3).contains("image of a nucleus at x = 2.356") && !warnings(8).contains("image"));
}

#[test]
fn mass_that_appears_is_not_said_to_have_left_the_box() {
    let coarse = "problem = { x = [[-6, 6], [-6, 6], [-6, 6]], end_time = 0.5, initial = { kind = 'hydrogen-1s' } }
        method = { dx = 0.6, dt = 0.05 }";
    let run = solve(&build(&[coarse]));
    assert!(run.history.series["mass_change"].last().is_some_and(|&change| change > 2e-3));
    let warnings = run.warning_texts().join("\n");
    assert!(warnings.contains("the mass grows") && !warnings.contains("edge of the x box"), "{warnings}");
}

#[test]
fn mass_that_the_truncated_kernel_drops_is_put_down_to_the_k_box() {
    let pulled = "problem = { boundary = 'periodic', end_time = 1, nuclei = [{ charge = 3, at = [0, 0, 0] }] }";
    let run = solve(&build(&[SMALL, pulled]));
    assert!(run.history.series["mass_change"].last().is_some_and(|&change| change < -2e-3));
    assert!(
        run.warning_texts().iter().any(|warning| warning.ends_with("come back; widen `problem.k`")),
        "{:?}",
        run.warnings
    );
}

#[test]
fn what_three_dimensions_lack_is_refused_by_key() {
    for (change, key) in [
        ("method.integrator = 'strang'", "method.integrator"),
        ("method.momentum = { kind = 'chebyshev', elements = 2, points = 8, y_max = 9 }", "method.momentum.kind"),
        ("method.momentum.points = 2", "method.momentum.points"),
        ("method.patches = { count = [2], closure = 'pmbc' }", "method.patches.count"),
        ("method.diagnostics = ['operator-mass']", "method.diagnostics"),
        ("problem.potential = 'ln(x + 4)'", "problem.potential"),
        ("problem.initial.packets = [{ x = [0], k = [0], width = 1 }]", "problem.initial.packets"),
        ("problem = { mass = 2, initial = { kind = 'hydrogen-1s' } }\nmethod = { solver = 'exact' }", "problem.nuclei"),
    ] {
        let refusal = internals::solve(&build(&[SMALL, change]), Run::default()).err().expect(change);
        assert!(refusal.to_string().contains(&format!("`{key}`")), "{change}: {refusal}");
    }
}
