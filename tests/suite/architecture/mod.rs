//! The rules of docs/architecture.md: imports run one way, and a folder stays small enough to survey.

mod source;

use source::Crate;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each may use those before it.
const LAYERS: [&str; 15] = [
    "error", "numerics", "formula", "formats", "case", "physics", "solvers", "verify", "harness", "project", "report",
    "cli", "api", "lib", "main",
];
/// A layer, and an earlier one that it must not know either.
const APART: [(&str, &str); 1] = [("verify", "solvers")];

fn files(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        match path.is_dir() {
            true => files(&path, &format!("{name}/")),
            false => vec![(name, std::fs::read_to_string(path).unwrap())],
        }
    };
    std::fs::read_dir(folder).unwrap().flat_map(read).filter(|(name, _)| name.ends_with(".rs")).collect()
}

fn sources() -> Vec<(String, String)> {
    files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "")
}

fn product() -> Crate {
    Crate::new(sources().iter().map(|(name, text)| (name.as_str(), text.as_str())))
}

/// Each import that lies on a circle.
fn circles(code: &Crate) -> Vec<String> {
    let imports = code.imports();
    let leads_to = |from: &str, to: &str| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![from]);
        while let Some(file) = open.pop() {
            open.extend(imports[file].iter().filter(|&&next| seen.insert(next)));
        }
        seen.contains(to)
    };
    let pairs = imports.iter().flat_map(|(file, used)| used.iter().map(move |used| (file, used)));
    pairs.filter(|(file, used)| leads_to(used, file)).map(|(file, used)| format!("{file} -> {used}")).collect()
}

/// Each import against the order of the layers.
fn upward(code: &Crate) -> Vec<String> {
    let layer = |file: &str| {
        let name = file.split(['/', '.']).next().unwrap();
        LAYERS.iter().position(|layer| *layer == name).unwrap_or_else(|| panic!("{file} is in no layer"))
    };
    let is_wrong = |own: usize, used: usize| used > own || APART.contains(&(LAYERS[own], LAYERS[used]));
    let pairs = code.imports().into_iter().flat_map(|(file, used)| used.into_iter().map(move |used| (file, used)));
    pairs
        .filter(|(file, used)| is_wrong(layer(file), layer(used)))
        .map(|(file, used)| format!("{file} -> {used}"))
        .collect()
}

#[track_caller]
fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let code = product();
    assert!(code.imports()["api/solution.rs"].contains("solvers/solution.rs"), "a re-export is not followed");
    assert_none(circles(&code));
}

#[test]
fn a_layer_imports_only_from_those_before_it() {
    assert_none(upward(&product()));
}

#[test]
fn no_folder_has_more_than_fifteen_files() {
    let mut counts = BTreeMap::new();
    for (name, _) in sources() {
        *counts.entry(Path::new(&name).parent().unwrap().to_owned()).or_insert(0) += 1;
    }
    counts.retain(|_, count| *count > 16);
    assert!(counts.is_empty(), "with their mod.rs: {counts:?}");
}

#[test]
fn each_rule_finds_a_planted_breach_and_spares_what_is_no_import() {
    let sound = [
        ("lib.rs", "mod solvers; mod verify;"),
        ("verify.rs", "pub struct Order; #[cfg(test)] mod tests { use crate::solvers::A; struct A; }"),
        ("solvers/mod.rs", "mod a; mod b; pub use a::{A, f as g}; pub const N: u8 = 1;"),
        ("solvers/a.rs", "use super::{N, b::{self, B}}; pub struct A(B); pub fn f() {}"),
        ("solvers/b.rs", "pub struct B; // super::A\nconst S: (char, &str) = ('\"', \"\\\" super::A\");"),
    ];
    let faults = |file: &str, more: &str| {
        let texts = sound.map(|(name, text)| format!("{text}\n{}", if name == file { more } else { "" }));
        let code = Crate::new(sound.iter().zip(&texts).map(|((name, _), text)| (*name, text.as_str())));
        [circles(&code), upward(&code)].concat()
    };
    assert_none(faults("", ""));
    let pair = ["solvers/a.rs -> solvers/b.rs", "solvers/b.rs -> solvers/a.rs"];
    assert_eq!(faults("solvers/b.rs", "use crate::solvers::A;"), pair);
    assert_eq!(faults("solvers/b.rs", "use crate::solvers as s; fn h() { s::g() }"), pair);
    let family = ["solvers/a.rs -> solvers/mod.rs", "solvers/mod.rs -> solvers/a.rs"];
    assert_eq!(faults("solvers/mod.rs", "fn h(_: A) {}"), family);
    assert_eq!(faults("solvers/b.rs", "type C = crate::verify::Order;"), ["solvers/b.rs -> verify.rs"]);
    assert_eq!(faults("verify.rs", "use crate::solvers::N;"), ["verify.rs -> solvers/mod.rs"]);
}
