//! `phasecheck run`

use super::flags::JunitFlag;
use super::output::{Checks, note, print};
use crate::error::{Error, Result, suggest};
use crate::harness::machine::{pace, processors::with_threads};
use crate::harness::output::progress::Progress;
use crate::harness::running::job::Job;
use crate::project::catalogue::{Project, golden_file};
use crate::project::experiment::cache::Cache;
use crate::project::experiment::execute::execute;
use crate::project::experiment::renewal::Renewal;
use crate::project::experiment::warning::StudyWarning;
use crate::project::spec::format::Experiment;
use crate::project::spec::plan::SpecPlan;
use crate::project::spec::tier::Tier;
use crate::report::claims::Score;
use crate::report::document_kind::DocumentKind;
use crate::report::entry::Judged;
use crate::report::experiment::ExperimentFolder;
use crate::report::golden::{self, GoldenVerdict};
use crate::report::junit::{TestLog, TestSuite};
use crate::report::{claims, experiment, numbers};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Experiments, papers or spec files [default: every experiment]
    #[arg(value_name = "NAME or SPEC.toml")]
    names: Vec<String>,
    #[arg(long, value_enum, default_value = "quick")]
    tier: Tier,
    /// Where tables, figures, records and finished runs go [default for the paper tier: phasecheck-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Compare the quick tier's tables with the goldens in this folder, not the built-in ones
    #[arg(long, value_name = "DIR")]
    golden: Option<PathBuf>,
    /// Write the goldens instead of comparing with them
    #[arg(long, requires = "golden")]
    accept: bool,
    /// Paper tier: keep from the last record each study whose spec and quick results are unchanged, and run the rest
    #[arg(long)]
    keep_unchanged: bool,
    /// Paper tier: solve nothing for this study, and record how far its runs under `--out` have come
    #[arg(long, value_name = "STUDY")]
    so_far: Vec<String>,
    /// Check the specs and print their planned memory and time, without running them
    #[arg(long, conflicts_with = "junit")]
    dry_run: bool,
    #[command(flatten)]
    junit: JunitFlag,
}

pub fn run(arguments: &Arguments, project: &Project, json: bool) -> Result<Checks> {
    arguments.junit.record("run", |suites| run_all(arguments, project, json, suites))
}

fn run_all(arguments: &Arguments, project: &Project, json: bool, suites: &mut TestLog) -> Result<Checks> {
    if arguments.golden.is_some() && arguments.tier == Tier::Paper {
        return Err(Error::input("goldens belong to the quick tier; leave out `--golden`"));
    }
    if (arguments.keep_unchanged || !arguments.so_far.is_empty()) && arguments.tier == Tier::Quick {
        let cause = "records belong to the paper tier; `--keep-unchanged` and `--so-far` need `--tier paper`";
        return Err(Error::input(cause));
    }
    let out = arguments.out.as_deref().or((arguments.tier == Tier::Paper).then_some(Path::new("phasecheck-out")));
    let experiments = project.select(&arguments.names)?;
    let mut plans =
        experiments.iter().map(|experiment| SpecPlan::new(experiment, arguments.tier)).collect::<Result<Vec<_>>>()?;
    arguments.so_far.iter().try_for_each(|study| leave_unsolved(&mut plans, study))?;
    let mut renewals = Vec::new();
    for (experiment, plan) in experiments.iter().zip(&mut plans) {
        let old = if arguments.keep_unchanged { project.record(out, &experiment.name)? } else { None };
        renewals.push(old.map(|old| Renewal::new(experiment, plan, old)).transpose()?);
    }
    if arguments.dry_run {
        print_costs(&experiments, &plans, json);
        return Ok(Checks::Held);
    }
    let (overwrite, mut folders) = (arguments.junit.force.overwrite(), Vec::new());
    for (experiment, plan) in experiments.iter().zip(&plans) {
        plan.check_memory().map_err(|error| experiment.document.locate(error))?;
        folders.push(out.map(|out| ExperimentFolder::claim(out, experiment, arguments.tier, overwrite)).transpose()?);
        if let Some(folder) = arguments.golden.as_ref().filter(|_| arguments.accept) {
            DocumentKind::Golden.check(&folder.join(golden_file(&experiment.name)), overwrite)?;
        }
    }
    let cache = out.map(Cache::within).transpose()?;
    let (mut held, mut verdicts, mut results) = (true, Vec::new(), Vec::new());
    for (((experiment, plan), renewal), folder) in experiments.iter().zip(&plans).zip(renewals).zip(folders) {
        let record = execute(experiment, plan, cache.as_ref(), &Progress::new(&experiment.name, plan.seconds()))?;
        let judged = Judged::new(experiment, renewal.iter().fold(record, |record, renewal| renewal.complete(record)))?;
        folder.map_or(Ok(()), |folder| folder.write(&judged))?;
        let golden = compare_golden(arguments, project, &judged)?;
        if matches!(golden, GoldenVerdict::HeldRounded) {
            let advice = "its golden holds rounded numbers, which hide small changes; renew it with `--accept`";
            note(&format!("warning: {}: {advice}", experiment.name));
        }
        held &= golden.failure().is_none() && judged.held();
        suites.push(TestSuite::of_experiment(&judged, &golden));
        verdicts.extend(judged.judgements.iter().map(|judgement| judgement.verdict));
        warn(&experiment.name, &judged.record.warnings);
        if json { results.push(as_json(&judged, &golden)) } else { print(&as_text(&judged, &golden)) }
    }
    let Score { reproduced, differs, not_run, failed } = Score::of(verdicts);
    if json {
        print(&format!("{:#}", serde_json::json!({ "held": held, "experiments": results })));
    } else {
        print(&format!("{reproduced} reproduced, {differs} differ, {not_run} not run, {failed} failed"));
    }
    Ok(Checks::of(held))
}

