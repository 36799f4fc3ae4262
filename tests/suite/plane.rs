//! The moment solver in two space dimensions, and runs that start from a saved state.

use crate::common::{case, distance, example, field, phasecheck, read_csv, solve};
use phasecheck::internals::{Method, RungeKutta, solve_plain, with_threads};
use std::fs;

/// Every closure, reconstruction and integrator with every other.
fn methods() -> Vec<String> {
    let closures = ["'grad'", "'regularized'", "'regularized', slopes = 'van-leer'", "'linearized'", "'hyperbolic'"];
    let with = |closure: &'static str, reconstruction: &'static str| {
        RungeKutta::ALL.iter().map(|integrator| integrator.name()).map(move |integrator| {
            format!("method = {{ order = 3, cfl = 0.7, closure = {closure}, reconstruction = '{reconstruction}', integrator = '{integrator}' }}\n")
        })
    };
    closures.iter().flat_map(|closure| [with(closure, "none"), with(closure, "minmod")]).flatten().collect()
}

/// A wave in the coordinate `s`, whose velocity has the components `along` and `across` in the order given.
fn wave(s: &str, velocity: [&str; 2], mesh: &str) -> String {
    let [a, b] =
        velocity.map(|component| component.replace("along", "(1 + sin(pi*s)/2)").replace("across", "(cos(pi*s)/3)"));
    let initial = format!("density = '2 + cos(pi*s)/2', velocity = ['{a}', '{b}', 'sin(pi*s)/4']")
        .replace("pi*s", &format!("pi*{s}"));
    format!("problem = {{ knudsen = 0.1, end_time = 0.1, initial = {{ {initial} }} }}\n{mesh}")
}

const FLOW: &str = "problem = { x = [[-1, 1], [-0.5, 0.5]], knudsen = 0.1, end_time = 0.05 }
    problem.initial = { density = '2 + cos(pi*x + 1) * cos(2*pi*y)/2', velocity = ['1 + cos(2*pi*y)/2', 'sin(2*pi*y) * cos(pi*x)/2', 'sin(pi*x)/2'] }
    method.cells = [19, 14]";

#[test]
fn a_plane_wave_along_either_axis_equals_the_line() {
    for method in methods() {
        let line = solve(&case("smooth-gas", &(wave("x", ["along", "across"], "method.cells = [21]\n") + &method)));
        // Cells that are very long across the wave leave the time step as it is on the line.
        let along_x = wave("x", ["along", "across"], "problem.x = [[-1, 1], [0, 1e15]]\nmethod.cells = [21, 3]\n");
        let along_y = wave("y", ["across", "along"], "problem.x = [[0, 1e15], [-1, 1]]\nmethod.cells = [3, 21]\n");
        let [along_x, along_y] = [along_x, along_y].map(|flow| solve(&case("smooth-gas", &(flow + &method))));
        for (name, turned) in [
            ("density", "density"),
            ("temperature", "temperature"),
            ("heat_flux_x", "heat_flux_y"),
            ("heat_flux_z", "heat_flux_z"),
        ] {
            let expected = field(&line, name);
            let repeated: Vec<f64> = expected.iter().flat_map(|&value| [value; 3]).collect();
            assert!(distance(&field(&along_x, name), &repeated) < 1e-12, "{name} along x, {method}");
            assert!(distance(&field(&along_y, turned), &expected.repeat(3)) < 1e-12, "{name} along y, {method}");
        }
    }
}

#[test]
fn a_diagonal_wave_converges_to_the_line() {
    for closure in ["grad", "regularized", "linearized", "hyperbolic"] {
        let method = format!("method = {{ order = 3, closure = '{closure}', cfl = 0.9 }}\nproblem.knudsen = 0.3");
        let line = field(
            &solve(&case("smooth-gas", &(wave("x", ["along", "across"], "method.cells = [480]\n") + &method))),
            "heat_flux_x",
        );
        let [coarse, fine] = [24, 48].map(|n| {
            let mesh = format!("problem.x = [[0, 'sqrt(8)'], [0, 'sqrt(8)']]\nmethod.cells = [{n}, {n}]\n");
            let flow = wave("(x + y)/sqrt(2)", ["(along - across)/sqrt(2)", "(along + across)/sqrt(2)"], &mesh);
            let solution = solve(&case("smooth-gas", &(flow + &method)));
            let [qx, qy] = ["heat_flux_x", "heat_flux_y"].map(|name| field(&solution, name));
            // Cell (0, j) lies at s = 2 (j + 1) / n, between two cells of the line, which starts at -1.
            let expected =
                |j: usize| (line[(480 * (j + 1) / n + 239) % 480] + line[(480 * (j + 1) / n + 240) % 480]) / 2.0;
            (0..n).map(|j| ((qx[j] + qy[j]) / 2f64.sqrt() - expected(j)).abs()).sum::<f64>() / n as f64
        });
        assert!((coarse / fine).log2() > 1.4, "{closure}: {coarse:e}, then {fine:e}");
    }
}

