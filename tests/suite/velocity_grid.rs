//! The velocity grid at every Knudsen number, on hard problems, and in a plane.

use crate::common::{distance, field, solve};
use phasecheck::internals::reference::{Reference, ReferenceOptions};
use phasecheck::internals::{Case, Solution, UserField, merge, with_threads};
use std::f64::consts::{PI, TAU};

const LINE: &str = "problem = { equation = 'boltzmann-bgk', x = [[0, 1]], boundary = 'periodic', end_time = 1 }
    problem.initial = { kind = 'maxwellian', density = 1, velocity = [0, 0, 0], temperature = 1 }
    method = { solver = 'velocity-grid', cells = [64], velocities = 24, range = [-7, 7] }";
const PLANE: &str = "problem.x = [[0, 1], [0, 1]]\nmethod = { cells = [24, 24], velocities = 14 }";
const SOD: &str = "problem = { boundary = 'open', end_time = 0.2 }
    problem.initial = { density = 'if(x < 0.5, 1, 0.125)', temperature = 'if(x < 0.5, 1, 0.8)' }";

fn case(changes: &[&str]) -> Case {
    let mut table = toml::Table::new();
    for line in [LINE].iter().chain(changes).flat_map(|text| text.lines()) {
        merge(&mut table, "", &line.parse().unwrap()).unwrap();
    }
    Case::from_table(&table).unwrap()
}

fn solved(changes: &[&str]) -> Solution {
    solve(&case(changes))
}

/// In the order of `field`. A line lies at y = 0.
fn points(solution: &Solution) -> Vec<[f64; 2]> {
    let axes = solution.mesh().unwrap();
    let ys = axes.get(1).map_or(&[0.0][..], |axis| &axis.points);
    axes[0].points.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])).collect()
}

fn mean_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

/// The size of the wave along x + y.
fn amplitude(solution: &Solution, values: &[f64]) -> f64 {
    let part = |wave: fn(f64) -> f64| {
        points(solution).iter().zip(values).map(|([x, y], v)| v * wave(TAU * (x + y))).sum::<f64>()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / values.len() as f64
}

#[track_caller]
fn assert_conserved(solution: &Solution, what: &str) {
    let series = &solution.history.series;
    for (name, totals) in series {
        assert!(
            (totals[totals.len() - 1] - totals[0]).abs() < 1e-12 * series["energy"][0],
            "{what}: {name} {totals:?}"
        );
    }
}

/// The viscosity for each transverse velocity, the heat conduction by the decay of entropy, and by the heat flux, all
/// over Navier and Stokes's for BGK. The gas drifts, and the waves run along `phase`.
fn transport_coefficients(knudsen: f64, phase: &str, more: &[&str]) -> [f64; 4] {
    let (wave, in_plane) = (format!("1e-6*sin(2*pi*({phase}))"), phase.contains('y'));
    let along_x = if in_plane { format!("0.3 - {wave}") } else { "0.3".to_owned() };
    let start = format!(
        "problem.knudsen = {knudsen:?}\nproblem.initial = {{ density = '2/(1 + {wave})', temperature = '1 + {wave}' }}
        problem.initial.velocity = ['{along_x}', '{wave}', '0.2 + {wave}']"
    );
    let solution = solved(&[more, &[&start]].concat());
    let (tau, k) = (knudsen / 2.0, TAU * if in_plane { 2.0_f64.sqrt() } else { 1.0 });
    let [density, temperature] = ["density", "temperature"].map(|name| field(&solution, name));
    let entropy: Vec<f64> = density.iter().zip(&temperature).map(|(rho, t)| 0.6 * t.ln() - 0.4 * rho.ln()).collect();
    let rate = |values: &[f64]| {
        -(amplitude(&solution, values) / 1e-6).ln() / (tau * k * k * solution.snapshots.get(0).unwrap().time)
    };
    let fourier = 2.5 * knudsen * TAU * amplitude(&solution, &temperature);
    let flux = amplitude(&solution, &field(&solution, "heat_flux_x")) / fourier;
    [rate(&field(&solution, "velocity_y")), rate(&field(&solution, "velocity_z")), rate(&entropy), flux]
}

#[test]
fn steps_of_many_collision_times_keep_the_viscosity_and_the_heat_conduction() {
    // The steps last 4 to 2000 collision times.
    for (knudsen, cells) in [(1e-3, 64), (1e-4, 64), (1e-5, 128), (1e-6, 192)] {
        for transport in ["fifth-order", "positive", "spectral"] {
            let method = format!("method = {{ cells = [{cells}], transport = '{transport}' }}");
            let ratios = transport_coefficients(knudsen, "x", &[&method]);
            assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.01), "{knudsen} {transport}: {ratios:?}");
        }
    }
    let [plain, ..] = transport_coefficients(1e-4, "x", &["method = { splitting = 'strang', dt = 0.002 }"]);
    assert!((plain - 20.0).abs() < 0.5, "half a step is 20 collision times, not {plain}");
}

