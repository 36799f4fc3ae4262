//! `--junit`. python/tests/test_junit.py reads the same files with a JUnit library.

use crate::common::{Output, phasecheck, project};
use quick_xml::events::Event;
use std::fs;
use std::path::Path;
use tempfile::tempdir;

/// Runs a command with `--junit`. With its output comes the element within each test case.
fn marks(folder: &Path, arguments: &[&str]) -> (Output, Vec<String>) {
    let output = phasecheck(folder, &[arguments, &["--junit", "out/junit.xml"]].concat());
    let text = fs::read_to_string(folder.join("out/junit.xml")).unwrap();
    let (mut reader, mut names) = (quick_xml::Reader::from_str(&text), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => names.push(element.name().as_ref().to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    (output, names.windows(2).filter(|pair| pair[0] == "testcase").map(|pair| pair[1].clone()).collect())
}

const PASS: &str = "system-out";

#[test]
fn each_judged_column_is_a_case_and_only_a_checked_one_passes() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("t.csv"), "h,error a,error b,mass\n0.4,16,4,1\n0.2,4,2,1\n0.1,1,1,1\n").unwrap();
    let order = |flags: &[&str], status| {
        let (output, marks) = marks(folder, &[&["order", "t.csv"], flags].concat());
        output.expect(status, &[]);
        marks
    };
    assert_eq!(order(&["--expect", "2"], 1), [PASS, "failure"]);
    assert_eq!(order(&[], 0), ["skipped", "skipped"]);
    assert_eq!(order(&["--at-least", "1"], 0), [PASS, PASS]);
    // The passes of the run before do not outlive bad input.
    assert_eq!(order(&["--expect", "2", "--errors", "nothing"], 2), ["error"]);
}

#[test]
fn compare_has_a_case_for_each_field_and_one_mesh_passes_nothing() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    fs::copy(project("examples/pytest/case.toml"), folder.join("case.toml")).unwrap();
    for cells in [10, 20, 40] {
        let rows = (0..cells).map(|i| format!("{},7,7\n", (2.0 * f64::from(i) + 1.0) / f64::from(cells) - 1.0));
        fs::write(
            folder.join(format!("{cells}.csv")),
            "x,density,temperature\n".to_owned() + &rows.collect::<String>(),
        )
        .unwrap();
    }
    let (output, found) = marks(folder, &["compare", "case.toml", "10.csv", "20.csv", "40.csv", "--expect", "2"]);
    output.expect(1, &["FAILED density"]);
    assert_eq!(found, ["failure", "failure"]);
    assert_eq!(marks(folder, &["compare", "case.toml", "10.csv"]).1, ["skipped"]);
}

#[test]
fn claims_that_differ_or_are_not_run_are_skipped_and_a_changed_golden_fails() {
    let (folder, spec) = (tempdir().unwrap(), project("tests/inputs/verdicts.toml"));
    let (output, found) = marks(folder.path(), &["run", &spec]);
    output.expect(1, &["1 reproduced, 1 differ, 1 not run, 1 failed"]);
    assert_eq!(found, [PASS, "skipped", "skipped", "failure"]);
    fs::write(folder.path().join("verdicts.snap"), "other tables").unwrap();
    assert_eq!(marks(folder.path(), &["run", &spec, "--golden", "."]).1[4..], ["failure"]);
}

#[test]
fn an_input_or_a_folder_is_not_replaced() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("spec.toml"), "title = 'mine'").unwrap();
    for name in ["spec.toml", "."] {
        phasecheck(folder.path(), &["run", "--junit", name]).expect(2, &["will not replace it"]);
    }
    assert_eq!(fs::read_to_string(folder.path().join("spec.toml")).unwrap(), "title = 'mine'");
}

#[test]
fn each_case_has_a_time_a_failure_has_its_reason_in_its_body_and_no_file_lacks_cases() {
    let folder = tempdir().unwrap();
    marks(folder.path(), &["run", &project("tests/inputs/verdicts.toml")]);
    let text = fs::read_to_string(folder.path().join("out/junit.xml")).unwrap();
    assert!(
        text.lines().filter(|line| line.trim().starts_with("<test")).all(|line| line.contains(" time=\"")),
        "{text}"
    );
    assert!(text.contains("\">FAILED: outside the expected range\n"), "{text}");
    assert_eq!(marks(folder.path(), &["run", &project("tests/inputs/project/golden-whole.toml")]).1, ["skipped"]);
}