#[test]
fn a_plane_flow_conserves_mirrors_and_equals_the_plain_kernel() {
    for method in methods() {
        let case = case("smooth-gas", &format!("{FLOW}\n{method}"));
        let solution = solve(&case);
        for (name, series) in &solution.history.series {
            assert!(distance(series, &vec![series[0]; series.len()]) < 1e-13, "{name}, {method}");
        }
        let Method::Moments(keys) = &case.method else { unreachable!() };
        let plain = solve_plain(&case, keys).unwrap();
        for name in solution.snapshots.get(0).unwrap().fields.keys() {
            let (values, sign) =
                (field(&solution, name), if name.ends_with("_y") || name == "stress_xy" { -1.0 } else { 1.0 });
            let mirrored: Vec<f64> =
                values.chunks(14).flat_map(|column| column.iter().rev().map(|value| sign * value)).collect();
            assert!(
                distance(&values, &mirrored) < 1e-12 && distance(&values, &field(&plain, name)) < 1e-12,
                "{name}, {method}"
            );
        }
    }
}

#[test]
fn a_wide_mesh_in_several_strips_equals_the_tall_one_in_a_single_strip() {
    for method in methods().iter().filter(|method| method.contains("rkc")) {
        let run = |[x, y]: [&str; 2], velocity: &str, cells: &str| {
            let initial = format!("density = '2 + cos(pi*{x} + 1) * sin(pi*{y})', velocity = [{velocity}, 0]");
            let flow = format!(
                "problem = {{ x = [[-1, 1], [-1, 1]], knudsen = 0.01, end_time = 0.002, initial = {{ {initial} }} }}"
            );
            solve(&case("smooth-gas", &format!("{method}{flow}\nmethod = {{ order = 6, cells = [{cells}] }}")))
        };
        let [wide, tall] = [run(["x", "y"], "'sin(pi*x)', 1", "270, 5"), run(["y", "x"], "1, 'sin(pi*y)'", "5, 270")];
        let turned: Vec<f64> = tall.field("heat_flux_y").unwrap().values.t().iter().copied().collect();
        assert!(
            turned.iter().any(|q| q.abs() > 1e-4) && distance(&field(&wide, "heat_flux_x"), &turned) < 1e-13,
            "{method}"
        );
    }
}

#[test]
fn threads_change_no_bit_of_a_plane_flow() {
    let case = case(
        "smooth-gas",
        &format!(
            "{FLOW}\nproblem = {{ boundary = 'open', end_time = 0.002 }}\nmethod = {{ order = 3, closure = 'regularized', cells = [21, 301] }}"
        ),
    );
    let [one, three] = [1, 3].map(|threads| with_threads(threads, || solve(&case)).unwrap());
    assert!(one.snapshots == three.snapshots);
}

#[test]
fn a_run_goes_on_from_a_saved_state_moved_and_spread_over_a_plane() {
    let folder = tempfile::tempdir().unwrap();
    let first = example("smooth-gas").replace("[200]", "[20]");
    let (problem, method) = (first.split_once("[problem.initial]").unwrap().0, first.split_once("[method]").unwrap().1);
    let second = |initial: &str| {
        format!("{problem}initial = {{ kind = 'saved', state = 'first/state.bin'{initial} }}\n[method]{method}")
    };
    let run = |name: &str, text: &str, settings: &[&str]| {
        fs::write(folder.path().join(format!("{name}.toml")), text).unwrap();
        let [case, out] =
            [format!("{name}.toml"), name.into()].map(|name| folder.path().join(name).display().to_string());
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        phasecheck(
            &std::env::temp_dir(),
            &["solve", &case, "--out", &out].into_iter().chain(settings).collect::<Vec<_>>(),
        )
    };
    let rows = |name: &str| read_csv(&folder.path().join(name).join("fields.csv")).1;
    run("first", &first, &["problem.end_time=0.2"]).expect(0, &[]);
    run("whole", &first, &["output.times=[0.2]"]).expect(0, &[]);
    run("rest", &second(""), &["problem.end_time=0.2"]).expect(0, &[]);
    assert!(distance(&rows("whole").concat(), &rows("rest").concat()) < 1e-12);

    let changes = ", shift = [0.3], density = '3 * density', temperature = '4 * temperature', velocity = ['velocity_x + y', 0, 0]";
    run("plane", &second(changes), &["problem.end_time=0", "problem.x=[[-1, 1], [0, 4]]", "method.cells=[20, 2]"])
        .expect(0, &[]);
    let before = rows("first");
    for (cell, row) in rows("plane").iter().enumerate() {
        let old = &before[(cell + 17) % 20];
        let expected = [
            before[cell % 20][0],
            [1.0, 3.0][cell / 20],
            3.0 * old[1],
            old[2] + row[1],
            0.0,
            0.0,
            4.0 * old[5],
            24.0 * old[6],
        ];
        assert!(distance(&row[..8], &expected) < 1e-12, "{row:?}");
    }
    assert!(fs::read(folder.path().join("plane/fields.vtk")).unwrap().starts_with(b"# vtk DataFile"));

    run("cold", &second(", temperature = '-temperature'"), &[]).expect(2, &["problem.initial.temperature", "positive"]);
    let state = folder.path().join("first/state.bin");
    fs::write(&state, &fs::read(&state).unwrap()[..1000]).unwrap();
    run("rest", &second(""), &[]).expect(2, &["state.bin", "cut off"]);
}
