//! The commands on a manufactured solution. tests/source/ compiles and runs the code that `source` prints.

use super::{gas, wigner};
use crate::common::{example, phasecheck, project, read_csv};
use std::f64::consts::PI;
use std::fs;

#[test]
fn source_names_its_parts_and_takes_no_text_from_the_case() {
    let folder = tempfile::tempdir().unwrap();
    let name = "evil\nimport os # .toml";
    let case = example("manufactured/gas").replace("[method]", "# */ evil\n[method]").replace("2 + sin", "2 +\\n sin");
    fs::write(folder.path().join(name), case.split("[method]").next().unwrap()).unwrap();
    for (language, head) in [
        ("python", "def source(t, x, vx):"),
        ("c", "double source(double t, double x, double vx)"),
        ("fortran", "function source(t, x, vx)"),
        ("julia", "function source(t, x, vx)"),
    ] {
        let output = phasecheck(folder.path(), &["source", name, "--language", language]);
        output.expect(0, &[head, "density_dt = ", "maxwellian = ", "collisions = "]);
        assert!(!output.stdout.contains("evil") && output.stdout.lines().all(|line| line.len() <= 132));
    }
    let json = phasecheck(folder.path(), &["source", &project("examples/manufactured/wigner.toml"), "--json"]).json();
    assert_eq!(json["arguments"], serde_json::json!(["t", "x", "k"]));
    phasecheck(folder.path(), &["source", &project("examples/barrier.toml")]).expect(2, &["must be \"manufactured\""]);
    phasecheck(folder.path(), &["source", name, "--set", "problem.initial.density=x"]).expect(2, &["must be positive"]);
    let moments = "method = { solver = 'moments', cells = [20], order = 3, closure = 'grad' }";
    phasecheck(folder.path(), &["bench", name, "--set", moments]).expect(2, &["a manufactured solution fixes"]);
}

#[test]
fn exact_writes_the_fields_and_compare_judges_by_them() {
    let (folder, case) = (tempfile::tempdir().unwrap(), project("examples/manufactured/gas.toml"));
    let exact = ["solve", &case, "--set", "method={solver='exact', cells=[7]}", "--out", "exact"];
    phasecheck(folder.path(), &exact).expect(0, &[]);
    let (header, rows) = read_csv(&folder.path().join("exact/fields.csv"));
    assert_eq!((&*header[4], rows.len()), ("heat_flux_x", 7));
    for row in rows {
        assert!((row[1] - 2.0 - (PI * (row[0] - 0.3)).sin() / 2.0).abs() < 1e-14);
        assert!((row[4] - 0.3 * (PI * row[0] - 0.3).cos()).abs() < 1e-14);
    }
    for cells in ["64", "128", "256"] {
        phasecheck(folder.path(), &["solve", &case, "--set", &format!("method.cells=[{cells}]"), "--out", cells])
            .expect(0, &[]);
    }
    let compare = ["compare", &case, "64/fields.csv", "128/fields.csv", "256/fields.csv", "--expect", "2"];
    phasecheck(folder.path(), &compare).expect(0, &["the manufactured solution"]);
    phasecheck(folder.path(), &[&compare[..], &["--set", "problem.end_time=0.301"]].concat()).expect(1, &[]);
}

#[test]
fn the_reference_is_exact_at_any_points() {
    let (x, k): (Vec<f64>, Vec<f64>) =
        (0..9).map(|i| (f64::from(i).powi(2) / 13.0 - 2.0, f64::from(i) / 3.0 - 1.0)).unzip();
    let reference = wigner(&["problem.initial.wigner = (1 + t)*exp(-x^2 - (k - 1)^2)"]).reference().unwrap();
    let f: Vec<f64> = k.iter().flat_map(|k| x.iter().map(move |x| 1.5 * (-x * x - (k - 1.0).powi(2)).exp())).collect();
    let density: Vec<f64> = x.iter().map(|x| 1.5 * PI.sqrt() * (-x * x).exp()).collect();
    assert!(reference.error("wigner", &[&x, &k], &f).unwrap().max < 1e-14);
    assert!(["density", "current"].iter().all(|name| reference.error(name, &[&x], &density).unwrap().max < 1e-13));
}

#[test]
fn converge_finds_the_true_error() {
    for case in [gas(&[]), wigner(&[])] {
        let accuracy = case.converge(Some("density"), None).unwrap();
        let (density, x) = (accuracy.solution.field("density").unwrap(), accuracy.solution.axes("density").unwrap());
        let mass = density.iter().sum::<f64>() * (x[0][1] - x[0][0]);
        let ratio = accuracy.error * mass / case.reference().unwrap().error("density", &x, &density).unwrap().l1;
        assert!((0.8..1.5).contains(&ratio), "{ratio}");
    }
}
