//! A solution's files, which take the place of those of the run before.

use super::snapshot::write_snapshot;
use super::summary::{HISTORY, STATE, SUMMARY, map_files, suffix, summarize, written};
use crate::case::{Case, Method, Observable};
use crate::error::Result;
use crate::harness::output::folder::{FileSet, LEDGER, Staged};
use crate::harness::output::lock::FolderLock;
use crate::harness::output::overwrite::Overwrite;
use crate::project::spec::film;
use crate::report::figures::film::{Layout, encode};
use crate::report::text_table::TextTable;
use crate::solvers::Solution;
use std::path::{Path, PathBuf};
use toml::Value;

const CASE: &str = "case.toml";
const FILM: &str = "film.png";

/// A folder that one run holds for its solution.
pub struct SolutionFolder {
    files: FileSet,
    _lock: FolderLock,
}

impl SolutionFolder {
    /// The run's inputs are the case's `file`, and the files that its `keys` name.
    pub fn claim(out: &Path, file: &Path, keys: &toml::Table, overwrite: Overwrite) -> Result<Self> {
        let lock = FolderLock::new(out)?;
        let files = FileSet::new(out, LEDGER, overwrite)
            .with_inputs(keys.values().flat_map(paths_in).chain([file.to_owned()]))
            .with_unlisted(&out.join(SUMMARY), || written(out));
        Ok(Self { files, _lock: lock })
    }

    /// Refuses if the solution of `case` would replace a file that it may not.
    pub fn check(&self, case: &Case) -> Result<()> {
        let (problem, outputs) = (&case.problem, case.output_times().len());
        let of_output = |index| {
            let suffix = suffix(index, outputs);
            let kinds = ["csv", "svg"].into_iter().chain((problem.x.len() == 2).then_some("vtk"));
            let maps = problem.quantum().is_some().then(|| map_files(&suffix));
            kinds.map(move |kind| format!("fields{suffix}.{kind}")).chain(maps.into_iter().flatten())
        };
        self.files.check((0..outputs).flat_map(of_output))?;
        let state = matches!(case.method, Method::Moments(_)).then_some(STATE);
        self.files.check([HISTORY, SUMMARY].into_iter().chain(state).chain((outputs > 1).then_some(FILM)))
    }

    /// Refuses if case.toml may not be replaced, in a run that writes the case that it used.
    pub fn check_case_file(&self) -> Result<()> {
        self.files.check([CASE])
    }

    /// Replaces the files of the run before. `case` is the text of case.toml.
    pub fn write(&self, solution: &Solution, case: Option<&str>) -> Result<()> {
        let mut out = self.files.stage()?;
        write_files(solution, case, &mut out)?;
        out.commit()
    }
}

/// Each text within `value`, taken as a path.
fn paths_in(value: &Value) -> Vec<PathBuf> {
    match value {
        Value::Table(table) => table.values().flat_map(paths_in).collect(),
        Value::Array(list) => list.iter().flat_map(paths_in).collect(),
        other => other.as_str().map(PathBuf::from).into_iter().collect(),
    }
}

/// The summary goes last, so that it tells of a finished run.
fn write_files(solution: &Solution, case: Option<&str>, out: &mut Staged) -> Result<()> {
    for (index, snapshot) in solution.snapshots.iter().enumerate() {
        write_snapshot(&*snapshot?, solution.is_steady(), out, &suffix(index, solution.snapshots.len()))?;
    }
    // The first of these that the run has kept at several times.
    let fields = [Observable::Wigner, Observable::WignerReduced, Observable::Density];
    let filmed = fields.map(|field| (field.name(), film::frames(solution, field.name())));
    if let Some((name, frames)) = filmed.iter().find(|(_, frames)| !frames.is_empty()) {
        let times: Vec<f64> = frames.iter().map(|(_, time)| *time).collect();
        let frame = |n: usize| solution.snapshots.field(frames[n].0, name).map_err(std::io::Error::other);
        out.write_with(FILM, |out| out.write_all(&encode(name, &times, Layout::Animated, frame)?))?;
    }
    if let Some(state) = &solution.state {
        out.write_with(STATE, |out| state.write(out))?;
    }
    case.map_or(Ok(()), |text| out.write(CASE, text))?;
    let mut history = TextTable::new(["time"].into_iter().chain(solution.history.series.keys().map(String::as_str)));
    for (row, time) in solution.history.times.iter().enumerate() {
        let values = solution
            .history
            .series
            .values()
            .map(|series| series.get(row).map_or(String::new(), |value| format!("{value:?}")));
        history.rows.push([format!("{time:?}")].into_iter().chain(values).collect());
    }
    out.write(HISTORY, history.csv())?;
    let mut summary = summarize(solution);
    summary["files"] = out.names().into();
    out.write(SUMMARY, format!("{summary:#}\n"))
}
