//! `--junit`

use super::flags::ForceFlag;
use super::output::Checks;
use crate::error::{Error, Result};
use crate::report::document_kind::DocumentKind;
use crate::report::junit::{TestCase, TestLog, TestMark, TestSuite};
use std::fs::File;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct JunitFlag {
    /// Write the verdicts into this file as JUnit XML, for a CI service to show
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    pub force: ForceFlag,
}

impl JunitFlag {
    /// Does a command's work, and writes the suites that it adds. From the start until it has succeeded the file holds
    /// an error, so that a command that stops or is killed leaves no earlier passes.
    pub fn record(&self, command: &str, work: impl FnOnce(&mut TestLog) -> Result<Checks>) -> Result<Checks> {
        let (mut log, overwrite) = (TestLog::start(), self.force.overwrite());
        let Some(path) = &self.junit else { return work(&mut log) };
        DocumentKind::Junit.check(path, overwrite)?;
        let write = |log: &TestLog| DocumentKind::Junit.write(path, &log.xml().map_err(Error::io(path))?, overwrite);
        let stopped = |cause: String| TestSuite {
            name: "phasecheck".to_owned(),
            cases: vec![TestCase {
                name: command.to_owned(),
                mark: Some((TestMark::Error, cause.clone())),
                details: cause,
            }],
        };
        let mut unfinished = TestLog::start();
        unfinished.push(stopped("the command has not finished".to_owned()));
        // A full disk takes no new file, but lets the one before be emptied.
        write(&unfinished).inspect_err(|_| drop(File::options().write(true).truncate(true).open(path)))?;
        let checks = work(&mut log);
        checks.as_ref().err().iter().for_each(|error| log.push(stopped(error.to_string())));
        let written = write(&log);
        checks.and_then(|checks| written.map(|()| checks))
    }
}