fn print_costs(experiments: &[Experiment], plans: &[SpecPlan], json: bool) {
    let cost = |plan: &SpecPlan| {
        let jobs = plan.jobs();
        let longest = jobs.iter().max_by(|a, b| a.plan.seconds.total_cmp(&b.plan.seconds));
        let calibrated = |job: &&Job| with_threads(1, || pace::calibrated(&job.case, plan.seconds())).ok();
        let seconds = longest.and_then(calibrated).unwrap_or_else(|| plan.seconds());
        (jobs.len(), jobs.iter().map(|job| job.plan.bytes).fold(0.0, f64::max), seconds)
    };
    let costs = experiments.iter().zip(plans).map(|(experiment, plan)| (&experiment.name, cost(plan)));
    if json {
        let entry = |(name, (runs, bytes, seconds))| serde_json::json!({ "name": name, "runs": runs, "planned_bytes": bytes, "estimated_seconds": seconds });
        print(&format!("{:#}", costs.map(entry).collect::<serde_json::Value>()));
    } else {
        for (name, (runs, bytes, seconds)) in costs {
            print(&format!(
                "{name}: {runs} runs, {}, about {} on one thread",
                numbers::bytes(bytes),
                numbers::duration(seconds)
            ));
        }
    }
}

/// Applies `--so-far` to the study of this name.
fn leave_unsolved(plans: &mut [SpecPlan], name: &str) -> Result<()> {
    let known = plans.iter().flat_map(|plan| &plan.studies).map(|study| &study.table.name);
    if !known.clone().any(|known| known == name) {
        return Err(Error::input(format!("`--so-far`: unknown study `{name}`; {}", suggest(name, known))));
    }
    plans.iter_mut().flat_map(|plan| &mut plan.studies).for_each(|study| study.so_far |= study.table.name == name);
    Ok(())
}

/// Prints the first few warnings. A sweep repeats much the same one for each row, which would bury the results.
fn warn(name: &str, warnings: &[StudyWarning]) {
    const SHOWN: usize = 4;
    warnings.iter().take(SHOWN).for_each(|warning| note(&format!("warning: {name}: {warning}")));
    if warnings.len() > SHOWN {
        note(&format!("warning: {name}: {} more; `--json` lists all", warnings.len() - SHOWN));
    }
}

/// Compares the tables with their golden, or with `--accept` writes it.
fn compare_golden(arguments: &Arguments, project: &Project, judged: &Judged) -> Result<GoldenVerdict> {
    let record = &judged.record;
    match arguments.golden.as_deref() {
        _ if record.tier == Tier::Paper => Ok(GoldenVerdict::Absent),
        Some(folder) if arguments.accept => match golden::gaps(judged) {
            Some(failure) => Ok(failure),
            None => {
                let text = format!("{}---\n{}", golden::HEADER, golden::text(&record.tables));
                let path = folder.join(golden_file(&record.name));
                DocumentKind::Golden
                    .write(&path, &text, arguments.junit.force.overwrite())
                    .map(|()| GoldenVerdict::Written)
            }
        },
        folder => match project.golden(folder, &record.name)? {
            Some(stored) => golden::compare(judged, &stored.file, &stored.text),
            None => Ok(GoldenVerdict::Absent),
        },
    }
}

fn as_text(judged: &Judged, golden: &GoldenVerdict) -> String {
    let failure = golden.failure().map_or(String::new(), |faults| format!("FAILED      {faults}\n"));
    experiment::text(judged) + &failure + "\n"
}

fn as_json(judged: &Judged, golden: &GoldenVerdict) -> serde_json::Value {
    let claims = judged.spec.claims.iter().zip(&judged.judgements).map(|(claim, judgement)| {
        serde_json::json!({
            "place": claim.place,
            "says": claim.says,
            "expected": claim.expected().map(|range| [range.low, range.high]),
            "measured": judgement.measured,
            "verdict": judgement.verdict,
            "by_our_threshold": claim.words.is_some(),
            "reason": claims::cause(claim, judgement),
        })
    });
    let record = &judged.record;
    serde_json::json!({
        "name": record.name,
        "tier": record.tier,
        "tables": record.tables,
        "claims": claims.collect::<Vec<_>>(),
        "golden_change": golden.failure(),
        "warnings": record.warnings,
    })
}
