//! `compare` for the studies that people make.

use super::{run, run_on, run_with};
use crate::common::Output;
use std::f64::consts::PI;

fn l1(output: &Output, field: &str) -> f64 {
    output.expect(0, &[]).json()["meshes"][0]["errors"][field]["l1"].as_f64().unwrap()
}

fn tube(flags: &str) -> Output {
    run(&format!("compare tube.toml --reference exact --json {flags}"))
}

/// The closed form of packet.toml.
fn wigner(x: f64, k: f64) -> f64 {
    (-(x - k).powi(2) / 2.0 - 2.0 * (k - 1.0).powi(2)).exp() / PI
}

fn density(x: f64) -> f64 {
    (-(x - 1.0).powi(2) / 2.5).exp() / (2.5 * PI).sqrt()
}

fn centres(cells: u32, length: f64) -> impl Iterator<Item = f64> {
    (0..cells).map(move |i| length * ((f64::from(i) + 0.5) / f64::from(cells) - 0.5))
}

fn packet(tables: [String; 3], flags: &str) -> Output {
    let files: Vec<_> = ["a", "b", "c"].into_iter().zip(tables.iter().map(String::as_bytes)).collect();
    run_with(&files, &format!("compare packet.toml a b c --reference exact {flags}"))
}

fn densities(cells: u32, error: f64) -> String {
    centres(cells, 16.0).fold("x,rho\n".to_owned(), |text, x| text + &format!("{x},{:e}\n", density(x) * (1.0 + error)))
}

#[test]
fn other_codes_names_and_layouts_are_read() {
    let named = ["no-header.xy --columns x,density,_,p", "fort.q0001 --columns density,momentum,energy"];
    for file in ["tecplot.dat", "numbered-header.dat", "paraview.csv", "x1v.tab"].iter().chain(&named) {
        let found = tube(file).expect(0, &[]).json();
        let errors = found["meshes"][0]["errors"].as_object().unwrap();
        assert_eq!(errors["density"]["l1"], 0.0, "{file}");
        assert!(errors.values().all(|norms| norms["l1"].as_f64().unwrap() < 1e-14), "{file}");
    }
    let wrong = tube("names-t-p.txt");
    assert!(["velocity_x", "temperature", "pressure"].iter().all(|field| l1(&wrong, field) > 7.0));
    tube("no-header.xy").expect(2, &["--columns"]);
}

#[test]
fn the_riemann_solution_has_the_cases_gamma() {
    assert!(l1(tube("gamma-1.4.txt").expect(0, &["gamma = 1.6667"]), "density") > 1e-2);
    assert!(l1(tube("gamma-1.4.txt --set problem.gamma=1.4").expect(0, &["gamma = 1.4"]), "density") < 1e-5);
    // Sod's states on both sides of the contact, with p = 0.30313 and u = 0.92745.
    let table =
        "x1v dens mom1 mom2 Etot press\n0.6 0.42632 0.39539 0 0.94118 0.30313\n0.8 0.26557 0.24630 0 0.87204 0.30313\n";
    let found = run_on(table, "compare tube.toml t --reference exact --set problem.gamma=1.4 --json");
    assert!(["momentum_x", "momentum_y", "energy", "pressure"].iter().all(|field| l1(&found, field) < 1e-5));
    run("compare tube.toml gamma-1.4.txt --set problem.gamma=1.8").expect(2, &["`problem.gamma`", "velocity-grid"]);
    tube("gamma-1.4.txt --set problem.gamma=1").expect(2, &["above 1"]);
}

#[test]
fn averages_on_a_stretched_mesh_come_from_its_centres_or_edges() {
    let compare = |flags: &str| format!("compare packet.toml --reference exact --json {flags}");
    assert!(l1(&run(&compare("stretched-averages.csv --averages")), "density") < 1e-6);
    assert!(l1(&run(&compare("edges.npz")), "density") < 1e-6);
    let halves = "x_left,x_right,rho\n-8,1,0.05555555555555555\n1,8,0.07142857142857142\n";
    for table in [halves, "x_edge,rho\n-8,0.05555555555555555\n1,0.07142857142857142\n8,\n"] {
        assert!(l1(&run_on(table, &compare("t --averages")), "density") < 1e-6);
    }
    run_on("x,rho\n-7,0\n-3,0\n-2,0\n5,0\n7,0\n", &compare("t --averages")).expect(2, &["`x_low` and `x_high`"]);
}

