//! A spec's sweeps as checked cases, before anything runs.

use super::film;
use super::format::{Experiment, Spec};
use super::panels::{self, RowResult};
use super::study::{self, Study, SweepAxis};
use super::tier::Tier;
use crate::case::settings::merge;
use crate::case::{Method, Real};
use crate::error::{Error, Result};
use crate::harness::machine::memory;
use crate::harness::running::job::Job;
use crate::solvers::resolution::Finer;
use crate::verify::table::{Label, Table, TableRow, Variable};
use toml::Value;

const MAX_ROWS: usize = 10_000;

/// One row of a study.
#[derive(Debug, Clone)]
pub struct SweepPoint {
    pub job: Job,
    pub reference: Option<Job>,
    /// The output time that the row stands for, if the sweep runs over times.
    pub time: Option<f64>,
}

pub struct StudyPlan {
    /// The study's table with its row labels, and no values yet.
    pub table: Table,
    pub points: Vec<SweepPoint>,
    /// Set by `--so-far`: nothing is solved for the study, which takes what earlier runs have left in the cache.
    pub so_far: bool,
}

pub struct SpecPlan {
    pub tier: Tier,
    pub spec: Spec,
    pub studies: Vec<StudyPlan>,
}

/// One value of one axis.
#[derive(Clone)]
struct Choice {
    label: Label,
    set: toml::Table,
    time: Option<f64>,
}

impl SweepPoint {
    /// The reference, if the solver measures errors against it during the run. A whole Wigner function is too large to
    /// compare afterwards.
    pub fn live_reference(&self) -> Option<&Job> {
        self.reference.as_ref().filter(|_| matches!(self.job.case.method, Method::Characteristics(_)))
    }

    /// The cache's key: a text with everything that the run's result depends on.
    pub fn key(&self) -> String {
        format!("{}{}", self.job.key, self.live_reference().map_or("", |reference| &reference.key))
    }
}

impl SpecPlan {
    pub fn new(experiment: &Experiment, tier: Tier) -> Result<Self> {
        let spec = experiment.spec(tier)?;
        let studies = spec.studies.iter().map(|study| StudyPlan::new(&spec, study)).collect::<Result<Vec<_>>>();
        let studies = studies.map_err(|error| experiment.document.locate(error))?;
        // Judging and drawing empty tables finds wrong names before the runs, not after them.
        let tables: Vec<Table> = studies.iter().map(|study| study.table.clone()).collect();
        experiment.judge(&spec, &tables)?;
        let unsolved = |_, _| RowResult { solution: None, reference: None, time: None };
        panels::pictures(&spec.figures, &spec.elsewhere, &tables, &unsolved)
            .and(film::films(&spec.films, &tables, &|_, _| None))
            .map_err(|error| experiment.document.locate(error))?;
        Ok(Self { tier, spec, studies })
    }

    /// Each distinct run, references included.
    pub fn jobs(&self) -> Vec<&Job> {
        let points = || self.studies.iter().filter(|study| !study.so_far).flat_map(|study| &study.points);
        let runs = points().map(|point| (point.key(), &point.job));
        let references = points().filter_map(|point| point.reference.as_ref()).map(|job| (job.key.clone(), job));
        runs.chain(references).collect::<indexmap::IndexMap<_, _>>().into_values().collect()
    }

    /// The estimated time on one thread.
    pub fn seconds(&self) -> f64 {
        self.jobs().iter().map(|job| job.plan.seconds).sum()
    }

    pub fn check_memory(&self) -> Result<()> {
        self.jobs().iter().try_for_each(|job| memory::check(job.plan.bytes))
    }
}

