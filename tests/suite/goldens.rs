//! `run --golden`: numbers are compared as numbers.

use crate::common::{Output, command, project};
use std::fs;
use tempfile::TempDir;

/// A spec of tests/inputs/project/, whose program prints a constant density times `SCALE`.
struct Spec(TempDir, String);

impl Spec {
    fn new(name: &str) -> Self {
        let spec = Self(tempfile::tempdir().unwrap(), format!("golden-{name}"));
        for file in ["flat.py", &format!("{}.toml", spec.1)] {
            fs::copy(project(&format!("tests/inputs/project/{file}")), spec.0.path().join(file)).unwrap();
        }
        spec
    }

    /// With the golden that the release wrote for it.
    fn released(name: &str) -> Self {
        let spec = Self::new(name);
        let file = format!("{}.snap", spec.1);
        fs::copy(project(&format!("tests/release-2/goldens/{file}")), spec.0.path().join(file)).unwrap();
        spec
    }

    fn edit(&self, extension: &str, from: &str, to: &str) {
        let path = self.0.path().join(&self.1).with_extension(extension);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(from), "{text}");
        fs::write(path, text.replacen(from, to, 1)).unwrap();
    }

    fn run(&self, scale: &str, more: &[&str]) -> Output {
        let mut command = command(self.0.path(), &["run", &format!("{}.toml", self.1), "--golden", "."]);
        command.args(more).env("SCALE", scale).output().unwrap().into()
    }
}

#[test]
fn the_default_tolerance_is_the_same_in_any_units() {
    let spec = Spec::new("whole");
    for unit in [1e-30, 1.0, 1e30] {
        let run = |factor: f64, more: &[&str]| spec.run(&format!("{:e}", unit * factor), more);
        run(1.0, &["--accept"]).expect(0, &[]);
        run(1.0000000000000002, &[]).expect(0, &[]);
        run(1.000001, &[]).expect(1, &["study `mesh`, N = 16, `mass`", "(1.00e-6 of its size)"]);
    }
}

#[test]
fn a_tiny_value_may_not_change_its_sign() {
    let spec = Spec::new("tiny");
    spec.run("1", &["--accept"]).expect(0, &[]);
    spec.run("-0.01", &[]).expect(1, &["N = 8, `mass`: 4e-12 has become -", "a change of -4.04e-12"]);
}

#[test]
fn a_spec_sets_the_tolerance_and_a_column_overrides_each_key() {
    let spec = Spec::new("whole");
    spec.run("1", &["--accept"]).expect(0, &[]);
    spec.edit("toml", "[case.problem]", "[golden]\nrelative = 0.01\nabsolute = 0.1\n[case.problem]");
    spec.run("1.109", &[]).expect(0, &[]);
    spec.run("1.111", &[]).expect(1, &["1.10e-1 is allowed"]);
    spec.edit("toml", "\"integral\"", "\"integral\", golden.absolute = 0");
    spec.run("1.009", &[]).expect(0, &[]);
    spec.run("1.011", &[]).expect(1, &["1.00e-2 is allowed"]);
    for bad in ["-1", "inf", "nan"] {
        spec.edit("toml", "0.01", bad);
        spec.run("1", &[]).expect(2, &["golden.relative"]);
        spec.edit("toml", &format!("relative = {bad}"), "relative = 0.01");
    }
}

#[test]
fn nan_is_neither_accepted_nor_passed_unless_the_spec_provides_for_it() {
    let spec = Spec::new("nan");
    spec.run("1", &["--accept"]).expect(1, &["NaN", "N = 8, `root`"]);
    assert!(!spec.0.path().join("golden-nan.snap").exists());
    spec.run("0.1", &["--accept"]).expect(0, &[]);
    spec.run("1", &[]).expect(1, &["NaN"]);
    spec.edit("toml", "mass)\"", "mass)\", golden.allow_nan = true");
    spec.run("1", &[]).expect(1, &["has become NaN"]);
    spec.run("1", &["--accept"]).expect(0, &[]);
    spec.run("1", &[]).expect(0, &[]);
    spec.run("0.1", &[]).expect(1, &["NaN has become 0.866"]);

    let spec = Spec::new("nan");
    spec.edit("toml", "root = { formula = \"sqrt(1 -", "paper.published = [1, nan], root = { formula = \"sqrt(paper +");
    spec.run("1", &["--accept"]).expect(0, &[]);
    spec.run("-1", &["--accept"]).expect(1, &["N = 8, `root`\nCorrect"]);
}

#[test]
fn other_rows_columns_studies_or_versions_do_not_pass() {
    for (from, to, status, words) in [
        ("[8.0,", "[9.0,", 1, "another row"),
        ("[8.0, 1.0]", "[8.0]", 1, "another row"),
        ("[8.0, 1.0],", "", 1, "has 2 rows, and the golden has 1"),
        ("\"mass\"", "\"energy\"", 1, "has the columns"),
        ("\"mesh\"", "\"step\"", 1, "`step` is only in the golden"),
        ("version\": 1", "version\": 2", 2, "format version 2"),
        ("]}\n]}", "", 2, "golden-whole.snap"),
    ] {
        let spec = Spec::new("whole");
        spec.run("1", &["--accept"]).expect(0, &[]);
        spec.edit("snap", from, to);
        spec.run("1", &[]).expect(status, &[words]);
    }
}

#[test]
fn the_releases_rounded_goldens_hold_as_far_as_they_can_tell() {
    let spec = Spec::released("whole");
    spec.run("1.0000000000000002", &[]).expect(0, &["rounded numbers"]);
    spec.run("1.001", &[]).expect(1, &["`mass`: 1 has become 1.00", "a change of 1.00e-3"]);
    spec.run("1", &["--accept"]).expect(0, &[]);
    assert_eq!(spec.run("1", &[]).expect(0, &[]).stderr, "");
    Spec::released("tiny").run("1", &[]).expect(0, &["rounded numbers"]);
    Spec::released("tiny").run("10", &[]).expect(1, &["< 1e-11 has become"]);
    Spec::released("nan").run("1", &[]).expect(1, &["NaN"]);
}

#[test]
fn a_golden_is_a_junit_case() {
    let spec = Spec::new("whole");
    for (scale, more, counts) in [
        ("1", &["--accept"][..], r#"tests="1" failures="0" errors="0" skipped="1""#),
        ("1", &[], r#"tests="1" failures="0" errors="0" skipped="0""#),
        ("2", &[], r#"tests="1" failures="1" errors="0" skipped="0""#),
    ] {
        spec.run(scale, &[more, &["--junit", "junit.xml"]].concat());
        let text = fs::read_to_string(spec.0.path().join("junit.xml")).unwrap();
        assert!(text.contains(counts), "{text}");
    }
}
