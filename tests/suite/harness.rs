//! The harness can fail, and says why.

use crate::common::{Output, case, example, frames, phasecheck};
use phasecheck::internals::plan;
use std::fs;
use tempfile::{TempDir, tempdir};

const STUDY: &str = r#"
[[study]]
name = "mesh"
set = { "method.order" = 3, "problem.end_time" = 0.05, "method.reconstruction" = "none" }
sweep = [{ name = "N", key = "method.cells", values = [[20], [40], [80]] }]
reference = { "method.cells" = [640] }
[study.measure]
raw = { of = "density", error = "constant", take = "l1" }
error = { formula = "raw", order = "N" }

[[claim]]
place = "ours"
says = "First order."
value = { study = "mesh", column = "error", take = "order" }
expect = [0.8, 1.2]

[[figure]]
name = "error"
caption = "Errors."
panel = [{ study = "mesh", x = "N", y = "error", log = "xy", slopes = [-1] }, { study = "mesh", plot = "density" }]
"#;

/// A folder with spec.toml, in which the first `from` has become `to`.
fn spec(from: &str, to: &str) -> TempDir {
    let text = format!("title = 'Test'\n{}{STUDY}", example("smooth-gas").replace("\n[", "\n[case."));
    assert!(text.contains(from));
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("spec.toml"), text.replacen(from, to, 1)).unwrap();
    folder
}

fn run(from: &str, to: &str) -> Output {
    phasecheck(spec(from, to).path(), &["run", "spec.toml"])
}

#[test]
fn a_right_order_passes_and_a_wrong_one_fails() {
    run("", "").expect(0, &["1 reproduced"]);
    run("[0.8, 1.2]", "[1.8, 2.2]").expect(1, &["FAILED", "outside the expected range"]);
}

