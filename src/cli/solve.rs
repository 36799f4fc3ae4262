//! `phasecheck solve`

use super::{Checks, note, print};
use crate::error::{Error, Result};
use crate::harness::checkpoint::{self, Store};
use crate::harness::plan::{Job, apply_setting};
use crate::harness::progress::Progress;
use crate::harness::{files, machine};
use crate::problem::Document;
use crate::report::{numbers, solution};
use crate::solvers::{self, Run};
use std::path::{Path, PathBuf};

/// A case file and changes to it.
#[derive(clap::Args)]
pub struct CaseFile {
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Change a key of the case, as in --set method.order=5 or --set 'method.cells=[400]'
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseFile,
    /// Where the fields, history, summary and plot go
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Check the case and print its planned memory and time, without solving it
    #[arg(long)]
    dry_run: bool,
    /// Go on from the checkpoint in the output folder
    #[arg(long)]
    resume: bool,
    /// Seconds between checkpoints
    #[arg(long, value_name = "SECONDS", default_value_t = checkpoint::DEFAULT_SECONDS)]
    checkpoint_every: f64,
}

impl CaseFile {
    pub fn read(&self) -> Result<Document> {
        read_case(&self.case, &self.set)
    }
}

pub fn read_case(path: &Path, settings: &[String]) -> Result<Document> {
    let document = Document::read(path)?;
    if document.table.contains_key("study") {
        return Err(Error::file(path.display(), None, "this is a spec, not a case; run it with `phasecheck run`"));
    }
    with_settings(document, settings)
}

pub fn with_settings(mut document: Document, settings: &[String]) -> Result<Document> {
    for setting in settings {
        let (key, text) =
            setting.split_once('=').ok_or_else(|| Error::input(format!("`--set {setting}` must read KEY=VALUE")))?;
        apply_setting(&mut document.table, key, text)?;
    }
    if !settings.is_empty() {
        document.name += " (with --set)";
    }
    Ok(document)
}

pub fn solve(arguments: &Arguments, json: bool) -> Result<Checks> {
    if arguments.checkpoint_every.is_nan() || arguments.checkpoint_every < 0.0 {
        return Err(Error::input("`--checkpoint-every` must be zero or more seconds"));
    }
    let document = arguments.case.read()?;
    let job = Job::new(&document.table).map_err(|error| document.locate(error))?;
    let fits = machine::check_memory(job.plan.bytes).map_err(|error| document.locate(error));
    let Some(out) = arguments.out.as_deref().filter(|_| !arguments.dry_run) else {
        print_plan(&job, json);
        return fits.map(|()| Checks::Held);
    };
    fits?;
    let path = out.join("checkpoint.bin");
    if arguments.resume && !path.exists() {
        return Err(Error::file(
            path.display(),
            None,
            "there is no checkpoint to resume; leave out `--resume` to start again",
        ));
    }
    let store = Store::new(path.clone(), &job.key, arguments.checkpoint_every, arguments.resume);
    if !arguments.resume && path.exists() {
        let advice = if store.is_ours() {
            "go on with `--resume`, or delete it"
        } else {
            "delete it, or choose another `--out`"
        };
        return Err(Error::file(path.display(), None, format!("holds the state of an unfinished run; {advice}")));
    }
    files::prepare(out)?;
    let progress = Progress::new(&document.name, job.plan.seconds);
    let run = Run {
        progress: &progress.part(job.plan.seconds),
        checkpoints: Some(&store),
        keep_state: true,
        ..Run::default()
    };
    let solved = solvers::solve(&job.case, run).map_err(|error| document.locate(error))?;
    solution::write(&solved, out)?;
    store.remove();
    solved.warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    if json {
        print(&format!("{:#}", solution::summary(&solved)));
    } else {
        print(&format!(
            "{} steps in {}. The results are in {}.",
            solved.steps,
            numbers::duration(solved.step_seconds),
            out.display()
        ));
    }
    Ok(Checks::Held)
}

fn print_plan(job: &Job, json: bool) {
    let threads = if job.plan.parallel { rayon::current_num_threads() } else { 1 };
    let (bytes, seconds) = (job.plan.bytes + machine::peak_bytes(), job.plan.seconds / threads as f64);
    if json {
        print(&format!(
            "{:#}",
            serde_json::json!({ "planned_bytes": bytes, "estimated_seconds": seconds, "threads": threads })
        ));
    } else {
        print(&format!(
            "planned memory: {}\nestimated time: {} on {threads} thread(s)",
            numbers::bytes(bytes),
            numbers::duration(seconds)
        ));
    }
}
