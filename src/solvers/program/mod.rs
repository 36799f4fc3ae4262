//! An outside program as a solver. It is started without a shell, and hands back a table of fields.

mod braces;
pub mod processes;

use super::resolution::{Declared, Refinable, Resolution, Times, foreign};
use super::temporary::Temporary;
use super::{Plan, Snapshot, Solution};
use crate::case::fields::{Sampled, Sampling, TableFields};
use crate::case::method::program::Program;
use crate::case::{Case, Line, Problem};
use crate::error::{Error, Result, suggest};
use crate::formats::columns::Reading;
use crate::formats::columns::names::key;
use crate::formula::Coefficient;
use braces::WordPart;
use indexmap::IndexMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const DEFAULT_TIME_LIMIT: f64 = 600.0;
/// Columns that go by our names alone.
const RENAMED: [&str; 8] = ["rho", "u", "ux", "uy", "velocity", "theta", "q", "heat_flux"];
/// How much of the end of each output stream a failure shows.
const SHOWN_BYTES: u64 = 4000;

pub fn plan(case: &Case, method: &Program) -> Result<Plan> {
    if case.output_times().len() > 1 {
        return Err(Error::key("output", "an outside program gives its fields at the end time alone"));
    }
    // It may use every core, so it runs alone.
    arguments(case, method, Path::new("")).map(|_| Plan { bytes: 0.0, seconds: 1.0, parallel: true })
}

pub fn solve(case: &Case, method: &Program) -> Result<Solution> {
    let ((), scratch) =
        Temporary::new(|| Ok(((), tempfile::tempdir()?.keep()))).map_err(Error::io(&std::env::temp_dir()))?;
    let folder = scratch.path();
    let arguments = arguments(case, method, folder)?;
    let [stdout, stderr, fields] = ["stdout", "stderr", "fields.csv"].map(|name| folder.join(name));
    let fail =
        |cause: String| Error::Program { command: arguments.join(" "), cause, output: tail(&stdout) + &tail(&stderr) };
    let directory =
        std::path::absolute(method.directory.as_deref().unwrap_or(Path::new("."))).map_err(Error::io(folder))?;
    // A bare name is looked up on the PATH, and any other path starts from the program's directory.
    let is_bare = Path::new(&arguments[0]).components().count() == 1;
    let mut command = Command::new(if is_bare { arguments[0].clone().into() } else { directory.join(&arguments[0]) });
    let stream = |path: &Path| File::create(path).map_err(Error::io(path));
    command
        .args(&arguments[1..])
        .current_dir(&directory)
        .stdin(Stdio::null())
        .stdout(stream(&stdout)?)
        .stderr(stream(&stderr)?);

    let (clock, limit) = (Instant::now(), method.time_limit.map_or(DEFAULT_TIME_LIMIT, |limit| limit.0));
    let mut child = command
        .spawn()
        .map_err(|error| Error::key("method.command", format!("cannot start `{}`: {error}", arguments[0])))?;
    let status = loop {
        match child.try_wait().map_err(|error| fail(error.to_string()))? {
            Some(status) => break status,
            None if clock.elapsed().as_secs_f64() > limit => {
                processes::stop_tree(child.id());
                let _ = child.kill().and_then(|()| child.wait());
                return Err(fail(format!("was stopped at its time limit of {limit} s")));
            }
            None => {
                std::thread::sleep((clock.elapsed() / 50).clamp(Duration::from_millis(1), Duration::from_millis(100)))
            }
        }
    };
    let step_seconds = clock.elapsed().as_secs_f64();
    if !status.success() {
        return Err(fail(format!("failed with {status}")));
    }
    let unusable = |error| fail(format!("gave no usable fields: {error}"));
    let table = Reading::default().one(if fields.exists() { &fields } else { &stdout }).map_err(unusable)?;
    let TableFields { fields: found, gap, .. } =
        TableFields::of(&table, &case.problem, &Sampling::default()).map_err(unusable)?;
    if let Some(gap) = gap {
        return Err(fail(format!("gave fields on a part of the domain only: its table {gap}")));
    }
    // A spec may measure a column such as `p` by its own name or by ours.
    let own = |(name, sampled): (&String, &Sampled)| {
        let key = key(&table.columns[sampled.column].name);
        (if RENAMED.contains(&key.as_str()) { name.clone() } else { key }, sampled.field.clone())
    };
    let mut fields: IndexMap<_, _> = found.iter().map(own).collect();
    fields.extend(found.into_iter().map(|(name, sampled)| (name, sampled.field)));
    Ok(Solution {
        snapshots: Snapshot { time: case.problem.end(), fields }.into(),
        step_seconds,
        ..Solution::default()
    })
}