#[test]
fn oblique_waves_in_a_plane_have_them_too() {
    let ratios = transport_coefficients(5e-4, "x + y", &[PLANE, "method.cells = [32, 28]\nproblem.end_time = 0.3"]);
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.02), "{ratios:?}");
}

#[test]
fn a_tube_tends_to_eulers_solution_with_the_same_steps() {
    let error = |cells: usize| {
        let mesh = format!("problem.knudsen = 1e-10\nmethod.cells = [{cells}]");
        let (ours, exact) = (solved(&[SOD, &mesh]), solved(&[SOD, "method.solver = 'exact'", &mesh]));
        assert_eq!(ours.steps, solved(&[SOD, &mesh, "problem.knudsen = 1"]).steps);
        mean_distance(&field(&ours, "density"), &field(&exact, "density"))
    };
    let (coarse, fine) = (error(100), error(800));
    assert!(fine < 1e-3 && (coarse / fine).log2() / 3.0 > 0.8, "{coarse} {fine}");
}

#[test]
fn a_simple_wave_of_eulers_equations_converges_at_second_order() {
    // With one velocity gamma is 3, and u + c = 2 c - sqrt(3) obeys Burgers's equation.
    let start = "problem = { knudsen = 1e-12, end_time = 0.12 }
        problem.initial = { density = '1 + 0.2*sin(2*pi*x)', temperature = '(1 + 0.2*sin(2*pi*x))^2' }
        problem.initial.velocity = ['sqrt(3)*0.2*sin(2*pi*x)']";
    let exact = |x: f64| {
        (0..200).fold(1.0, |rho: f64, _| 1.0 + 0.2 * (TAU * (x - 3.0_f64.sqrt() * (2.0 * rho - 1.0) * 0.12)).sin())
    };
    for transport in ["fifth-order", "positive"] {
        let [coarse, fine] = [128, 256].map(|cells| {
            let solution = solved(&[
                start,
                &format!("method = {{ cells = [{cells}], transport = '{transport}' }}"),
                "method.range = [-9, 9]",
            ]);
            mean_distance(
                &field(&solution, "density"),
                &points(&solution).iter().map(|[x, _]| exact(*x)).collect::<Vec<_>>(),
            )
        });
        assert!(fine < 1e-5 && (coarse / fine).log2() > 1.9, "{transport}: {coarse} {fine}");
    }
}

#[test]
fn a_smooth_flow_keeps_its_order_between_the_limits() {
    let start = "problem.end_time = 0.1\nproblem.initial = { density = '1 + 0.4*sin(2*pi*x)', velocity = ['0.3*cos(2*pi*x)', 'sin(2*pi*x)', 0] }";
    for knudsen in [1.0, 1e-2, 1e-3, 1e-4, 1e-6] {
        let [a, b, c] = [1e-3, 5e-4, 2.5e-4].map(|dt| {
            let keys = format!(
                "problem.knudsen = {knudsen:?}\nmethod = {{ cells = [128], transport = 'spectral', dt = {dt:?} }}"
            );
            field(&solved(&[start, &keys]), "temperature")
        });
        let order = (mean_distance(&a, &b) / mean_distance(&b, &c)).log2();
        assert!(order > 1.7 && distance(&b, &c) < 1e-5, "{knudsen}: {order} {}", distance(&b, &c));
    }
}

