//! The characteristics solver against its references, on problems that no reproduction has.

use crate::common::{case, distance, field, solve};
use approx::assert_abs_diff_eq;
use phasecheck::internals::{self, Case, Integrator, Reduction, Run, Solution, with_threads};
use std::f64::consts::TAU;

/// Each integrator's name, and the order that it must show.
fn orders() -> impl Iterator<Item = (&'static str, f64)> {
    use Integrator::*;
    let order = |integrator| match integrator {
        Euler | Splitting => 1.0,
        Midpoint | Lpc1 | Strang => 2.0,
        Adams3 | Lapc2 => 3.0,
        Lapc3 | Yoshida4 => 4.0,
    };
    Integrator::ALL.iter().map(move |&integrator| (integrator.name(), order(integrator)))
}

/// One particle in a lopsided well, with nothing centred, no unit coefficient and no even size.
const ONE: &str = r#"problem = { x = [[-9, 10]], k = [[-5.5, 6]], end_time = 1, hbar = 0.9, mass = 1.3 }
problem.potential = "-2*exp(-x^2/3) + 0.3*tanh(x)"
problem.initial.packets = [{ x = [0.7], k = [0.4], width = 0.9 }]
method = { cells = [95], dt = 0.02, momentum = { points = 75 } }"#;

/// Two unlike fermions, likewise.
const TWO: &str = r#"problem = { x = [[-6, 6.5]], k = [[-2.6, 2.8]], end_time = 0.2, hbar = 0.9, mass = 1.3, particles = 2 }
problem = { potential = "-exp(-x^2/6)", interaction = "exp(-r^2/8)" }
problem.initial = { statistics = "fermions", packets = [{ x = [-0.5], k = [0.4], width = 1 }, { x = [1], k = [-0.2], width = 1.2 }] }
method = { cells = [19], dt = 0.05, momentum = { points = 23 } }"#;

const SCHRODINGER: &str = "method = { solver = 'schrodinger', dx = 0.125, dt = 0.002 }";
const COARSE_SCHRODINGER: &str = "method = { solver = 'schrodinger', cells = [32], dt = 0.02, margin = 4 }";
const EXACT: &str = "method = { solver = 'exact' }";
const OPEN_SPLINE: &str = "problem.boundary = 'open'\nmethod.advection = 'not-a-knot'";

fn build(parts: &[&str]) -> Case {
    case("oscillator-speed", &parts.join("\n"))
}

fn reference(parts: &[&str]) -> Solution {
    internals::solve(&build(parts), Run { is_reference: true, ..Run::default() }).unwrap()
}

fn against(reference: &Solution, parts: &[&str]) -> Solution {
    internals::solve(&build(parts), Run { reference: Some(reference), ..Run::default() }).unwrap()
}

fn error(reference: &Solution, parts: &[&str]) -> f64 {
    field(&against(reference, parts), "error_max")[0]
}

#[test]
fn each_integrator_has_its_order_in_time_on_an_anharmonic_potential() {
    let truth = reference(&[ONE, "problem.k = [[-9, 9.5]]", SCHRODINGER]);
    let grids = ["{ kind = 'fourier', points = 135 }", "{ kind = 'chebyshev', elements = 7, points = 37, y_max = 20 }"];
    for (grid, (integrator, order)) in grids.into_iter().flat_map(|grid| orders().map(move |entry| (grid, entry))) {
        let method = format!(
            "problem.k = [[-9, 9.5]]\nmethod = {{ cells = [135], integrator = '{integrator}', momentum = {grid} }}"
        );
        let [coarse, fine] = ["method.dt = 0.05", "method.dt = 0.025"].map(|dt| error(&truth, &[ONE, &method, dt]));
        let measured = (coarse / fine).log2();
        assert!((measured - order).abs() < 0.25, "{integrator} on {grid}: order {measured} from {coarse:e}, {fine:e}");
    }
}

