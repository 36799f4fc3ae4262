//! `phasecheck report`

use super::flags::ForceFlag;
use super::output::{Checks, note, print};
use crate::error::Result;
use crate::harness::output::progress::Progress;
use crate::project::experiment::archive::Archive;
use crate::project::experiment::execute::execute;
use crate::project::spec::catalogue;
use crate::project::spec::format::Experiment;
use crate::project::spec::plan::SpecPlan;
use crate::project::spec::tier::Tier;
use crate::project::work_precision::record::Bench;
use crate::report::entry::Entry;
use crate::report::golden::{self, GoldenVerdict};
use crate::report::pages::{self, SUMMARY};
use crate::report::report_folder::{ReportFolder, bench_file, figure_file};
use crate::report::text_table::TextTable;
use crate::report::{html, work_precision};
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

pub fn report(arguments: &Arguments, archive: &Archive, json: bool) -> Result<Checks> {
    let (out, path) = (&arguments.out, arguments.out.join(SUMMARY));
    let papers = catalogue::papers()?;
    let experiments: Vec<_> = papers.iter().flat_map(|paper| &paper.experiments).collect();
    let plans =
        experiments.iter().map(|experiment| SpecPlan::new(experiment, Tier::Quick)).collect::<Result<Vec<_>>>()?;
    let stored =
        experiments.iter().map(|experiment| archive.record(Some(out), &experiment.name)).collect::<Result<Vec<_>>>()?;
    let bench = Bench::stored(archive, Some(out))?;
    let folder = ReportFolder::claim(out, &papers, bench.as_ref(), arguments.force.overwrite())?;
    let progress = Progress::new("quick tier", plans.iter().map(SpecPlan::seconds).sum());
    let work = experiments.iter().zip(&plans).zip(stored);
    let entry = |((experiment, plan), stored): ((&&Experiment, _), _)| {
        Entry::new(experiment, execute(experiment, plan, None, &progress)?, stored)
    };
    let (entries, mut held) = (two_at_a_time(work, entry)?, true);
    drop(progress);
    let (mut grid, mut scores) =
        (TextTable::new(["experiment", "reproduced", "differs", "not run", "failed", "tier"]), Vec::new());
    let mut written = Vec::new();
    for entry in &entries {
        let (name, score) = (entry.name(), entry.score());
        let images = entry.shown().figures().chain(entry.quick.films());
        written.extend(images.map(|(file, bytes)| (figure_file(name, &file), bytes)));
        let stored = archive.golden(None, name)?;
        let verdict = stored.map(|(file, text)| golden::compare(&entry.quick, &file, &text)).transpose()?;
        let failure = verdict.as_ref().and_then(GoldenVerdict::failure);
        failure.iter().for_each(|faults| note(&format!("{name}: {faults}")));
        held &= failure.is_none() && score[3] == 0;
        grid.rows.push(
            [name.to_owned()]
                .into_iter()
                .chain(score.map(|count| count.to_string()))
                .chain([entry.tier().to_owned()])
                .collect(),
        );
        let [reproduced, differs, not_run, failed] = score;
        let apart = |ours| {
            let [reproduced, differs, not_run, failed] = entry.score_of(ours);
            serde_json::json!({ "reproduced": reproduced, "differs": differs, "not_run": not_run, "failed": failed })
        };
        scores.push(serde_json::json!({
            "name": name, "reproduced": reproduced, "differs": differs, "not_run": not_run, "failed": failed, "tier": entry.tier(),
            "of_the_paper": apart(false), "ours": apart(true),
        }));
    }
    for comparison in bench.iter().filter(|bench| !bench.is_stale()).flat_map(|bench| &bench.problems) {
        written.push((bench_file(&comparison.name), work_precision::svg(comparison).into_bytes()));
    }
    let (pages, collections) = (pages::pages(&papers, &entries, bench.as_ref()), pages::collections(&papers, &entries));
    written.extend(html::site(&pages.iter().chain(&collections).collect::<Vec<_>>()));
    // The summary goes last, so that it never links to what is not there.
    written.extend(pages.into_iter().rev().map(|page| (page.path, page.text.into_bytes())));
    folder.write(&written)?;
    if json {
        print(&format!(
            "{:#}",
            serde_json::json!({ "held": held, "report": path.display().to_string(), "experiments": scores })
        ));
    } else {
        let site = out.join("report/index.html");
        print(&format!("{}\nWrote {}, and the same for a browser as {}.", grid.text(), path.display(), site.display()));
    }
    Ok(Checks::of(held))
}

/// A study's last run leaves cores idle, which a second experiment takes. The results keep their order.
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
