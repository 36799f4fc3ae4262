//! What release d49ad20 wrote still opens whole, and what was written against it still works.

use crate::common::{own_project, phasecheck, project, read_binary, read_csv};
use phasecheck::internals::{Bench, Record, Tier};
use serde_json::{Value, json};
use std::fs;
use std::path::{Path, PathBuf};

/// Keys whose values depend on the machine, or are advice.
const UNSTABLE: [&str; 4] = ["step_seconds", "threads", "peak_bytes", "warnings"];

fn release(path: &str) -> PathBuf {
    project(&format!("tests/release-1/{path}")).into()
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// The first key of `old` that `new` lacks or gives another type.
fn lost_key(old: &Value, new: &Value) -> Option<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(key, old)| match new.get(key) {
            Some(new) => lost_key(old, new).map(|inner| format!(".{key}{inner}")),
            None => Some(format!(".{key}")),
        }),
        (Value::Array(old), Value::Array(new)) => old.iter().zip(new).find_map(|(old, new)| lost_key(old, new)),
        (Value::Null, _) => None,
        _ => (std::mem::discriminant(old) != std::mem::discriminant(new)).then(String::new),
    }
}

#[track_caller]
fn assert_close(old: &[f64], new: &[f64], tolerance: f64, what: &str) {
    assert_eq!(old.len(), new.len(), "{what}");
    for (old, new) in old.iter().zip(new) {
        assert!((old - new).abs() <= tolerance * old.abs().max(1.0), "{what}: {old} has become {new}");
    }
}

/// Solves one of the release's cases, and compares each file that the release wrote for it.
fn solves_as_released(name: &str, resume: bool) {
    let (out, tolerance) = (tempfile::tempdir().unwrap(), if name == "space" { 1e-7 } else { 1e-11 });
    let case = format!("cases/{name}.toml");
    let mut arguments = vec!["solve", &case, "--out", out.path().to_str().unwrap()];
    if name == "velocity-grid" {
        // The release's only splitting. The default has less viscosity of its own.
        arguments.extend(["--set", "method.splitting=strang"]);
    }
    // A new run names the release's defaults, and one that goes on from a checkpoint keeps them by itself.
    let former: &[&str] = match name {
        _ if resume => &[],
        "line" => &["method.relaxation=plain"],
        "plane" => &["method.relaxation=plain", "method.reconstruction=none"],
        "saved" => &["method.relaxation=plain", "method.reconstruction=none", "method.integrator=euler"],
        "pair" => &["problem.initial.normalised=false"],
        "velocity-grid" => &["method.dt=0.025"],
        _ => &[],
    };
    arguments.extend(former.iter().flat_map(|setting| ["--set", setting]));
    if resume {
        arguments.push("--resume");
        let mut bytes = fs::read(release(name).join("checkpoint.bin")).unwrap();
        // A run that began afresh would end on the same fields, but would not see a wrong checksum.
        for (status, words) in [(2, &["checksum"][..]), (0, &[])] {
            *bytes.last_mut().unwrap() ^= 1;
            fs::write(out.path().join("checkpoint.bin"), &bytes).unwrap();
            phasecheck(&release(""), &arguments).expect(status, words);
        }
    } else {
        phasecheck(&release(""), &arguments).expect(0, &[]);
    }
    for old in fs::read_dir(release(name)).unwrap().map(|entry| entry.unwrap().path()) {
        let (new, what) = (out.path().join(old.file_name().unwrap()), old.display().to_string());
        match old.extension().unwrap().to_str().unwrap() {
            "csv" => {
                let [(columns, old), (now, new)] = [&old, &new].map(|path| read_csv(path));
                assert!(now.starts_with(&columns), "{what}: {now:?}");
                let new: Vec<f64> = new.iter().flat_map(|row| &row[..columns.len()]).copied().collect();
                assert_close(&old.concat(), &new, tolerance, &what);
            }
            "json" => {
                let [old, new] = [&old, &new].map(|path| read_json(path));
                assert_eq!(lost_key(&old, &new), None, "{what}");
                for (key, value) in old.as_object().unwrap().iter().filter(|(key, _)| !UNSTABLE.contains(&&key[..])) {
                    match value.as_f64() {
                        Some(value) => assert_close(&[value], &[new[key].as_f64().unwrap()], tolerance, key),
                        None => assert_eq!(*value, new[key], "{what}"),
                    }
                }
            }
            "vtk" => {
                let names = |path: &Path| -> Vec<String> {
                    let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
                    let grid = text.lines().skip_while(|line| !line.starts_with("DIMENSIONS"));
                    grid.filter(|line| line.ends_with(" double")).map(str::to_owned).collect()
                };
                assert!(names(&old).len() > 3 && names(&new).starts_with(&names(&old)), "{what}");
            }
            _ if old.ends_with("checkpoint.bin") => assert!(!new.exists(), "{what}"),
            _ => {
                let [(header, old), (now, new)] = [&old, &new].map(|path| read_binary(path));
                assert_eq!(String::from_utf8_lossy(&header), String::from_utf8_lossy(&now), "{what}");
                assert_close(&old, &new, tolerance, &what);
            }
        }
    }
}