#[test]
fn every_integrator_works_with_every_advection_and_operator_for_one_and_two_particles() {
    for (problem, solver, chebyshev) in [
        (ONE, SCHRODINGER, "{ kind = 'chebyshev', elements = 5, points = 23, y_max = 14 }"),
        (TWO, COARSE_SCHRODINGER, "{ kind = 'chebyshev', elements = 3, points = 11, y_max = 12 }"),
    ] {
        // The projections are far cheaper to compare than the whole Wigner function of two particles.
        let truth = reference(&[problem, solver, "method.wigner_times = []"]);
        let error = |parts: &[&str]| field(&against(&truth, parts), "error_reduced")[0];
        let without_force = error(&[problem, "problem.potential = 0"]);
        for momentum in [String::new(), format!("method.momentum = {chebyshev}")] {
            for advection in ["fourier", "not-a-knot", "natural", "neumann"] {
                for (integrator, order) in orders() {
                    let boundary = if advection == "fourier" { "" } else { "problem.boundary = 'open'" };
                    let method = format!("method = {{ advection = '{advection}', integrator = '{integrator}' }}");
                    let share = error(&[problem, &momentum, &method, boundary]) / without_force;
                    assert!(share < if order == 1.0 { 0.1 } else { 0.05 }, "{method} {momentum}: {share}");
                }
            }
        }
    }
}

#[test]
fn splines_converge_at_fourth_order_on_a_periodic_line_in_patches_too() {
    let problem = "problem = { potential = 0, end_time = 9, mass = 0.3, images = 'incoherent' }\nproblem.initial.packets = [{ x = [0.5], k = [1], width = 1 }]";
    let truth = reference(&[ONE, problem, EXACT]);
    for patches in
        ["", "method.patches = { count = [3], closure = 'pmbc' }", "method.patches = { count = [5], closure = 'cls' }"]
    {
        // The Courant number is above 100.
        let method = "method = { advection = 'natural', dt = 0.7 }";
        let [coarse, fine] = ["method.cells = [95]", "method.cells = [380]"]
            .map(|mesh| error(&truth, &[ONE, problem, method, patches, mesh]));
        assert_abs_diff_eq!((coarse / fine).log2() / 2.0, 4.0, epsilon = 0.3);
    }
}

#[test]
fn not_a_knot_splines_carry_a_cubic_exactly_up_to_the_ends() {
    let cubic = "problem = { x = [[-1, 2]], k = [[-2, 2]], potential = 0, end_time = 0.1, initial = { kind = 'formula', factors = ['if(abs(x - 0.5) < 2, x^3 - x, 0)'] } }";
    let solution =
        solve(&build(&[cubic, OPEN_SPLINE, "method = { cells = [9], dt = 0.1, momentum = { points = 9 } }"]));
    let f = solution.field("wigner").unwrap();
    for (index, &value) in f.values.indexed_iter() {
        let foot = f.axes[0].points[index[0]] - 0.1 * f.axes[1].points[index[1]];
        assert_abs_diff_eq!(
            value,
            if (-1.0..=2.0).contains(&foot) { foot.powi(3) - foot } else { 0.0 },
            epsilon = 1e-13
        );
    }
}

/// The particles are so heavy that they stay where they are, which leaves the operator's flow alone.
#[test]
fn implicit_and_exact_kicks_keep_the_norm_at_any_step() {
    let heavy = "problem = { mass = 1e12, end_time = 6 }\noutput.times = [0]";
    for integrator in ["midpoint", "strang"] {
        let grid = "momentum = { kind = 'chebyshev', elements = 7, points = 37, y_max = 14 }";
        let solution =
            solve(&build(&[ONE, heavy, &format!("method = {{ dt = 2, integrator = '{integrator}', {grid} }}")]));
        let [start, end] = [0, 1].map(|index| solution.snapshots.field(index, "wigner").unwrap());
        assert!((&end.values - &start.values).iter().any(|change| change.abs() > 0.1));
        assert_abs_diff_eq!(Reduction::L2.of(&end), Reduction::L2.of(&start), epsilon = 1e-9);
    }
}

#[test]
fn a_spline_lives_on_both_ends_of_a_periodic_line_and_fourier_advection_on_one() {
    let edge = "problem = { potential = 0, end_time = 12, images = 'incoherent' }";
    let density = field(&solve(&build(&[ONE, edge, "method.advection = 'natural'"])), "density");
    assert!(density.len() == 96 && density[0] == density[95] && density[0] > 1e-2);
    assert!(distance(&density[..95], &field(&solve(&build(&[ONE, edge])), "density")) < 1e-3);
}