#[test]
fn hard_problems_stay_positive_and_conserve() {
    let hard = [
        ("velocity = ['if(x < 0.5, 4, -4)', 0, 0]", 17, 64, 0.1),
        ("velocity = ['if(x < 0.5, 12.9, -12.9)', 0, 0]", 45, 96, 0.03),
        ("velocity = ['if(x < 0.5, 17.3, -17.3)']", 80, 160, 0.02),
        ("density = 'if(x < 0.5, 1, 1e-6)'", 12, 48, 0.1),
        ("density = 'if(x < 0.503, 1, 1e-12)', velocity = [0, 'if(x < 0.5, 3, -3)', 'if(x < 0.3, 1, 0)']", 9, 24, 0.1),
        ("temperature = 'if(abs(x - 0.5) < 0.1, 100, 0.1)'", 60, 320, 0.01),
    ];
    for (start, reach, velocities, time) in hard {
        for knudsen in [1.0, 1e-2, 1e-5, 1e-15] {
            let keys = format!(
                "problem = {{ knudsen = {knudsen:?}, end_time = {time}, initial = {{ {start} }} }}
                method = {{ cells = [100], velocities = {velocities}, range = [-{reach}, {reach}] }}"
            );
            let solution = solved(&[&keys]);
            assert!(["density", "temperature"].iter().flat_map(|name| field(&solution, name)).all(|value| value > 0.0));
            assert_conserved(&solution, &keys);
        }
    }
}

#[test]
fn a_shock_of_mach_ten_far_thinner_than_a_cell_has_the_right_jump_and_speed() {
    // Rankine and Hugoniot, for gamma = 5/3 and a gas at rest ahead.
    let (speed, density, pressure) = (10.0 * (5.0_f64 / 3.0).sqrt(), 400.0 / 103.0, 124.75);
    let (velocity, temperature) = (speed * (1.0 - 1.0 / density), pressure / density);
    let keys = format!(
        "problem = {{ boundary = 'open', knudsen = 1e-9, end_time = 0.04 }}
        problem.initial = {{ density = 'if(x < 0.2, {density}, 1)', temperature = 'if(x < 0.2, {temperature}, 1)' }}
        problem.initial.velocity = ['if(x < 0.2, {velocity}, 0)', 0, 0]
        method = {{ cells = [400], velocities = 64, range = [-24, 44] }}"
    );
    let solution = solved(&[&keys]);
    let exact: Vec<f64> =
        points(&solution).iter().map(|[x, _]| if *x < 0.2 + 0.04 * speed { density } else { 1.0 }).collect();
    let found = field(&solution, "density");
    // As if the shock were misplaced by two cells.
    assert!(mean_distance(&found, &exact) < 2.0 * (density - 1.0) / 400.0, "{}", mean_distance(&found, &exact));
    assert!(found.iter().all(|rho| (0.99..1.05 * density).contains(rho)));
}

#[test]
fn a_gas_that_cools_below_the_spacing_of_its_velocities_is_warned_of() {
    let keys =
        "problem = { boundary = 'open', knudsen = 1e-6, end_time = 0.1 }\nproblem.initial.velocity = ['6*(x - 0.5)']
        problem.end_time = 0.25\nmethod = { velocities = 14, range = [-8, 8] }";
    let warnings = solved(&[keys]).warning_texts();
    assert!(
        warnings.iter().any(|text| text.contains("too cold") && text.contains("method.velocities")),
        "{warnings:?}"
    );
}

#[test]
fn two_threads_give_the_bits_of_one() {
    let line =
        case(&[SOD, "problem = { knudsen = 1e-4, end_time = 0.002 }\nmethod = { cells = [1700], velocities = 64 }"]);
    let plane = case(&[
        PLANE,
        "problem = { knudsen = 1e-3, end_time = 0.03 }\nproblem.initial.density = 'if(x + y^2 < 0.7, 1, 0.01)'",
    ]);
    for case in [line, plane] {
        let [one, two] = [1, 2].map(|threads| with_threads(threads, || solve(&case)).unwrap().snapshots);
        assert!(one == two);
    }
}