#[test]
fn a_stretched_mesh_has_the_spacing_of_its_mean_cell() {
    let table = |cells: u32| {
        let row = |x: f64| format!("{x},{:e}\n", density(x) * (1.0 + 1.0 / f64::from(cells * cells)));
        "x,rho\n".to_owned() + &centres(cells, 4.0).map(|s| row(8.0 * s.sinh() / 2f64.sinh())).collect::<String>()
    };
    packet([16, 32, 64].map(table), "--expect 2 --tolerance 0.02").expect(0, &[]);
}

#[test]
fn the_wigner_function_itself_is_compared() {
    for file in ["wigner-table.csv", "wigner.npz", "map.npy"] {
        assert!(l1(&run(&format!("compare packet.toml {file} --reference exact --json")), "wigner") < 1e-6, "{file}");
    }
    // Only x is refined, so only its spacing counts.
    let table = |cells: u32| {
        let row = |x: f64, k: f64| format!("{k},{x},{:e}\n", wigner(x, k) * (1.0 + 1.0 / f64::from(cells * cells)));
        "k,x,f\n".to_owned()
            + &centres(cells, 16.0).flat_map(|x| centres(24, 12.0).map(move |k| row(x, k))).collect::<String>()
    };
    packet([16, 32, 64].map(table), "--expect 2").expect(0, &["wigner L1"]);
}

#[test]
fn a_study_of_the_time_step_has_one_mesh() {
    let tables = || [0.05, 0.1, 0.025].map(|dt: f64| densities(32, dt.powi(3)));
    packet(tables(), "--expect 3 --spacings 0.05,0.1,0.025").expect(0, &["3.000"]);
    packet(tables(), "--expect 3").expect(2, &["--spacings"]);
    packet(tables(), "--expect 3 --spacings 0.1,0.05").expect(2, &["each of the 3 files"]);
}

#[test]
fn a_field_must_be_in_every_file() {
    let files =
        "compare packet.toml blank-field-12.csv blank-field-24.csv blank-field-48.csv --reference exact --expect 2";
    run(files).expect(2, &["blank-field-48.csv", "`current`"]);
    run(&format!("{files} --field density")).expect(0, &["not named by `--field`"]);
    let mut tables = [16, 32, 64].map(|cells| densities(cells, 1.0 / f64::from(cells * cells)));
    tables[0] = tables[0].replace('\n', ",0\n").replacen(",0\n", ",current\n", 1);
    packet(tables, "--expect 2").expect(2, &["has no `current`, which a has"]);
}

#[test]
fn a_part_of_the_domain_must_be_asked_for() {
    run("compare gas-wave.toml gas-wave-cut-off.csv").expect(2, &["only a part of the domain", "--part"]);
    let whole = densities(40, 0.01);
    let without = |rows: std::ops::Range<usize>| -> String {
        whole.split_inclusive('\n').enumerate().filter(|(row, _)| !rows.contains(row)).map(|(_, line)| line).collect()
    };
    for rows in [1..2, 40..41, 15..25] {
        run_on(without(rows), "compare packet.toml t --reference exact").expect(2, &["only a part of the domain"]);
    }
    // Half of the mass lies on each side of x = 1.
    let left = run_on(without(30..41), "compare packet.toml t --reference exact --part -8,1.1 --json");
    assert!((l1(&left, "density") - 0.0053).abs() < 3e-4);
    run_on(without(10..41), "compare packet.toml t --reference exact --part -8,1").expect(2, &["only a part"]);
    run("compare packet.toml wigner-table.csv --reference exact").expect(0, &["spot check"]);
}
