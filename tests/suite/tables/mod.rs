//! `order` and `compare` on what other codes write, and on studies that must not pass.

mod accounting;
mod fields;
mod formats;
mod layouts;
mod readers;
mod real_codes;
mod verdicts;

use crate::common::{Output, phasecheck, project};
use std::fs;

/// Runs a command line among copies of the samples that it names, and some more files.
fn run_with(files: &[(&str, &[u8])], line: &str) -> Output {
    let (folder, samples) = (tempfile::tempdir().unwrap(), project("tests/inputs/tables"));
    let arguments: Vec<&str> = line.split(' ').collect();
    if files.is_empty() {
        return phasecheck(samples.as_ref(), &arguments);
    }
    for name in &arguments {
        fs::read(format!("{samples}/{name}"))
            .into_iter()
            .for_each(|bytes| fs::write(folder.path().join(name), bytes).unwrap());
    }
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    phasecheck(folder.path(), &arguments)
}

fn run(line: &str) -> Output {
    run_with(&[], line)
}

/// The file is named `t`.
fn run_on(text: impl AsRef<[u8]>, line: &str) -> Output {
    run_with(&[("t", text.as_ref())], line)
}