#[test]
fn a_smooth_flow_in_a_plane_is_right_to_four_digits() {
    // An oblique flow is that of a line, turned. The line's solution has another transport, and no grid across it.
    let flow = |phase: &str, velocity: &str| {
        let wave = |text: &str| {
            text.replace('S', &format!("sin(2*pi*({phase}))")).replace('C', &format!("cos(2*pi*({phase}))"))
        };
        wave(&format!(
            "problem = {{ knudsen = 0.05, end_time = 0.1 }}
            problem.initial = {{ density = '1 + 0.3*S', temperature = '1 + 0.2*C', velocity = [{velocity}, 0] }}"
        ))
    };
    let method = "method = { cells = [64, 64], velocities = 32 }";
    let plane = solved(&[PLANE, method, &flow("x + y", "'0.4*C - 0.2*S', '0.4*C + 0.2*S'")]);
    // Half a cell of the plane along both axes is a whole one of this line, whose points start half a cell in.
    let turned = "problem.x = [['sqrt(0.5)/128', 'sqrt(0.5)*(1 + 1/128)']]\nmethod = { transport = 'spectral', velocities = 96, range = [-9, 9], dt = 2e-4 }";
    let line = solved(&[turned, &flow("x*sqrt(2)", "'0.4*sqrt(2)*C', '0.2*sqrt(2)*S'")]);
    let on_plane = |name: &str| {
        let values = field(&line, name);
        (0..64 * 64).map(|cell| values[(cell / 64 + cell % 64) % 64]).collect::<Vec<_>>()
    };
    let along = |x: &str, y: &str| {
        field(&plane, x).iter().zip(field(&plane, y)).map(|(x, y)| (x + y) / 2.0_f64.sqrt()).collect()
    };
    let pairs: [(Vec<f64>, _); 4] = [
        (field(&plane, "density"), "density"),
        (field(&plane, "temperature"), "temperature"),
        (along("velocity_x", "velocity_y"), "velocity_x"),
        (along("heat_flux_x", "heat_flux_y"), "heat_flux_x"),
    ];
    for (found, name) in pairs {
        assert!(distance(&found, &on_plane(name)) < 1e-4, "{name}: {}", distance(&found, &on_plane(name)));
    }
    assert_conserved(&plane, "the plane");
}

#[test]
fn a_vortex_of_eulers_equations_drifts_unchanged() {
    let bell = |x: &str, y: &str| format!("exp(1 - {x}^2 - {y}^2)");
    let temperature = format!("(1 - 0.2*0.25*{})", bell("x", "y"));
    let start = format!(
        "problem = {{ x = [[-6, 6], [-6, 6]], knudsen = 1e-12, end_time = 1 }}
        problem.initial = {{ temperature = '{temperature}', density = '{temperature}^1.5' }}
        problem.initial.velocity = ['0.5 - 0.5*y*sqrt({0})', '0.25 + 0.5*x*sqrt({0})', 0]",
        bell("x", "y")
    );
    let exact = |[x, y]: &[f64; 2]| (1.0 - 0.05 * (1.0 - (x - 0.5).powi(2) - (y - 0.25).powi(2)).exp()).powf(1.5);
    let [coarse, fine] = [32, 64].map(|cells| {
        let solution = solved(&[PLANE, &start, &format!("method = {{ cells = [{cells}, {cells}], velocities = 16 }}")]);
        distance(&field(&solution, "density"), &points(&solution).iter().map(exact).collect::<Vec<_>>())
    });
    assert!(fine < 2e-4 && coarse > 4.0 * fine, "{coarse} {fine}");
}

#[test]
fn the_two_axes_are_alike() {
    let flow = |[x, y]: [&str; 2], cells: &str| {
        let (along, across) = (format!("'0.5*sin(2*pi*{y})'"), format!("'0.2 + 0.3*cos(2*pi*({x} + {y}))'"));
        let velocity = if x == "x" { format!("{along}, {across}") } else { format!("{across}, {along}") };
        let keys = format!(
            "problem = {{ knudsen = 1e-3, end_time = 0.05 }}\nmethod.cells = [{cells}]
            problem.initial = {{ density = '1 + 0.3*sin(2*pi*{x})', velocity = [{velocity}, 'sin(2*pi*({x} - {y}))'] }}"
        );
        solved(&[PLANE, &keys])
    };
    let (first, second) = (flow(["x", "y"], "20, 13"), flow(["y", "x"], "13, 20"));
    for (one, other) in [("temperature", "temperature"), ("heat_flux_x", "heat_flux_y"), ("heat_flux_z", "heat_flux_z")]
    {
        let turned: Vec<f64> = second.snapshots.get(0).unwrap().fields[other].values.t().iter().copied().collect();
        assert!(distance(&field(&first, one), &turned) < 1e-12, "{one}");
    }
}

#[test]
fn the_heat_flux_out_of_the_plane_is_that_of_a_moment_system() {
    let start = "problem = { knudsen = 0.03, end_time = 0.05 }
        problem.initial = { temperature = '1 + 0.3*cos(2*pi*x)', velocity = [0, 0, '0.5 + sin(2*pi*x)'] }";
    let ours =
        solved(&[PLANE, start, "method = { cells = [25, 1], velocities = 24, transport = 'spectral', dt = 5e-4 }"]);
    let moments = "method = { solver = 'moments', cells = [325], order = 8, closure = 'hyperbolic', reconstruction = 'minmod', integrator = 'ssp-rk2' }";
    let theirs: Vec<f64> = field(&solved(&[start, moments]), "heat_flux_z").into_iter().skip(6).step_by(13).collect();
    let size = distance(&theirs, &[0.0; 25]);
    assert!(size > 0.01 && distance(&field(&ours, "heat_flux_z"), &theirs) < 0.01 * size, "{size}");
}

