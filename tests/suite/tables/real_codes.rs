//! `compare` on fields as real codes write them, and on fields that converge to something else.

use crate::common::{Output, phasecheck, project};
use std::f64::consts::PI;
use std::fs;

/// Runs `compare` on a case and files of tests/inputs/fields/, or on files with a full path.
fn compare(line: &str) -> Output {
    phasecheck(
        project("tests/inputs/fields").as_ref(),
        &["compare"].into_iter().chain(line.split(' ')).collect::<Vec<_>>(),
    )
}

/// Runs `compare` on tables that are given as text.
fn compare_tables(case: &str, tables: &[String], flags: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<String> =
        (0..tables.len()).map(|file| folder.path().join(file.to_string()).display().to_string()).collect();
    paths.iter().zip(tables).for_each(|(path, table)| fs::write(path, table).unwrap());
    compare(&format!("{case} {} {flags}", paths.join(" ")))
}

fn l1(output: &Output, field: &str) -> f64 {
    output.expect(0, &[]).json()["meshes"][0]["errors"][field]["l1"].as_f64().unwrap()
}

/// The density of wave.toml.
fn density(x: f64) -> f64 {
    1.0 + 0.3 * (2.0 * PI * (x - 0.25)).sin()
}

/// That density on equal cells, with an error of the place and the spacing.
fn wave(cells: u32, error: impl Fn(f64, f64) -> f64) -> String {
    let h = 1.0 / f64::from(cells);
    let row = |x: f64| format!("{x},{:e}\n", density(x) + error(x, h));
    (0..cells).fold("x,rho\n".to_owned(), |text, i| text + &row((f64::from(i) + 0.5) * h))
}

#[test]
fn each_layout_gives_the_small_error_of_its_numbers() {
    for (line, field, most) in [
        ("wave.toml minus-header.txt", "velocity_x", 1e-10),
        ("couette.toml lone-v.csv", "velocity_y", 1e-5),
        ("oscillator.toml square-transposed.npz", "wigner", 1e-10),
        ("oscillator.toml momentum-axis.csv", "wigner", 1e-7),
        ("wrapped.toml wrapped.q --columns density,momentum_x", "density", 1e-14),
        ("wave.toml dg-nodes.txt", "temperature", 1e-9),
        ("wave.toml dump-grid.txt --columns _,x,rho,u", "velocity_x", 1e-5),
    ] {
        assert!(l1(&compare(&format!("{line} --json")), field) < most, "{line}");
    }
    compare("oscillator.toml square-transposed.npz").expect(0, &["the other way"]);
    compare("gauss-nodes.toml gauss-nodes-2.csv gauss-nodes-4.csv gauss-nodes-8.csv --expect 5 --tolerance 0.001")
        .expect(0, &[]);
}

#[test]
fn a_wigner_function_of_the_momentum_has_its_own_norm() {
    // The ground state of the oscillator at hbar = 1/2 is W(x, p) = exp(-2 (x^2 + p^2)) 2 / pi.
    let points = || (-24..=24).map(|i| f64::from(i) / 8.0);
    let row = |x: f64, p: f64| format!("{x},{p},{:e}\n", (-2.0 * (x * x + p * p)).exp() * 2.0 / PI);
    let table = "x,p,W\n".to_owned() + &points().flat_map(|x| points().map(move |p| row(x, p))).collect::<String>();
    let flags = "--set problem.hbar=0.5 --set problem.x=[[-3,3]] --set problem.initial.packets=[{x=[0],k=[0],width=0.5}] --json";
    assert!(l1(&compare_tables("oscillator.toml", &[table], flags), "wigner") < 1e-6);
}

#[test]
fn both_sides_of_a_shared_node_count() {
    let elements = |count: u32| {
        let h = 1.0 / f64::from(count);
        let node = |i: u32, side: f64| {
            format!("{},{:e}\n", (f64::from(i) + side) * h, density((f64::from(i) + side) * h) + (side - 0.5) * h)
        };
        (0..count).fold("x,rho\n".to_owned(), |text, i| text + &node(i, 0.0) + &node(i, 1.0))
    };
    compare_tables("wave.toml", &[8, 16, 32].map(elements), "--expect 1 --tolerance 0.001").expect(0, &[]);
}

