//! `converge` finds the error within a factor of three, and the key that causes it.

use super::closed_forms::{self, Known, Packet, Seeded, Start};
use crate::common::{phasecheck, project};
use phasecheck::{Accuracy, Case};
use std::fs;

fn true_error(known: &Known, found: &Accuracy) -> f64 {
    let (x, density) = (&found.solution.axes("density").unwrap()[0], found.solution.field("density").unwrap());
    let inside = x.iter().zip(density).filter(|(x, _)| (known.span[0]..=known.span[1]).contains(*x));
    let (error, size) = inside.fold((0.0, 0.0), |(error, size), (&x, value)| {
        (error + (value - (known.density)(x)).abs(), size + (known.density)(x))
    });
    error / size
}

fn swing(rng: &mut Seeded) -> Known {
    let packet = Packet {
        x: rng.within(0.5, 2.0),
        k: rng.within(-1.0, 1.0),
        width: rng.scale(0.5, 1.0),
        hbar: 1.0,
        mass: 1.0,
        frequency: 1.0,
        time: rng.within(1.0, 4.0),
    };
    packet.known(Start::Packets, "open", [[-9.0, 9.0], [-8.0, 8.0]], "")
}

const GRID: &str = "[method]\nsolver = 'characteristics'\ncells = [128]\ndt = 0.04\nadvection = 'not-a-knot'\nintegrator = 'strang'\nmomentum = { kind = 'fourier', points = 64 }";
const MOMENTS: &str = "[method]\nsolver = 'moments'\ncells = [200]\norder = 13\nclosure = 'hyperbolic'\nreconstruction = 'minmod'\nintegrator = 'ssp-rk2'";
const VELOCITIES: &str = "[method]\nsolver = 'velocity-grid'\ncells = [64]\nvelocities = 48\nrange = [-7, 7]";

#[test]
fn the_total_is_near_the_truth_and_the_spoilt_key_comes_first() {
    let mut rng = Seeded(5);
    let spoilt = [
        (GRID, "method.dt", "0.5"),
        (GRID, "method.cells", "[24]"),
        (GRID, "method.momentum.points", "16"),
        (GRID, "problem.k", "[[-2, 2]]"),
        (GRID, "problem.x", "[[-2, 2.5]]"),
        (MOMENTS, "method.cells", "[12]"),
        (MOMENTS, "method.order", "3"),
        (VELOCITIES, "method.cells", "[5]"),
        (VELOCITIES, "method.velocities", "10"),
    ];
    for (method, key, value) in spoilt.repeat(2) {
        let mut known = if method == GRID {
            swing(&mut rng)
        } else {
            closed_forms::wave(1.0, rng.within(-1.0, 1.0), 1.0, rng.within(0.5, 0.7))
        };
        let case = Case::parse(&format!("{}{method}", known.problem)).unwrap().with(key, value).unwrap();
        known.span = if key == "problem.x" { [-2.0, 2.5] } else { known.span };
        let found = case.converge(Some("density"), None).unwrap();
        let ratio = found.error / true_error(&known, &found);
        println!("{key}: {:.2e}, {ratio:.2} of the truth", found.error);
        assert!(
            (1.0 / 3.0..3.0).contains(&ratio) && found.sources[0].key == key,
            "{ratio} {:?}\n{case}",
            found.sources
        );
        assert!(found.sources.is_sorted_by(|a, b| a.error >= b.error));
    }
}

#[test]
fn a_tolerance_is_met_in_truth() {
    let (wave, packet) = (closed_forms::wave(1.0, 0.5, 1.0, 0.6), swing(&mut Seeded(6)));
    let coarse = GRID.replace("[128]", "[32]").replace("0.04", "0.4").replace("64", "24");
    for (known, method, tolerance) in
        [(&wave, MOMENTS.replace("200", "20").replace("13", "3"), 2e-3), (&packet, coarse, 3e-4)]
    {
        let found = Case::parse(&format!("{}{method}", known.problem))
            .unwrap()
            .converge(Some("density"), Some(tolerance))
            .unwrap();
        assert!(
            found.shortfall.is_none() && (tolerance / 50.0..=tolerance).contains(&true_error(known, &found)),
            "{}",
            found.case
        );
        assert_eq!(found.case.solve().unwrap().field("density").unwrap(), found.solution.field("density").unwrap());
    }
}

#[test]
fn scattering_beyond_the_k_box_is_found() {
    let case = Case::read(project("tests/inputs/cases/bragg.toml")).unwrap();
    let found = case
        .with("method", "{ cells = [500], dt = 0.02, momentum = { points = 48 } }")
        .unwrap()
        .converge(None, None)
        .unwrap();
    assert!(found.error > 0.5 && found.sources[0].key == "problem.k", "{:?}", found.sources);
}

#[test]
fn the_command_writes_the_final_case() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| phasecheck(folder.path(), &arguments.split(' ').collect::<Vec<_>>());
    let read = |file: &str| fs::read(folder.path().join(file)).unwrap();
    fs::copy(project("tests/inputs/cases/gas-one-step.toml"), folder.path().join("case.toml")).unwrap();
    run("converge case.toml").expect(0, &["method.dt", "relative L1 error"]);
    let found = run("converge case.toml --field temperature --json").expect(0, &[]).json();
    assert!(
        (0.1..0.25).contains(&found["error"].as_f64().unwrap()) && found["sources"][0]["key"] == "method.dt",
        "{found}"
    );

    let found = run("converge case.toml --tolerance 1e-2 --out fine --json").expect(0, &[]).json();
    assert!(
        found["error"].as_f64().unwrap() <= 1e-2 && found["changes"].as_object().unwrap().keys().eq(["method.dt"]),
        "{found}"
    );
    run("solve fine/case.toml --out again").expect(0, &[]);
    assert_eq!(read("fine/fields.csv"), read("again/fields.csv"));
    run("solve fine/case.toml --out fine").expect(0, &[]);
    assert!(folder.path().join("fine/case.toml").exists());

    run("converge case.toml --tolerance 1e-2 --out .").expect(2, &["will not replace"]);
    run("converge case.toml --field densty").expect(2, &["did you mean `density`"]);
    run("converge case.toml --tolerance 0").expect(2, &["positive"]);
    let first_order = "method={solver='moments',cells=[50],order=5,closure='hyperbolic'}";
    run(&format!("converge case.toml --set {first_order} --field density --tolerance 1e-12"))
        .expect(1, &["cannot be met", "method.cells"]);
}

#[test]
fn a_field_that_vanishes_is_not_the_worst() {
    let rest = Packet { x: 0.0, k: 0.0, width: 0.5_f64.sqrt(), hbar: 1.0, mass: 1.0, frequency: 1.0, time: 1.0 };
    let known = rest.known(Start::Packets, "open", [[-9.0, 9.0], [-8.0, 8.0]], "");
    assert!(Case::parse(&format!("{}{GRID}", known.problem)).unwrap().converge(None, None).unwrap().error < 1e-3);
}