impl StudyPlan {
    fn new(spec: &Spec, study: &Study) -> Result<Self> {
        let key = format!("study[{}]", study.index);
        let mut combinations: Vec<Vec<Choice>> = vec![Vec::new()];
        for (index, sweep) in study.sweep.iter().enumerate() {
            let choices = choices(sweep).map_err(|cause| Error::key(format!("{key}.sweep[{index}]"), cause))?;
            if combinations.len() * choices.len() > MAX_ROWS {
                return Err(Error::key(format!("{key}.sweep"), format!("has more than {MAX_ROWS} combinations")));
            }
            let extend = |before: &Vec<Choice>| {
                choices.iter().map(|choice| [before, &[choice.clone()][..]].concat()).collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        let variable =
            |sweep: &SweepAxis| Variable { name: sweep.name.clone(), is_spacing: finer(sweep) == Finer::Smaller };
        let row = |choices: &Vec<Choice>| TableRow {
            labels: choices.iter().map(|choice| choice.label.clone()).collect(),
            values: vec![None; study.measure.len()],
            cut_off_at: None,
        };
        let mut table = Table {
            name: study.name.0.clone(),
            variables: study.sweep.iter().map(variable).collect(),
            columns: study.measure.iter().map(|(name, measure)| measure.column(name)).collect(),
            rows: combinations.iter().map(row).collect(),
        };
        for selection in &study.skip {
            for row in
                table.matching(selection).map_err(|cause| Error::key(format!("{key}.skip"), cause))?.into_iter().rev()
            {
                table.rows.remove(row);
                combinations.remove(row);
            }
        }
        if table.rows.is_empty() || table.columns.is_empty() {
            return Err(Error::key(key, "empty selection: it has no row or measures nothing"));
        }
        study::check(study, &table)?;
        let point = |(row, choices): (usize, &Vec<Choice>)| {
            let context = |what: &str| format!("{what}of study `{}` {}", study.name.0, table.describe(row, |_| true));
            let mut case = spec.case.clone();
            let sets = std::iter::once(&study.set).chain(choices.iter().map(|choice| &choice.set));
            let job = overridden(&mut case, sets).map_err(|error| within(error, &context("a case ")))?;
            let reference = study.reference.as_ref().map(|set| overridden(&mut case, [set].into_iter())).transpose();
            let reference = reference.map_err(|error| within(error, &context("the reference ")))?;
            Ok(SweepPoint { job, reference, time: choices.iter().find_map(|choice| choice.time) })
        };
        Ok(Self { points: combinations.iter().enumerate().map(point).collect::<Result<_>>()?, table, so_far: false })
    }
}

/// The direction in which a sweep refines. Unless the sweep or the solver says otherwise, larger values are finer.
fn finer(sweep: &SweepAxis) -> Finer {
    let values: Vec<f64> = sweep.values.iter().flatten().map(|value| label(value).number()).collect();
    sweep.finer.or_else(|| Finer::of(sweep.key.as_deref()?, &values)).unwrap_or(Finer::Larger)
}

fn choices(sweep: &SweepAxis) -> std::result::Result<Vec<Choice>, String> {
    let choices: Vec<Choice> = match (&sweep.key, &sweep.values, &sweep.variants, &sweep.times) {
        (Some(key), Some(values), None, None) => {
            let set = |value: &Value| toml::Table::from_iter([(key.clone(), value.clone())]);
            values.iter().map(|value| Choice { label: label(value), set: set(value), time: None }).collect()
        }
        (None, None, Some(variants), None) => {
            let label = |name: &String| {
                name.parse().ok().filter(|n: &f64| n.is_finite()).map_or(Label::Text(name.clone()), Label::Number)
            };
            variants.iter().map(|(name, set)| Choice { label: label(name), set: set.clone(), time: None }).collect()
        }
        (None, None, None, Some(times)) => times
            .iter()
            .map(|&Real(time)| Choice { label: Label::Number(time), set: toml::Table::new(), time: Some(time) })
            .collect(),
        _ => return Err("needs `key` with `values`, or `variants`, or `times`".to_owned()),
    };
    if choices.is_empty() { Err("empty selection: it has no values".to_owned()) } else { Ok(choices) }
}

/// The label of a sweep's value. A list such as `cells = [100]` is labelled by its first entry.
fn label(value: &Value) -> Label {
    match value {
        Value::Array(list) if !list.is_empty() => label(&list[0]),
        _ => match value.clone().try_into::<Real>() {
            Ok(Real(number)) => Label::Number(number),
            Err(_) => Label::Text(value.as_str().map_or_else(|| value.to_string(), str::to_owned)),
        },
    }
}

fn overridden<'a>(case: &mut toml::Table, mut sets: impl Iterator<Item = &'a toml::Table>) -> Result<Job> {
    sets.try_for_each(|set| merge(case, "", set))?;
    Job::new(case)
}

/// Says which of a spec's cases an error belongs to.
fn within(mut error: Error, context: &str) -> Error {
    if let Error::Input { place, cause } = &mut error {
        place.key = place.key.take().map(|key| format!("case.{key}"));
        *cause = format!("{cause} (in {})", context.trim_end());
    }
    error
}
