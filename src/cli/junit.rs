//! `--junit`

use super::output::Checks;
use crate::error::{Error, Result};
use crate::harness::output::files;
use crate::report::junit::{self, TestCase, TestMark, TestSuite};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct JunitFlag {
    /// Write the verdicts into this file as JUnit XML, for a CI service to show
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl JunitFlag {
    /// Does a command's work, and writes the suites that it adds. From the start until it has succeeded the file holds
    /// an error, so that a command that stops or is killed leaves no earlier passes.
    pub fn record(&self, command: &str, work: impl FnOnce(&mut Vec<TestSuite>) -> Result<Checks>) -> Result<Checks> {
        let mut suites = Vec::new();
        let Some(path) = &self.junit else { return work(&mut suites) };
        if !may_replace(path) {
            return Err(Error::file(path.display(), None, "exists and is no XML file; `--junit` will not replace it"));
        }
        let write = |suites: &[TestSuite]| files::write_with(path, |out| junit::write(out, suites));
        let stopped = |cause: String| TestSuite {
            name: "phasecheck".to_owned(),
            cases: vec![TestCase {
                name: command.to_owned(),
                mark: Some((TestMark::Error, cause.clone())),
                details: cause,
            }],
        };
        write(&[stopped("the command has not finished".to_owned())])?;
        let checks = work(&mut suites);
        suites.extend(checks.as_ref().err().map(|error| stopped(error.to_string())));
        let written = write(&suites);
        checks.and_then(|checks| written.map(|()| checks))
    }
}

/// With its own argument forgotten, the flag would take the name of an input.
fn may_replace(path: &Path) -> bool {
    let is_xml = || {
        let mut first = [b'<'];
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
            || File::open(path).and_then(|mut file| file.read(&mut first)).is_ok_and(|_| first == [b'<'])
    };
    path.symlink_metadata().map_or(true, |file| file.is_file() && is_xml())
}
