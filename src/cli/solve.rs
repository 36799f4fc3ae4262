//! `phasecheck solve`

use super::flags::{CaseFile, ForceFlag};
use super::output::{Checks, note, print};
use crate::case::Document;
use crate::error::{Error, Result};
use crate::harness::accuracy::choice;
use crate::harness::accuracy::tolerance::{self, Refined, Request};
use crate::harness::machine::{memory, pace};
use crate::harness::output::overwrite::Overwrite;
use crate::harness::output::progress::Progress;
use crate::harness::running::checkpoint;
use crate::harness::running::checkpoint::Store;
use crate::harness::running::job::Job;
use crate::harness::running::rank_checkpoint::RankStore;
use crate::report::numbers;
use crate::report::solution::{self, SolutionFolder};
use crate::solvers::{self, Checkpoints, Communicator, RankPlan, Run, Solution};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseFile,
    /// Where the fields, history, summary and plot go
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Refine the keys that the case leaves open until the relative L1 error is at most this [default: 1e-3]
    #[arg(long, value_name = "E")]
    tolerance: Option<f64>,
    /// Give up the tolerance once a run would take longer than this on one thread
    #[arg(long, value_name = "SECONDS", default_value_t = tolerance::SOLVE_SECONDS, value_parser = super::flags::seconds)]
    seconds: f64,
    /// Check the case and print its planned memory and time, without solving it
    #[arg(long)]
    dry_run: bool,
    /// With --dry-run: plan for so many MPI ranks
    #[arg(long, value_name = "N", requires = "dry_run", value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    ranks: Option<u32>,
    /// Go on from the checkpoint in the output folder
    #[arg(long)]
    resume: bool,
    /// Seconds between checkpoints
    #[arg(long, value_name = "SECONDS", default_value_t = checkpoint::DEFAULT_SECONDS)]
    checkpoint_every: f64,
    #[command(flatten)]
    force: ForceFlag,
}

/// `local_ranks` of the ranks share this computer.
pub fn solve(arguments: &Arguments, json: bool, communicator: Communicator, local_ranks: usize) -> Result<Checks> {
    let ranks = arguments.ranks.map_or(communicator.size(), |ranks| ranks as usize);
    let (document, job, shared) = in_turn(communicator, || {
        if arguments.checkpoint_every.is_nan() || arguments.checkpoint_every < 0.0 {
            return Err(Error::input("`--checkpoint-every` must be zero or more seconds"));
        }
        let mut document = arguments.case.read()?;
        if let Some(out) = arguments.out.as_deref().filter(|_| arguments.resume) {
            document.table = checkpoint::as_begun(&out.join("checkpoint.bin"), &document.table, ranks);
        }
        if arguments.chooses(&document) && (ranks > 1 || arguments.resume) {
            let cause =
                "MPI ranks and `--resume` need all of its keys and no `--tolerance`; solve the case.toml of a run";
            return Err(document.locate(Error::key("method", cause)));
        }
        let planned = match ranks {
            1 => choice::starts(&document.table).and_then(|starts| Job::new(&starts[0].table)).map(|job| (job, None)),
            _ => Job::on_ranks(&document.table, ranks).map(|(job, shared)| (job, Some(shared))),
        };
        planned.map_err(|error| document.locate(error)).map(|(job, shared)| (document, job, shared))
    })?;
    let plan = job.plan;
    let fits = || memory::check_each(plan.bytes, local_ranks).map_err(|error| document.locate(error));
    let Some(out) = arguments.out.as_deref().filter(|_| !arguments.dry_run) else {
        if communicator.leads() {
            print_plan(&job, shared.as_ref(), json);
        }
        if arguments.chooses(&document) {
            note("note: that is the first run alone; refining it to the tolerance takes several more");
        }
        // Ranks that are only planned are meant for other computers.
        return if ranks > communicator.size() {
            Ok(Checks::Held)
        } else {
            in_turn(communicator, fits).map(|()| Checks::Held)
        };
    };
    let overwrite = arguments.force.overwrite();
    let (folder, store) = in_turn(communicator, || {
        fits()?;
        let claim = || SolutionFolder::claim(out, arguments.case.path(), &document.table, overwrite);
        let folder = communicator.leads().then(claim).transpose()?;
        folder.iter().try_for_each(|folder| folder.check(&job.case))?;
        Ok((folder, open_store(arguments, out, &job, ranks)?))
    })?;
    if job.is_repeatable() {
        // The fields of many output times wait in a file, and the system's temporary folder may itself be memory.
        let _ = tempfile::env::override_temp_dir(out);
    }
    if let Some(folder) = folder.as_ref().filter(|_| arguments.chooses(&document)) {
        return solve_to_tolerance(arguments, &document, folder, out, json);
    }
    let blocks = shared.map(|_| RankStore::new(&store, communicator, overwrite)).transpose()?;
    let progress = if communicator.leads() { Progress::new(&document.name, plan.seconds) } else { Progress::hidden() };
    let run = Run {
        progress: &progress.part(plan.seconds),
        checkpoints: Some(blocks.as_ref().map_or(&store as &dyn Checkpoints, |blocks| blocks)),
        keep_state: true,
        communicator,
        ..Run::default()
    };
    let mut solved = solvers::solve(&job.case, run).map_err(|error| document.locate(error))?;
    if ranks > 1 {
        solved.numbers.insert("rank_peak_bytes".to_owned(), communicator.largest(memory::peak_bytes()));
    }
    if let Some(folder) = &folder {
        folder.write(&solved, None)?;
        store.remove();
        print_result(&solved, out, json);
    }
    communicator.wait();
    blocks.iter().for_each(RankStore::remove);
    Ok(Checks::Held)
}

