//! Running a planned spec to its record.

use super::cache::Cache;
use super::record::{Provenance, Record};
use super::runs::Runs;
use super::warning::StudyWarning;
use crate::error::Result;
use crate::formats::stored::Version;
use crate::harness::output::progress::Progress;
use crate::harness::running::job::Finished;
use crate::project::spec::film;
use crate::project::spec::format::Experiment;
use crate::project::spec::panels;
use crate::project::spec::panels::RowResult;
use crate::project::spec::plan::{SpecPlan, SweepPoint};
use crate::project::spec::study;
use crate::project::spec::study::Study;
use crate::project::spec::tier::Tier;
use crate::verify::table::Table;
use indexmap::{IndexMap, IndexSet};
use std::collections::HashSet;

/// Runs all studies of a plan. A record of the paper tier also gets the quick tier's tables, by which it is later found
/// stale.
pub fn execute(experiment: &Experiment, plan: &SpecPlan, cache: Option<&Cache>, progress: &Progress) -> Result<Record> {
    let mut record =
        run_studies(experiment, plan, cache, progress).map_err(|error| experiment.document.locate(error))?;
    if plan.tier == Tier::Paper {
        record.quick_tables = quick_tables(experiment)?;
    }
    Ok(record)
}

/// Runs the quick tier and returns its tables, or none if the spec has no quick tier.
pub(super) fn quick_tables(experiment: &Experiment) -> Result<Vec<Table>> {
    if experiment.spec(Tier::Quick).is_err() {
        return Ok(Vec::new());
    }
    Ok(execute(experiment, &SpecPlan::new(experiment, Tier::Quick)?, None, &Progress::hidden())?.tables)
}

fn run_studies(experiment: &Experiment, plan: &SpecPlan, cache: Option<&Cache>, progress: &Progress) -> Result<Record> {
    let mut runs = Runs::new(plan, cache, progress);
    let (mut tables, mut gaps, mut warnings) = (Vec::new(), Vec::new(), IndexSet::new());
    for (study, planned) in plan.spec.studies.iter().zip(&plan.studies) {
        if planned.so_far {
            runs.gather(&planned.points);
        } else {
            runs.solve(&planned.points, study.measure.values().any(|measure| measure.is_timed()))?;
        }
        let (mut table, mut warned) = (planned.table.clone(), HashSet::new());
        for (row, point) in planned.points.iter().enumerate() {
            let (name, labels) = (&study.name.0, table.describe(row, |_| true));
            let context = format!("study `{name}` {labels}").trim_end().to_owned();
            let of_row = |labels: &str, message: &str| StudyWarning::Row {
                study: name.clone(),
                labels: labels.to_owned(),
                message: message.to_owned(),
            };
            let outcome = match outcome_of(&runs, study, point) {
                Ok(outcome) => outcome,
                Err(reached) => {
                    table.rows[row].cut_off_at = Some(reached);
                    continue;
                }
            };
            if !runs.done.contains_key(&point.key()) {
                warnings.insert(of_row("", "a run was cut off before the solver's own checks"));
            }
            let reference = point.reference.as_ref().map(|job| runs.done[&job.key].result.as_ref());
            let reference = reference.transpose().map_err(|stop| stop.error(&format!("the reference of {context}")))?;
            match &outcome.result {
                Err(stop) if !study.may_diverge => return Err(stop.error(&format!("{}, {context}", experiment.name))),
                Err(_) => {}
                // Rows that differ in their time alone are one run.
                Ok(_) if !warned.insert(point.key()) => {}
                Ok(solution) => {
                    warnings.extend(solution.warnings.iter().map(|warning| of_row(&labels, &warning.to_string())))
                }
            }
            let of_reference = reference.iter().flat_map(|reference| &reference.warnings);
            warnings.extend(
                of_reference
                    .map(|warning| StudyWarning::Reference { study: name.clone(), message: warning.to_string() }),
            );
            let columns = study::fill(study, &mut table, row, point.time, outcome, reference)?;
            gaps.extend(columns.into_iter().map(|column| [tables.len(), row, column]));
        }
        tables.push(table);
    }
    let drawn = |study: usize, row: usize| {
        let point = &plan.studies[study].points[row];
        let solution = |key: &str| runs.done.get(key)?.result.as_ref().ok();
        RowResult {
            solution: solution(&point.key()),
            reference: point.reference.as_ref().and_then(|job| solution(&job.key)),
            time: point.time,
        }
    };
    Ok(Record {
        format_version: Version::CURRENT,
        name: experiment.name.clone(),
        tier: plan.tier,
        provenance: Provenance::of(runs.done.values().map(|outcome| &**outcome).chain(runs.parts.values())),
        kept: IndexMap::new(),
        spec: plan.spec.resolved.clone(),
        pictures: panels::pictures(&plan.spec.figures, &plan.spec.elsewhere, &tables, &drawn)?,
        films: film::films(&plan.spec.films, &tables, &|study, row| drawn(study, row).solution)?,
        warnings: warnings.into_iter().collect(),
        quick_tables: Vec::new(),
        tables,
        gaps,
    })
}

/// A row's finished run, or an unfinished one that has come far enough for the row. The error is the time that the run
/// has reached.
fn outcome_of<'a>(runs: &'a Runs, study: &Study, point: &SweepPoint) -> std::result::Result<&'a Finished, f64> {
    if point.reference.as_ref().is_some_and(|job| !runs.done.contains_key(&job.key)) {
        return Err(0.0);
    }
    match (runs.done.get(&point.key()), runs.parts.get(&point.key())) {
        (Some(whole), _) => Ok(whole),
        (None, Some(outcome @ Finished { result: Ok(part), .. })) => {
            let is_enough = study.measure.values().all(|measure| measure.is_within(part, point.time));
            if is_enough { Ok(outcome) } else { Err(part.snapshots.last().map_or(0.0, |last| last.time)) }
        }
        (None, _) => Err(0.0),
    }
}