#[test]
fn each_checkpoint_resumes_to_the_releases_results() {
    ["line", "plane", "wigner", "pair", "space"].into_iter().for_each(|name| solves_as_released(name, true));
}

#[test]
fn a_checkpoint_goes_on_with_the_defaults_that_it_began_with() {
    let folder = PathBuf::from(project("tests/release-2/defaults"));
    for name in ["moments", "velocity-grid"] {
        let (out, case) = (tempfile::tempdir().unwrap(), format!("{name}.toml"));
        let fields = |folder: &Path| read_csv(&folder.join("fields.csv")).1.concat();
        let solve = |more: &[&str]| {
            phasecheck(&folder, &[&["solve", &case, "--out", out.path().to_str().unwrap()], more].concat())
        };
        solve(&[]).expect(0, &[]);
        assert!(crate::common::distance(&fields(&folder.join(name)), &fields(out.path())) > 1e-3, "{name}");
        fs::copy(folder.join(name).join("checkpoint.bin"), out.path().join("checkpoint.bin")).unwrap();
        if name == "moments" {
            solve(&["--resume", "--set", "method.reconstruction=minmod"]).expect(2, &["another case"]);
        }
        solve(&["--resume", "--checkpoint-every", "0"]).expect(0, &[]);
        assert_close(&fields(&folder.join(name)), &fields(out.path()), 1e-11, name);
    }
}

#[test]
fn each_solvers_checkpoint_goes_on_with_the_outputs_that_it_holds() {
    let folder = PathBuf::from(project("tests/release-2/midway"));
    for name in ["moments", "velocity-grid", "characteristics", "streamed"] {
        let (out, case, old) = (tempfile::tempdir().unwrap(), format!("{name}.toml"), folder.join(name));
        fs::copy(old.join("checkpoint.bin"), out.path().join("checkpoint.bin")).unwrap();
        phasecheck(&folder, &["solve", &case, "--out", out.path().to_str().unwrap(), "--resume"]).expect(0, &[]);
        for file in ["fields-0000.csv", "fields.csv", "history.csv"].into_iter().skip(usize::from(name == "streamed")) {
            let [old, new] = [&old, out.path()].map(|folder| read_csv(&folder.join(file)).1.concat());
            assert_close(&old, &new, 1e-11, name);
        }
    }
}

#[test]
fn each_case_and_the_saved_state_give_the_releases_results() {
    let names = ["line", "plane", "wigner", "pair", "space", "saved", "velocity-grid"];
    names.into_iter().for_each(|name| solves_as_released(name, false));
}

#[test]
fn records_are_read_whole_and_still_speak_for_their_spec() {
    let [quick, paper] = ["records/quick.json", "records/paper.json"].map(|file| {
        let text = fs::read_to_string(release(file)).unwrap();
        let record = Record::parse(file, &text).unwrap();
        let again: Value = serde_json::from_str(&serde_json::to_string(&record).unwrap()).unwrap();
        assert_eq!(again, read_json(&release(file)), "{file}");
        record
    });
    let bench = read_json(&release("records/bench.json"));
    assert_eq!(json!(serde_json::from_value::<Bench>(bench.clone()).unwrap()), bench);

    let out = tempfile::tempdir().unwrap();
    // The spec names the defaults that it was written for.
    let (spec, keys) =
        (out.path().join("spec.toml"), "reconstruction = 'none'\nintegrator = 'euler'\nrelaxation = 'plain'");
    let text = fs::read_to_string(release("spec.toml")).unwrap();
    fs::write(&spec, text.replace("[case.method]", &format!("[case.method]\n{keys}"))).unwrap();
    phasecheck(
        &release(""),
        &["run", spec.to_str().unwrap(), "--golden", "records", "--out", out.path().to_str().unwrap()],
    )
    .expect(0, &["1 reproduced"]);
    let folder = out.path().join("runs/spec/quick");
    let today = read_json(&folder.join("record.json"));
    assert_eq!(lost_key(&read_json(&release("records/quick.json")), &today), None);
    let [old, new] = [release("records/mesh.csv"), folder.join("mesh.csv")].map(|path| read_csv(&path));
    assert_eq!(old.0, new.0);
    assert_close(&old.1.concat(), &new.1.concat(), 1e-11, "mesh.csv");

    let today: Record = serde_json::from_value(today).unwrap();
    let staleness = |spec: &Path| {
        let experiment = &own_project().select(&[spec.display().to_string()]).unwrap()[0];
        paper.staleness(&experiment.spec(Tier::Paper).unwrap(), &today.tables)
    };
    assert_eq!(quick.resolved(), today.spec);
    assert_eq!(staleness(&spec), None);
    // Without those keys it stands for another method.
    assert_eq!(staleness(&release("spec.toml")), Some("its spec has changed"));
}

