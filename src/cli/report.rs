//! `phasecheck report`

use super::flags::ForceFlag;
use super::output::{Checks, note, print};
use crate::error::Result;
use crate::harness::output::progress::Progress;
use crate::project::catalogue::Project;
use crate::project::experiment::execute::execute;
use crate::project::spec::format::Experiment;
use crate::project::spec::plan::SpecPlan;
use crate::project::spec::tier::Tier;
use crate::report::claims::Score;
use crate::report::entry::Entry;
use crate::report::golden::{self, GoldenVerdict};
use crate::report::markup::page::PageName;
use crate::report::markup::{html, markdown};
use crate::report::pages;
use crate::report::report_folder::ReportFolder;
use crate::report::text_table::TextTable;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where REPORT.md, report/ and figures/ go. Records under its golden/paper/ take the place of the built-in ones
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    #[command(flatten)]
    force: ForceFlag,
}

pub fn report(arguments: &Arguments, project: &Project, json: bool) -> Result<Checks> {
    let out = &arguments.out;
    let plans = project.experiments().map(|own| SpecPlan::new(own, Tier::Quick)).collect::<Result<Vec<_>>>()?;
    let records = project.experiments().map(|own| project.record(Some(out), &own.name)).collect::<Result<Vec<_>>>()?;
    let bench = project.bench(Some(out))?;
    let folder = ReportFolder::claim(out, project, arguments.force.overwrite())?;
    let progress = Progress::new("quick tier", plans.iter().map(SpecPlan::seconds).sum());
    let entry = |((experiment, plan), record): ((&Experiment, _), _)| {
        Entry::new(experiment, execute(experiment, plan, None, &progress)?, record)
    };
    let entries = two_at_a_time(project.experiments().zip(&plans).zip(records), entry)?;
    drop(progress);
    let mut held = true;
    for entry in &entries {
        let stored = project.golden(None, entry.name())?;
        let verdict = stored.map(|stored| golden::compare(&entry.quick, &stored.file, &stored.text)).transpose()?;
        let failure = verdict.as_ref().and_then(GoldenVerdict::failure);
        failure.iter().for_each(|faults| note(&format!("{}: {faults}", entry.name())));
        held &= failure.is_none() && entry.score().failed == 0;
    }
    folder.write(&pages::files(project, &entries, bench.as_ref()))?;
    let [path, site] =
        [markdown::path, html::path].map(|path| out.join(path(&PageName::Summary)).display().to_string());
    print(&if json {
        format!(
            "{:#}",
            json!({ "held": held, "report": path, "experiments": Vec::from_iter(entries.iter().map(as_json)) })
        )
    } else {
        format!("{}\nWrote {path}, and the same for a browser as {site}.", as_table(&entries).text())
    });
    Ok(Checks::of(held))
}

fn as_table(entries: &[Entry]) -> TextTable {
    let mut grid = TextTable::new(["experiment", "reproduced", "differs", "not run", "failed", "tier"]);
    for entry in entries {
        let Score { reproduced, differs, not_run, failed } = entry.score();
        let counts = [reproduced, differs, not_run, failed].map(|count| count.to_string());
        grid.rows.push([entry.name().to_owned()].into_iter().chain(counts).chain([entry.tier().to_owned()]).collect());
    }
    grid
}

fn as_json(entry: &Entry) -> serde_json::Value {
    let Score { reproduced, differs, not_run, failed } = entry.score();
    json!({
        "name": entry.name(), "reproduced": reproduced, "differs": differs, "not_run": not_run, "failed": failed,
        "tier": entry.tier(), "of_the_paper": entry.score_of(false), "ours": entry.score_of(true),
    })
}

/// Runs two experiments at a time, since the last run of a study leaves cores idle. The results keep their order.
fn two_at_a_time<T>(
    work: impl Iterator<Item = T> + Send,
    run: impl Fn(T) -> Result<Entry> + Sync,
) -> Result<Vec<Entry>> {
    let queue = Mutex::new(work.enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).map(|(place, item)| Ok((place, run(item)?))).collect::<Result<Vec<_>>>();
    let (first, second) = rayon::join(drain, drain);
    Ok(first?.into_iter().chain(second?).collect::<BTreeMap<_, _>>().into_values().collect())
}