impl Arguments {
    /// Whether the method is still to be chosen or refined.
    fn chooses(&self, document: &Document) -> bool {
        self.tolerance.is_some() || choice::is_open(&document.table)
    }
}

/// Refines what the case leaves open, and writes the last solution with the case that gives it.
fn solve_to_tolerance(
    arguments: &Arguments,
    document: &Document,
    folder: &SolutionFolder,
    out: &Path,
    json: bool,
) -> Result<Checks> {
    folder.check_case_file()?;
    let request = Request { field: None, tolerance: arguments.tolerance, seconds: arguments.seconds, keeps_keys: true };
    let refined = tolerance::converge(&document.table, request, Some(&note)).map_err(|error| document.locate(error))?;
    let Refined { estimate, table, failures, .. } = &refined;
    folder.write(&estimate.solution, Some(&Document::portable_text(table)))?;
    estimate.warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    print_result(&estimate.solution, out, json);
    if !json {
        let known = format!("The relative L1 error is {:.1e}, in `{}`. ", estimate.error, estimate.field);
        let (known, solver) = (if estimate.doubt.is_none() { &known } else { "" }, &table["method"]["solver"]);
        print(&format!("{known}The solver is {solver}, and {} has its keys.", out.join("case.toml").display()));
    }
    failures.iter().for_each(|failure| note(&format!("FAILED {failure}")));
    Ok(Checks::of(failures.is_empty()))
}

/// The leading rank goes first, so that a fault which all would find is reported once.
fn in_turn<T>(communicator: Communicator, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if communicator.leads() {
        return work().inspect(|_| communicator.wait());
    }
    communicator.wait();
    work()
}

fn open_store(arguments: &Arguments, out: &Path, job: &Job, ranks: usize) -> Result<Store> {
    let path = out.join("checkpoint.bin");
    let store = Store::new(path.clone(), &job.key, arguments.checkpoint_every, arguments.resume).of_ranks(ranks);
    let refuse = |cause: &str| Err(Error::file(path.display(), None, cause));
    match (arguments.resume, path.exists()) {
        (true, false) => refuse("there is no checkpoint to resume; leave out `--resume` to start again"),
        (false, true) if store.check().is_ok() => {
            refuse("holds the state of an unfinished run; go on with `--resume`, or delete it")
        }
        (false, true) if arguments.force.overwrite() == Overwrite::Any => {
            store.check_place(Overwrite::Any).map(|()| store)
        }
        (false, true) => refuse("is no checkpoint of this run; move it, choose another `--out`, or give `--force`"),
        (true, true) => store.check().map(|()| store),
        (false, false) => store.check_place(arguments.force.overwrite()).map(|()| store),
    }
}

fn print_result(solved: &Solution, out: &Path, json: bool) {
    solved.warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    if json {
        print(&format!("{:#}", solution::summarize(solved)));
    } else {
        let time = numbers::duration(solved.step_seconds);
        let residual = solved.residual().map_or(String::new(), |residual| format!(", to a residual of {residual:.1e}"));
        print(&format!("{} steps in {time}{residual}. The results are in {}.", solved.steps, out.display()));
    }
}

fn print_plan(Job { case, plan, .. }: &Job, shared: Option<&RankPlan>, json: bool) {
    let threads = pace::threads(*plan);
    let (bytes, seconds) = (plan.bytes + memory::peak_bytes(), pace::calibrated(case, plan.seconds) / threads as f64);
    let mut object = serde_json::json!({ "planned_bytes": bytes, "estimated_seconds": seconds, "threads": threads });
    let (memory, time) = (numbers::bytes(bytes), numbers::duration(seconds));
    let mut text = format!("planned memory: {memory}\nestimated time: {time} on {threads} thread(s)");
    if let Some(RankPlan { grid, traffic, .. }) = shared {
        (object["ranks"], object["bytes_sent_per_step"]) = (grid.clone().into(), (*traffic).into());
        let grid = grid.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        text = format!("for each of {grid} ranks, at most:\n{text}\nsent in each step: {}", numbers::bytes(*traffic));
    }
    print(&if json { format!("{object:#}") } else { text });
}