#[test]
fn fields_must_tend_to_the_reference() {
    compare("shakhov.toml wrong-knudsen-20.csv wrong-knudsen-40.csv wrong-knudsen-80.csv --at-least 2")
        .expect(1, &["wrong limit"]);
    let study = |error: fn(f64, f64) -> f64| {
        compare_tables("wave.toml", &[16, 32, 64].map(|cells| wave(cells, error)), "--expect 2")
    };
    study(|x, h| h * h * (2.0 * PI * x).sin() + 4e-5 * (4.0 * PI * x).cos()).expect(1, &["wrong limit"]);
    study(|x, h| h * h * (2.0 * PI * x).sin() + 3.0 * h.powi(3) * (4.0 * PI * x).cos()).expect(0, &[]);
    study(|x, h| h * h * (2.0 * PI * x).sin() + 2e-3 * h).expect(0, &[]);
    study(|x, h| h.powf(1.9) * (2.0 * PI * x).sin()).expect(0, &[]);
}

#[test]
fn an_error_that_oscillates_within_each_element_has_no_limit() {
    let gauss = |count: u32| {
        let h = 1.0 / f64::from(count);
        let node = |x: f64, side: f64| format!("{x},{:e}\n", density(x) + side * h * h * (2.0 + (2.0 * PI * x).cos()));
        let nodes =
            (0..count).flat_map(|i| [-1.0, 1.0].map(|side| node((f64::from(i) + 0.5 + side / 12f64.sqrt()) * h, side)));
        "x,rho\n".to_owned() + &nodes.collect::<String>()
    };
    compare_tables("wave.toml", &[16, 32, 64].map(gauss), "--expect 2").expect(0, &[]);
}

#[test]
fn a_field_that_the_reference_lacks_stops_a_verdict() {
    let table = |cells: u32| {
        let rows = wave(cells, |_, h| h * h);
        rows.lines().skip(1).fold("x,rho,current\n".to_owned(), |text, row| format!("{text}{row},{}\n", &row[..4]))
    };
    compare_tables("wave.toml", &[16, 32, 64].map(table), "--expect 2").expect(2, &["--ignore 'current'"]);
}

#[test]
fn a_knudsen_layer_is_named_and_the_rest_of_the_domain_shows_the_order() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| phasecheck(folder.path(), &line.split(' ').collect::<Vec<_>>());
    run("new classics/couette case.toml").expect(0, &[]);
    for cells in [50, 100, 200] {
        run(&format!("solve case.toml --out {cells} --set method.cells=[{cells}]")).expect(0, &[]);
    }
    let line = "compare case.toml 50/fields.csv 100/fields.csv 200/fields.csv --field velocity_y --expect 2";
    run(line).expect(1, &["the Knudsen layer", "--part"]);
    run(&format!("{line} --part -0.3,0.3")).expect(0, &[]);
}

#[test]
fn a_small_box_hides_no_error() {
    let table = |cells: u32| {
        let centres = || (0..cells).map(|i| (f64::from(i) + 0.5) / f64::from(cells));
        let temperature = |x: f64| 6e4 * (1.0 + 0.1 * (2.0 * PI * x).cos() + 1.0 / f64::from(cells * cells));
        let rows = centres()
            .flat_map(|x| centres().map(move |y| format!("{:e},{:e},1.26,{}\n", x * 1e-6, y * 1e-6, temperature(x))));
        "x,y,density,temperature\n".to_owned() + &rows.collect::<String>()
    };
    let found = compare_tables("micrometre.toml", &[8, 16, 32].map(table), "--expect 2 --json");
    let relative =
        found.expect(1, &["FAILED density"]).json()["meshes"][2]["errors"]["density"]["relative_l1"].as_f64().unwrap();
    assert!((relative - 0.055).abs() < 1e-3);
}

#[test]
fn the_files_are_checked_before_the_reference_is_computed() {
    let unknown = "temp-k.toml temp-k-16.csv temp-k-32.csv temp-k-64.csv --expect 2";
    for (line, cause) in [
        (unknown, "`Temp_K` varies"),
        ("wave-si.toml kelvin.csv", "p / (density T) is 208.1"),
        ("temp-k.toml temp-k-16.csv temp-k-16.csv", "the same spacing"),
        ("temp-k.toml temp-k-16.csv --columns x,a,b", "no field that we know"),
    ] {
        assert!(!compare(line).expect(2, &[cause]).stderr.contains("The reference is"));
    }
    compare(&format!("{unknown} --ignore Temp_K")).expect(0, &["left out by `--ignore`"]);
}

#[test]
fn one_file_is_drawn_over_the_reference() {
    let folder = tempfile::tempdir().unwrap();
    for (file, title) in [
        ("wave.toml dg-nodes.txt", "density less the reference"),
        ("oscillator.toml momentum-axis.csv", "(b) reference"),
    ] {
        let plot = folder.path().join(format!("{}.svg", title.len()));
        compare(&format!("{file} --plot {}", plot.display())).expect(0, &[]);
        assert!(fs::read_to_string(plot).unwrap().contains(title));
    }
}