#[test]
fn each_command_prints_the_releases_keys() {
    let out = tempfile::tempdir().unwrap();
    let patches = "--set method.dx=0.25 --set method.patches={count=[2],closure='pmbc',stencil=5}";
    for (file, line) in [
        ("list", "list"),
        ("run", "run spec.toml"),
        ("run-plan", "run spec.toml --dry-run"),
        ("solve-plan", "solve cases/wigner.toml --dry-run"),
        ("ranks-plan", &format!("solve cases/wigner.toml --dry-run --ranks 2 {patches}")),
        ("bench", "bench cases/wigner.toml --seconds 0.00001 --out DIR"),
        ("order", "order levels.csv"),
        ("compare", "compare cases/velocity-grid.toml velocity-grid/fields.csv"),
    ] {
        let words = line.split(' ').map(|word| if word == "DIR" { out.path().to_str().unwrap() } else { word });
        let new = phasecheck(&release(""), &words.chain(["--json"]).collect::<Vec<_>>()).expect(0, &[]).json();
        assert_eq!(lost_key(&read_json(&release(&format!("printed/{file}.json"))), &new), None, "{line}");
    }
}

#[test]
fn a_lost_or_retyped_key_is_found_and_a_new_or_moved_one_is_not() {
    let old = json!({ "a": 1, "b": [{ "c": 2 }] });
    assert_eq!(lost_key(&old, &json!({ "a": 3, "new": 0, "b": [{ "c": 2 }] })), None);
    assert_eq!(lost_key(&old, &json!({ "a": 1, "b": [{}] })).unwrap(), ".b.c");
    assert_eq!(lost_key(&old, &json!({ "b": [], "a": 1 })), None);
    assert_eq!(lost_key(&old, &json!({ "a": "1", "b": [] })).unwrap(), ".a");
}

/// Names every public item of the release, with its types and traits.
#[test]
fn a_program_on_the_releases_library_runs() -> phasecheck::Result<()> {
    use phasecheck::{Case, Error, Norms, Place, Reference, Solution, assert_order, observed_order};

    fn is_shared<T: Send + Sync + Unpin + 'static>() {}
    fn is_plain<T: std::fmt::Debug + Clone>() {}
    fn is_number<T: Copy + PartialEq + serde::Serialize>() {}
    fn is_error<T: std::error::Error>() {}
    is_shared::<(Case, Solution, Reference, Norms, Error, Place)>();
    is_plain::<(Case, Norms, Place)>();
    is_number::<Norms>();
    is_error::<Error>();

    let case: Case = Case::read(release("cases/velocity-grid.toml"))?
        .with("method.splitting", "strang")?
        .with("method.dt", 0.025)?;
    let solution: Solution = case.with("method.cells", "[12]")?.with("method.velocities", 16)?.solve()?;
    let (values, axes): (Vec<f64>, Vec<Vec<f64>>) = (solution.field("density")?, solution.axes("density")?);
    let released: Vec<f64> = read_csv(&release("velocity-grid/fields.csv")).1.iter().map(|row| row[1]).collect();
    assert_close(&released, &values, 1e-11, "density");
    let (steps, _): (usize, &[String]) = (solution.steps(), solution.warnings());
    assert_eq!(read_json(&release("velocity-grid/summary.json"))["steps"], steps);

    let reference: Reference = case.reference()?;
    let description: &str = reference.description();
    assert_eq!(description, "the velocity-grid solution");
    let Norms { l1, l2, max, reference_l1, .. } = reference.error("density", &axes, &values)?;
    assert_close(&[7.55e-5, 6.13e-5, 6.83e-5, 0.0], &[l1, l2, max, reference_l1], 2e-6, "norms");

    let levels = [(0.4, 0.16), (0.2, 0.04), (0.1, 0.01)];
    assert_close(&[2.0], &[observed_order(&levels)?], 1e-12, "order");
    assert_order(&levels, 2.0, 0.1);

    let describe = |error: Error| match (error.exit_status(), error) {
        (2, Error::Input { place, cause, .. }) => format!("input {place}{cause}"),
        (2, Error::Memory { place, needed, available, .. }) => format!("memory {place}{}", needed > available),
        (1, Error::Diverged { step, time, position, cause, .. }) => {
            format!("diverged {step} {time} {position} {cause}")
        }
        (1, Error::Program { command, cause, output, .. }) => format!("program {command} {cause} {output}"),
        (2, Error::Io { path, source, .. }) => format!("io {:?} {}", source.kind(), path.display()),
        (_, other) => panic!("{other}"),
    };
    assert!(describe(Case::parse("[problem").unwrap_err()).starts_with("input case, line 1"));
    assert!(describe(Case::read("no-such-case.toml").unwrap_err()).starts_with("io NotFound"));
    assert_eq!(Place::default().to_string(), "");
    Ok(())
}