#[test]
fn output_times_off_the_step_grid_are_met_and_keep_third_order() {
    let times = "problem.end_time = 0.937\noutput.times = [0.311]";
    let truth = reference(&[ONE, times, SCHRODINGER]);
    let errors = ["method.dt = 0.02", "method.dt = 0.01"].map(|dt| {
        let run = against(&truth, &[ONE, times, "method.integrator = 'adams3'", dt]);
        assert_eq!(run.snapshots.times().collect::<Vec<_>>(), [0.311, 0.937]);
        field(&run, "error_max")[0]
    });
    assert_abs_diff_eq!((errors[0] / errors[1]).log2(), 3.0, epsilon = 0.3);
}

#[test]
fn the_two_references_agree_in_potentials_of_degree_two() {
    for potential in ["0", "'0.4*x'", "'0.3*(x - 1)^2'", "'-0.05*x^2 + 0.1*x'"] {
        let potential = format!("problem.potential = {potential}");
        let [exact, waves] = ["method = { solver = 'exact', dx = 0.125 }", SCHRODINGER]
            .map(|solver| reference(&[ONE, &potential, solver]));
        for name in ["density", "current"] {
            assert!(distance(&field(&exact, name), &field(&waves, name)) < 1e-10, "{name} in {potential}");
        }
        let [first, second] = [exact, waves].map(|truth| field(&against(&truth, &[ONE, &potential]), "wigner_error"));
        assert!(distance(&first, &second) < 1e-10, "{potential}");
    }
}

#[test]
fn the_initial_state_is_the_wigner_transform_of_its_wave_function() {
    for statistics in ["distinguishable", "fermions", "bosons"] {
        let start = format!("problem.end_time = 0\nproblem.initial.statistics = '{statistics}'");
        let truth = reference(&[TWO, &start, "method = { solver = 'schrodinger', dx = 0.25, margin = 8 }"]);
        let run = against(&truth, &[TWO, &start]);
        assert!(field(&run, "error_max")[0] < 1e-10, "{statistics}");
        assert!(run.warnings.is_empty(), "{statistics}: {:?}", run.warnings);
    }
}

/// The numbers are from an independent implementation in NumPy.
#[test]
fn the_schrodinger_solver_finds_known_values_for_helium() {
    let method = "problem.end_time = 1\nmethod = { solver = 'schrodinger', dx = 0.25, dt = 0.01, margin = 5 }";
    let solution = solve(&case("helium", method));
    let density = field(&solution, "density");
    assert!(distance(&[density[60], density[68], density[76]], &[0.206084, 0.103903, 0.047548]) < 1e-6);
    assert_abs_diff_eq!(field(&solution, "k_squared")[0], 0.560007, epsilon = 1e-6);
    assert_abs_diff_eq!(solution.history.series["energy"][1], -1.357277, epsilon = 1e-6);
}

#[test]
fn exchange_symmetry_gives_what_the_general_path_does() {
    for method in ["method.integrator = 'lapc3'", "method = { integrator = 'strang', momentum = { points = 16 } }"] {
        let general = reference(&[TWO, OPEN_SPLINE, method, "method.diagnostics = ['symmetry']"]);
        assert!(general.history.series["error_symmetry"].iter().all(|&error| error < 1e-15));
        assert!(error(&general, &[TWO, OPEN_SPLINE, method]) < 1e-15);
    }
    let bytes = |parts: &[&str]| internals::plan(&case("helium", &parts.join("\n"))).unwrap().bytes;
    assert!(bytes(&[]) < 0.6 * bytes(&["method.diagnostics = ['symmetry']"]));
}

#[test]
fn exchange_symmetry_is_not_assumed_where_the_potential_breaks_it() {
    for lopsided in
        ["potential = ['-exp(-x^2/6)', 0]", "interaction = 'exp(-(r-1)^2/8)'", "coupling = 'tanh(x1/2) * exp(-x2^2/9)'"]
    {
        let problem = format!("problem.{lopsided}");
        let truth = reference(&[TWO, &problem, COARSE_SCHRODINGER]);
        let measured = solve(&build(&[TWO, &problem, "method.diagnostics = ['symmetry']"]));
        let asymmetry = *measured.history.series["error_symmetry"].last().unwrap();
        assert!(error(&truth, &[TWO, &problem]) < 0.05 * asymmetry, "{lopsided}");
    }
}

#[test]
fn streaming_free_flight_gives_what_the_whole_array_does() {
    let free =
        [TWO, OPEN_SPLINE, "problem = { potential = 0, interaction = 0, end_time = 1 }\nmethod.momentum.points = 37"];
    let whole = reference(&free);
    let streamed = against(&whole, &free);
    assert!(field(&streamed, "error_max")[0] < 1e-15);
    for name in ["wigner", "wigner_second", "pair_density", "current"] {
        assert!(distance(&field(&whole, name), &field(&streamed, name)) < 1e-15, "{name}");
    }
}

