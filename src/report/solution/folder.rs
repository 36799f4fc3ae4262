//! A solution's files, which take the place of those of the run before.

use super::snapshot::write_snapshot;
use super::summary::{STATE, SUMMARY, suffix, summarize, written};
use crate::error::Result;
use crate::harness::output::files;
use crate::harness::output::folder::Staged;
use crate::harness::spec::film::Film;
use crate::problem::Observable;
use crate::report::film::apng;
use crate::report::text_table::TextTable;
use crate::solvers::Solution;
use std::path::Path;

pub const CASE: &str = "case.toml";

/// Replaces the files of the run before, but for `input`. The summary goes last, so that it tells of a finished run.
pub fn write(solution: &Solution, folder: &Path, input: &Path, case: Option<&str>) -> Result<()> {
    let mut out = Staged::new(folder)?;
    for (index, snapshot) in solution.snapshots.iter().enumerate() {
        write_snapshot(snapshot, solution.is_steady(), &mut out, &suffix(index, solution.snapshots.len()))?;
    }
    // The first of these that the run has kept at several times.
    let fields = [Observable::Wigner, Observable::WignerReduced, Observable::Density];
    if let Some(film) = fields.iter().find_map(|field| Film::whole("film", solution, field.name())) {
        out.write("film.png", apng(&film))?;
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
    out.write("history.csv", history.csv())?;
    let mut summary = summarize(solution);
    summary["files"] = out.names().into();
    out.write(SUMMARY, format!("{summary:#}\n"))?;
    let mut before = written(folder);
    before.retain(|name| !files::is_same(&folder.join(name), input));
    out.commit(&before)
}