#[test]
fn a_growing_error_fails_with_a_negative_order() {
    run(r#"formula = "raw""#, r#"formula = "1 / raw""#).expect(1, &["measured -"]);
}

#[test]
fn nan_fails() {
    run(r#"formula = "raw""#, r#"formula = "raw * sqrt(50 - N)""#).expect(1, &["NaN"]);
    run("column = \"error\", take = \"order\" }\nexpect = [0.8, 1.2]", "column = \"error\" }\nexpect = [nan, 1]")
        .expect(2, &["expect"]);
}

#[test]
fn too_few_levels_fail() {
    run("[[20], [40], [80]]", "[[20], [40]]").expect(1, &["too few levels"]);
    run(r#"order = "N""#, r#"order = "N", floor = 1"#).expect(1, &["too few levels"]);
}

#[test]
fn an_empty_selection_is_refused() {
    run(r#"take = "order""#, "where = { N = 21 }").expect(2, &["spec.toml", "claim[0]", "empty selection"]);
    run("[[20], [40], [80]]", "[]").expect(2, &["empty selection"]);
    run(r#"take = "l1""#, r#"take = "l1", window = [[5, 6]]"#).expect(2, &["empty selection"]);
    phasecheck(tempdir().unwrap().path(), &["run", "nrxx/shocktube"]).expect(2, &["did you mean `nrxx/shock-tube`"]);
    phasecheck(tempdir().unwrap().path(), &["run", ""]).expect(2, &["unknown experiment"]);
}

#[test]
fn a_sweep_may_be_named_like_a_key_that_holds_a_path() {
    let folder = spec("take = \"order\"", "take = \"order\", where = { state = \"smooth\" }");
    let text = fs::read_to_string(folder.path().join("spec.toml")).unwrap();
    let sweep = "sweep = [{ name = 'state', variants = { smooth = {} } }, ";
    fs::write(folder.path().join("spec.toml"), text.replace("sweep = [", sweep)).unwrap();
    phasecheck(folder.path(), &["run", "spec.toml"]).expect(0, &["1 reproduced"]);
}

#[test]
fn a_known_difference_can_still_fail() {
    let differs =
        |expect: &str, pin: &str| run("[0.8, 1.2]", &format!("{expect}\ndiffers = {{ cause = 'HLL', pin = {pin} }}"));
    differs("[2, 3]", "[0.8, 1.2]").expect(0, &["1 differ"]);
    differs("[2, 3]", "[0.1, 0.2]").expect(1, &["outside the pinned range"]);
    differs("[0, 3]", "[0.8, 1.2]").expect(1, &["but it holds"]);
}

#[test]
fn a_phrase_has_its_own_threshold() {
    let words = |phrase: &str| run("expect = [0.8, 1.2]", &format!("words = {phrase}"));
    words("{ order = 1 }").expect(0, &["expected 0.8 to 1.2"]);
    words("{ order = 4 }").expect(1, &["expected 3.5 to 4.5"]);
    words("{ about = 1e-5 }").expect(1, &["expected 1e-6 to 1e-4"]);
    words("'alike'").expect(1, &["expected -0.02 to 0.02"]);
    words("'alkie'").expect(2, &["claim[0]", "alike"]);
    words("{ order = 0 }").expect(2, &["claim[0]"]);
    words("'far'\nexpect = [0, 2]").expect(2, &["not both"]);
}

#[test]
fn a_changed_golden_fails() {
    let folder = spec("", "");
    let arguments = ["run", "spec.toml", "--golden", "golden"];
    phasecheck(folder.path(), &arguments).expect(2, &["spec.snap"]);
    phasecheck(folder.path(), &[&arguments[..], &["--accept"]].concat()).expect(0, &[]);
    phasecheck(folder.path(), &arguments).expect(0, &[]);
    let path = folder.path().join("golden/spec.snap");
    fs::write(&path, fs::read_to_string(&path).unwrap().replacen("0.0", "0.1", 1)).unwrap();
    phasecheck(folder.path(), &arguments).expect(1, &["golden has changed"]);
}

#[test]
fn mistakes_in_a_spec_are_named() {
    run("sweep =", "sweeps =").expect(2, &["spec.toml, line", "did you mean `sweep`"]);
    run("method.order", "method.ordr").expect(2, &["did you mean `order`", "study `mesh`"]);
    run(r#"of = "density""#, r#"of = "densty""#).expect(2, &["did you mean `density`"]);
    run(r#"column = "error""#, r#"column = "eror""#).expect(2, &["did you mean `error`"]);
    run(r#"name = "error""#, r#"name = "../error""#).expect(2, &["letters, digits"]);
    run("[0.8, 1.2]", "[-inf, inf]").expect(2, &["could not fail"]);
    run("title", "format_version = 2\ntitle").expect(2, &["format_version"]);
    let many = format!("{{ name = 'a', times = {:?} }}, ", vec![0; 200]);
    run("sweep = [", &format!("sweep = [{many}{many}")).expect(2, &["more than 10000"]);
}

#[test]
fn a_diverging_run_ends_the_command() {
    run(r#""problem.end_time" = 0.05"#, r#""method.cfl" = 9, "method.integrator" = "euler""#)
        .expect(1, &["diverged at step", "study `mesh`"]);
}

#[test]
fn a_sweep_goes_on_from_its_finished_runs() {
    let folder = spec("", "");
    let run = || {
        phasecheck(folder.path(), &["run", "spec.toml", "--tier", "paper", "--out", "out"])
            .expect(0, &[])
            .stdout
            .clone()
    };
    let first = run();
    let cache = fs::read_dir(folder.path().join("out/.phasecheck-cache")).unwrap().next().unwrap().unwrap().path();
    let entries: Vec<_> = fs::read_dir(cache).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(entries.len(), 4);
    let kept = fs::read(&entries[0]).unwrap();
    fs::remove_file(&entries[1]).unwrap();
    fs::write(&entries[2], "cut off").unwrap();
    assert_eq!(run(), first);
    // A run's entry holds its wall time, so an entry that is the same was not made again.
    assert_eq!(fs::read(&entries[0]).unwrap(), kept);
    assert!(entries[1].exists() && folder.path().join("out/runs/spec/paper/error.svg").exists());
    let record: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("out/golden/paper/spec.json")).unwrap()).unwrap();
    assert_eq!(record["format_version"], 1);
}

#[test]
fn a_record_goes_stale_with_its_spec_or_its_quick_tier() {
    use phasecheck::internals::{Progress, SpecPlan, Tier, execute};
    let read = |folder: TempDir| {
        crate::common::own_project().select(&[folder.path().join("spec.toml").display().to_string()]).unwrap().remove(0)
    };
    let experiment = read(spec("", ""));
    let record =
        execute(&experiment, &SpecPlan::new(&experiment, Tier::Paper).unwrap(), None, &Progress::hidden()).unwrap();
    let staleness = |from, to, quick| record.staleness(&read(spec(from, to)).spec(Tier::Paper).unwrap(), quick);
    assert_eq!(staleness("First order.", "Other words.", &record.tables), None);
    assert_eq!(staleness("[[study]]", "[golden]\nrelative = 1e-3\n[[study]]", &record.tables), None);
    assert_eq!(staleness(r#"take = "l1""#, r#"take = "l1", golden.absolute = 1"#, &record.tables), None);
    assert!(staleness("[640]", "[320]", &record.tables).is_some());
    let mut changed = record.tables.clone();
    changed[0].rows[1].values[0] = changed[0].rows[1].values[0].map(|value| value * 1.001);
    assert!(staleness("", "", &changed).is_some());
    assert_eq!(staleness(r#"take = "l1""#, r#"take = "l1", golden.relative = 0.002"#, &changed), None);
}

#[test]
fn a_renewed_record_keeps_what_is_unchanged_and_equals_a_fresh_one() {
    let (folder, read) =
        (spec("", ""), |path| serde_json::from_slice::<serde_json::Value>(&fs::read(path).unwrap()).unwrap());
    let run = |out: &str, flags: &[&str]| {
        phasecheck(folder.path(), &[&["run", "spec.toml", "--tier", "paper", "--out", out], flags].concat())
            .expect(0, &[]);
        read(folder.path().join(out).join("golden/paper/spec.json"))
    };
    let edit = |change: &dyn Fn(String) -> String| {
        let path = folder.path().join("spec.toml");
        fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
    };
    let renewed = |kept: &[&str]| {
        let (record, fresh) = (run("out", &["--keep-unchanged"]), run("fresh", &[]));
        assert_eq!(record["kept"].as_object().map_or(Vec::new(), |kept| kept.keys().collect()), kept);
        ["spec", "tables", "quick_tables", "pictures"]
            .iter()
            .for_each(|key| assert_eq!(record[key], fresh[key], "{key}"));
        let [kept_warnings, fresh_warnings] = [&record, &fresh].map(|own| {
            own["warnings"]
                .as_array()
                .unwrap()
                .iter()
                .map(ToString::to_string)
                .collect::<std::collections::BTreeSet<_>>()
        });
        assert_eq!(kept_warnings, fresh_warnings);
        record
    };
    let first = renewed(&[]);
    let study = "[[study]]\nname = 'more'\nset = { 'method.cells' = [10], 'method.reconstruction' = 'none' }\n\
                 measure.peak = { of = 'density', take = 'max' }\n";
    edit(&|text| text.replacen("[[study]]", &format!("{study}[[study]]"), 1));
    assert_eq!(renewed(&["mesh"])["kept"]["mesh"], first["provenance"]);
    renewed(&["mesh"]);
    edit(&|text| text.replace("slopes = [-1]", "slopes = [-2]"));
    assert!(renewed(&["more"])["warnings"].to_string().contains("study `more`"));
    // Other solver code shows in the quick tier's results.
    let path = folder.path().join("out/golden/paper/spec.json");
    let mut record = read(path.clone());
    record["quick_tables"][0]["rows"][0]["values"][0] = 7.into();
    record.as_object_mut().unwrap().shift_remove("checksum");
    fs::write(path, record.to_string()).unwrap();
    renewed(&["mesh"]);
    edit(&|text| text.replace("cfl = 0.95", "cfl = 0.7"));
    renewed(&[]);
    phasecheck(folder.path(), &["run", "spec.toml", "--keep-unchanged"]).expect(2, &["--tier paper"]);
}

#[test]
fn a_run_that_was_cut_off_counts_as_far_as_it_got() {
    let claim = |time: &str| {
        format!(
            "[[claim]]\nplace = 'ours'\nsays = 'At {time}.'\nexpect = [0.99, 1.01]\nvalue = {{ study = 'long', column = 'mass', where = {{ t = {time} }} }}\n"
        )
    };
    let (folder, case) = (tempdir().unwrap(), example("oscillator-speed").replace("\n[", "\n[case."));
    let study = "[[study]]\nname = 'long'\nsweep = [{ name = 't', times = [2, 10000] }]\nmeasure.mass = { of = 'mass' }\n\
                 set = { 'problem.end_time' = { quick = 0, paper = 10000 }, 'output.every' = 2 }\nonly = 'paper'\n";
    fs::write(
        folder.path().join("spec.toml"),
        format!("title = 'Test'\n{case}{study}{}{}", claim("2"), claim("10000")),
    )
    .unwrap();
    let arguments = ["run", "spec.toml", "--tier", "paper", "--out", "out"];
    let so_far = |study: &str| phasecheck(folder.path(), &[&arguments[..], &["--so-far", study]].concat());
    so_far("long").expect(0, &["0 reproduced, 0 differ, 2 not run", "is missing"]);
    so_far("lonk").expect(2, &["did you mean `long`"]);

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_phasecheck"));
    let mut child = command.args(arguments).current_dir(folder.path()).spawn().unwrap();
    while so_far("long").stdout.contains("2 not run") && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(300));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    so_far("long").expect(0, &["1 reproduced, 0 differ, 1 not run", "got as far as t = "]);
}

#[test]
fn a_film_has_a_frame_for_each_output_time() {
    let film = "[[film]]\nname = 'wave'\ncaption = ''\nstudy = 'mesh'\nplot = 'density'\n[[figure]]";
    run("[[figure]]", film).expect(2, &["film[0]", "several output times"]);
    run("[[figure]]", &film.replace("mesh", "mash")).expect(2, &["film[0]", "did you mean `mesh`"]);
    let folder = spec("[[figure]]", film);
    let path = folder.path().join("spec.toml");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("set = { ", "set = { 'output.every' = 0.01, "))
        .unwrap();
    phasecheck(folder.path(), &["run", "spec.toml", "--out", "out"]).expect(0, &[]);
    assert_eq!(frames(&folder.path().join("out/runs/spec/quick/wave.png")).len(), 6);
}

#[test]
fn report_leaves_a_foreign_file_alone() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("REPORT.md"), "My thesis").unwrap();
    phasecheck(folder.path(), &["report", "--out", "."]).expect(2, &["REPORT.md", "did not write"]);
    assert_eq!(fs::read_to_string(folder.path().join("REPORT.md")).unwrap(), "My thesis");
}

/// The plan's time is calibrated on a few steps, so a fraction of one must not be planned as such.
#[test]
fn the_shortest_run_is_planned_as_a_whole_step() {
    for (name, method) in [
        ("smooth-gas", ""),
        ("smooth-gas", "method = { solver = 'velocity-grid', cells = [64], velocities = 32, range = [-7, 9] }"),
        ("barrier", ""),
        ("barrier", "method = { solver = 'schrodinger', dx = 0.2, dt = 0.01 }"),
    ] {
        let seconds = |end: f64| plan(&case(name, &format!("{method}\nproblem.end_time = {end:e}"))).unwrap().seconds;
        assert!(seconds(1e-12) > seconds(0.0), "{name} {method}");
        assert_eq!(seconds(1e-12), seconds(1e-11), "{name} {method}");
    }
}

#[test]
fn list_plans_both_tiers_of_everything() {
    let folder = tempdir().unwrap();
    let listed = phasecheck(folder.path(), &["list", "--json"]).expect(0, &["nrxx/shock-tube"]).json();
    let planned = phasecheck(folder.path(), &["run", "--tier", "paper", "--dry-run", "--json"]).expect(0, &[]).json();
    assert_eq!(listed.as_array().unwrap().len(), planned.as_array().unwrap().len());
}