#[test]
fn results_have_the_same_bits_on_any_number_of_threads() {
    let large = "problem.end_time = 0.05\nmethod = { cells = [700], momentum = { points = 300 }, integrator = 'lapc2', dt = 0.01 }";
    for case in [build(&[TWO, OPEN_SPLINE, "method = { integrator = 'adams3', cells = [22] }"]), build(&[ONE, large])] {
        assert!(internals::plan(&case).unwrap().parallel);
        let [one, three] = [1, 3].map(|threads| with_threads(threads, || solve(&case)).unwrap());
        assert!(one.snapshots == three.snapshots && one.history == three.history);
    }
}

#[test]
fn single_precision_halves_the_memory_and_costs_only_its_round_off() {
    let elements = "method.momentum = { kind = 'chebyshev', elements = 3, points = 21, y_max = 12 }";
    for parts in [
        &[ONE][..],
        &[ONE, OPEN_SPLINE, elements, "method.integrator = 'lapc3'"],
        &[TWO],
        &[TWO, OPEN_SPLINE, "method = { integrator = 'lpc1', diagnostics = ['symmetry', 'operator-mass'] }"],
        &[TWO, "problem = { potential = 0, interaction = 0 }"],
    ] {
        let parts = parts.join("\n");
        let single = against(&reference(&[&parts]), &[&parts, "method.storage = 'f32'"]);
        let error = field(&single, "error_max")[0];
        assert!((1e-10..1e-6).contains(&error), "{error:e} for {parts}");
        let back = against(&reference(&[&parts, "method.storage = 'f32'"]), &[&parts]);
        assert_abs_diff_eq!(field(&back, "error_max")[0], error, epsilon = 1e-15);
    }
    let bytes = |storage| {
        let large = format!("method = {{ cells = [200], momentum = {{ points = 128 }}, storage = '{storage}' }}");
        internals::plan(&build(&[TWO, &large])).unwrap().bytes
    };
    assert!((0.5..0.53).contains(&with_threads(2, || bytes("f32") / bytes("f64")).unwrap()));
}

/// Two coherent states that are d apart in phase space overlap by exp(-d² / 2), and the square of each integrates to
/// 1 / (2 pi) for each particle.
#[test]
fn the_drift_of_coherent_states_has_its_closed_form() {
    let run = |potential: &str, starts: &[f64]| {
        let packet = |x| format!("{{ x = [{x}], k = [0], width = {} }}", 0.5_f64.sqrt());
        let packets = starts.iter().map(packet).collect::<Vec<_>>().join(", ");
        solve(&build(&[
            &format!("problem = {{ x = [[-6, 6]], k = [[-6, 6]], end_time = 0.5, particles = {} }}", starts.len()),
            &format!("problem = {{ potential = '{potential}', initial.packets = [{packets}] }}"),
            "method = { cells = [40], momentum = { points = 40 }, dt = 0.05, integrator = 'yoshida4', diagnostics = ['drift'] }",
        ]))
    };
    let drift = |particles: i32, overlap: f64| (2.0 * (1.0 - overlap) / TAU.powi(particles)).sqrt();
    // In the well a state that starts at x turns about the origin.
    let overlap = |x: f64| (-x * x * (1.0 - 0.5_f64.cos())).exp();

    assert!(field(&run("x^2/2", &[0.0]), "error_max")[0] < 1e-6);
    let moved = run("x^2/2", &[1.0]);
    assert_abs_diff_eq!(field(&moved, "error_l2")[0], drift(1, overlap(1.0)), epsilon = 1e-5);
    assert_abs_diff_eq!(field(&moved, "error_reduced")[0], drift(0, overlap(1.0)), epsilon = 1e-5);
    let pair = run("x^2/2", &[1.0, -0.5]);
    assert_abs_diff_eq!(field(&pair, "error_l2")[0], drift(2, overlap(1.0) * overlap(0.5)), epsilon = 1e-5);
    // Free flight is streamed. It shears each state, which leaves an overlap of 1 / sqrt(1 + t² / 4).
    let (free, sheared) = (run("0", &[0.0, 0.0]), 1.0 / 1.0625_f64.sqrt());
    assert_abs_diff_eq!(field(&free, "error_l2")[0], drift(2, sheared * sheared), epsilon = 1e-8);
    assert_abs_diff_eq!(field(&free, "error_reduced")[0], drift(0, sheared), epsilon = 1e-8);
}