#[test]
fn a_jump_in_a_plane_stands_where_it_is() {
    for (inside, area) in
        [("(x - 0.5)^2 + (y - 0.47)^2 < 0.09", PI * 0.09), ("y < 0.313", 0.313), ("x + 2*y < 0.9", 0.2025)]
    {
        let keys =
            format!("problem = {{ knudsen = 1, end_time = 1e-3 }}\nproblem.initial.density = 'if({inside}, 2, 1)'");
        let mass = solved(&[PLANE, &keys]).history.series["mass"][0];
        assert!((mass - 1.0 - area).abs() < 2e-5, "{inside}: {mass}");
    }
}

/// The reference's true and stated error in the density, once it has judged one that is wrong by the share `wrong`.
fn judged_reference(case: &Case, like: &Solution, exact: &[f64], wrong: f64) -> [f64; 2] {
    let [truth, given] = [1.0, 1.0 + wrong].map(|factor| {
        let mut density = like.snapshots.get(0).unwrap().fields["density"].clone();
        density.values.iter_mut().zip(exact).for_each(|(value, exact)| *value = factor * exact);
        UserField::at_points("density", density)
    });
    let reference = Reference::new(case, ReferenceOptions::default(), &[&given], None).unwrap();
    assert_eq!(reference.description, "the velocity-grid solution");
    let norms = reference.norms(&truth).unwrap();
    [norms.l1, norms.reference_l1]
}

#[test]
fn the_reference_states_its_error_in_the_limit_of_euler() {
    for (cells, wrong) in [(397, 0.1), (1000, 0.02)] {
        let keys = format!("problem.knudsen = 1e-12\nmethod.cells = [{cells}]");
        let exact = solved(&[SOD, "method.solver = 'exact'", &keys]);
        let [found, stated] = judged_reference(&case(&[SOD, &keys]), &exact, &field(&exact, "density"), wrong);
        assert!(found <= stated && stated <= 10.0 * found && stated < 0.06 * wrong, "{found} {stated}");
    }
}

#[test]
fn the_reference_in_a_plane_states_its_error() {
    let moments = "method = { solver = 'moments', cells = [15, 11], order = 3, closure = 'grad' }";
    let flight = "problem = { knudsen = 1e300, end_time = 0.06 }\nproblem.initial.velocity = [0.5, 0]";
    let wave =
        |[x, y]: &[f64; 2]| 1.0 + 0.5 * (-2.5 * (TAU * 0.06_f64).powi(2)).exp() * (TAU * (x - 0.03 + 2.0 * y)).cos();
    let band = |x: f64| {
        (libm::erf((x - 0.37) / (0.06 * 2.0_f64.sqrt())) - libm::erf((x - 0.61) / (0.06 * 2.0_f64.sqrt()))) / 2.0
    };
    let square = |[x, y]: &[f64; 2]| 1.0 + band(x - 0.03) * band(*y);
    type Density<'a> = &'a dyn Fn(&[f64; 2]) -> f64;
    let known: [(_, Density, _); 2] = [
        ("1 + 0.5*cos(2*pi*(x + 2*y))", &wave, 1e-4),
        ("if(max(abs(x - 0.49), abs(y - 0.49)) < 0.12, 2, 1)", &square, 3e-2),
    ];
    for (density, exact, wrong) in known {
        let case = case(&[PLANE, moments, flight, &format!("problem.initial.density = '{density}'")]);
        let like = solve(&case);
        let [found, stated] =
            judged_reference(&case, &like, &points(&like).iter().map(exact).collect::<Vec<_>>(), wrong);
        assert!(found <= stated && stated < wrong / 10.0, "{density}: {found} {stated}");
    }
}

#[test]
fn a_heat_flux_within_shocks_is_not_refined_for_and_the_reference_says_so() {
    let case = case(&[SOD, "problem.knudsen = 1e-7"]);
    let given =
        UserField::at_points("heat_flux_x", solve(&case).snapshots.get(0).unwrap().fields["heat_flux_x"].clone());
    let reference = Reference::new(&case, ReferenceOptions::default(), &[&given], None).unwrap();
    assert_eq!(reference.solution().mesh().unwrap()[0].points.len(), 256);
    assert!(reference.warnings().iter().any(|warning| warning.contains("from zero")), "{:?}", reference.warnings());
}