/// The command with each `{name}` replaced.
fn arguments(case: &Case, method: &Program, folder: &Path) -> Result<Vec<String>> {
    let mut values = vec![
        ("output", folder.join("fields.csv").display().to_string()),
        ("folder", folder.display().to_string()),
        ("end_time", if case.problem.is_steady() { "steady".to_owned() } else { case.problem.end().to_string() }),
    ];
    values.extend(method.dt.map(|dt| ("dt", dt.0.to_string())));
    let knudsen = case.problem.gas().map(|keys| &keys.knudsen);
    let text =
        |own: &Coefficient| own.constant().map_or_else(|| own.expression().text().to_owned(), |own| own.to_string());
    values.extend(knudsen.map(|knudsen| ("knudsen", text(knudsen))));
    values.extend(case.problem.gamma().map(|gamma| ("gamma", gamma.to_string())));
    if method.cells.is_some() || method.dx.is_some() {
        let mesh = Line::all(&case.problem, method.cells.as_deref(), method.dx)?;
        values.extend(["cells", "cells_y", "cells_z"].into_iter().zip(mesh.iter().map(|line| line.cells.to_string())));
        values.push(("dx", mesh[0].dx().to_string()));
    }
    let text = |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    values.extend(method.parameters.iter().map(|(name, value)| (name.as_str(), text(value))));
    let text_of = |part: WordPart| match part {
        WordPart::Text(text) => Ok(text.to_owned()),
        WordPart::Name(name) => {
            let value = values.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
            value.ok_or_else(|| {
                format!("`{{{name}}}` has no value; {}", suggest(name, values.iter().map(|(known, _)| known)))
            })
        }
    };
    let fill = |word: &String| {
        let filled = braces::parts(word).and_then(|parts| parts.into_iter().map(text_of).collect());
        filled.map_err(|cause| Error::key("method.command", cause))
    };
    if method.command.is_empty() {
        return Err(Error::key("method.command", "needs a program, as in [\"python3\", \"solver.py\", \"{cells}\"]"));
    }
    method.command.iter().map(fill).collect()
}

fn tail(path: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(SHOWN_BYTES)))?;
        file.take(SHOWN_BYTES).read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes)
        .lines()
        .map(|line| format!("\n  | {}", line.replace(char::is_control, " ")))
        .collect()
}

/// An outside program has the resolutions that its command line is told.
impl Refinable for Program {
    fn resolutions(&self, _: &Problem) -> Result<Vec<Declared>> {
        let parts: Vec<WordPart> = self.command.iter().flat_map(|word| braces::parts(word)).flatten().collect();
        let uses = |names: &[&str]| names.iter().any(|name| parts.contains(&WordPart::Name(name)));
        let mesh = uses(&["cells", "cells_y", "dx"]).then(|| Declared::mesh(&self.cells, self.dx, f64::INFINITY));
        Ok(mesh.into_iter().chain(uses(&["dt"]).then(|| Declared::spectral(Resolution::Step, self.dt))).collect())
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        match resolution {
            // Its stability may tie the step to the mesh.
            Resolution::Cells | Resolution::Spacing => {
                by.split(&Line::all(problem, self.cells.as_deref(), self.dx)?, &mut self.cells, &mut self.dx);
            }
            Resolution::Step => {}
            other => return Err(foreign(other)),
        }
        self.dt = self.dt.map(|dt| by.halved(dt.0));
        Ok(())
    }
}