#[test]
fn a_maxwellian_keeps_its_mass_and_its_current() {
    let gas = "problem.potential = 0\nproblem.initial = { kind = 'maxwellian', density = 2, velocity = [0.5], temperature = 0.2 }";
    let solution = solve(&build(&[ONE, gas]));
    assert!(distance(&field(&solution, "density"), &[2.0; 95]) < 1e-12);
    assert!(distance(&field(&solution, "current"), &[1.0; 95]) < 1e-12);
}

#[test]
fn an_answer_that_cannot_be_trusted_comes_with_a_warning() {
    assert_eq!(solve(&build(&[ONE, OPEN_SPLINE])).warning_texts(), [""; 0]);
    for (change, words) in [
        ("problem.x = [[-9, 2.5]]", "edge of the x box"),
        ("problem.k = [[-1.6, 2.2]]", "beyond the k box; widen `problem.k`"),
        ("problem.initial.packets = [{ x = [30], k = [0], width = 1 }]", "cuts it off"),
        ("problem.end_time = 4\nmethod = { integrator = 'adams3', dt = 0.4 }", "stability limit"),
    ] {
        let warnings = solve(&build(&[ONE, OPEN_SPLINE, change])).warning_texts().join("\n");
        assert!(warnings.contains(words), "{change}: {warnings}");
    }
    let narrow = solve(&build(&[
        ONE,
        "problem = { boundary = 'open', end_time = 15 }\nmethod = { solver = 'schrodinger', dx = 0.5, dt = 0.1, margin = 0 }",
    ]));
    assert!(narrow.warning_texts().join("\n").contains("method.margin"));
}

#[test]
fn a_diverging_run_stops_with_its_step_time_place_and_cause() {
    let stop = internals::solve(&build(&["method.integrator = 'splitting'"]), Run::default()).err().unwrap();
    assert_eq!(stop.exit_status(), 1);
    assert!(
        ["at step ", "t = 0.", "x = ", "k = ", "no stable step"].iter().all(|part| stop.to_string().contains(part)),
        "{stop}"
    );
}

#[test]
fn what_the_solver_cannot_do_is_refused_by_key() {
    for (change, key) in [
        ("problem.boundary = 'open'", "method.advection"),
        ("problem = { x = [[0, 1], [0, 1]], k = [[0, 1], [0, 1]] }", "problem.x"),
        ("problem.hbar = 0", "problem.hbar"),
        ("problem.relaxation_time = 1", "problem.relaxation_time"),
        ("problem = { potential = 'sqrt(x + 13)', end_time = 1 }", "problem.potential"),
        ("problem.particles = 2", "problem.initial.packets"),
        ("problem.initial.statistics = 'bosons'", "problem.initial.statistics"),
        ("problem.initial = { kind = 'formula', factors = ['1/x'] }", "problem.initial"),
        ("method.cells = [2]", "method.cells"),
        ("method.dt = 1e-300", "method.dt"),
        ("method.momentum.points = 2", "method.momentum.points"),
        ("method.momentum = { kind = 'truncated-kernel', points = 8 }", "method.momentum.kind"),
        ("method.momentum = { kind = 'chebyshev', elements = 2, points = 8, y_max = 0.1 }", "method.momentum.y_max"),
        ("method.patches = { count = [4], closure = 'pmbc' }", "method.patches"),
        ("method = { advection = 'natural', patches = { count = [32], closure = 'cls' } }", "method.patches.count"),
        ("method.diagnostics = ['symmetry']", "method.diagnostics"),
        ("problem.potential = 'x^4'\nmethod = { solver = 'exact' }", "problem.potential"),
    ] {
        let refusal = internals::solve(&build(&[change]), Run::default()).err().expect(change);
        assert!(refusal.exit_status() == 2 && refusal.to_string().contains(&format!("`{key}`")), "{change}: {refusal}");
    }
    let twins = "problem.initial.packets = [{ x = [0], k = [0], width = 1 }, { x = [0], k = [0], width = 1 }]";
    assert!(internals::plan(&build(&[TWO, twins])).unwrap_err().to_string().contains("the state is zero"));
}
