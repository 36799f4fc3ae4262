//! One table of a spec: the sweeps that make its rows, and the measures that fill them.

use super::measure::Measure;
use super::name::Name;
use super::tier::Tier;
use crate::case::Real;
use crate::error::{Error, Result};
use crate::harness::running::job::Finished;
use crate::solvers::Solution;
use crate::solvers::resolution::Finer;
use crate::verify::table::{Selection, Table};
use indexmap::IndexMap;
use serde::Deserialize;
use toml::Value;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Study {
    pub name: Name,
    #[serde(default)]
    pub title: String,
    pub only: Option<Tier>,
    /// What is smaller than in the paper, and why.
    pub reduced: Option<String>,
    #[serde(default)]
    pub set: toml::Table,
    #[serde(default)]
    pub sweep: Vec<SweepAxis>,
    #[serde(default)]
    pub skip: Vec<Selection>,
    pub reference: Option<toml::Table>,
    #[serde(default)]
    pub may_diverge: bool,
    pub measure: IndexMap<String, Measure>,
    /// The study's index in its file, for messages.
    #[serde(skip)]
    pub index: usize,
}

/// One axis of a sweep: values of a key, named sets of keys, or output times.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SweepAxis {
    pub name: String,
    pub key: Option<String>,
    pub values: Option<Vec<Value>>,
    pub variants: Option<IndexMap<String, toml::Table>>,
    pub times: Option<Vec<Real>>,
    /// Whether smaller or larger values are finer, for a key that is not one of the solver's resolutions.
    pub finer: Option<Finer>,
}

fn key(study: &Study, column: &str) -> String {
    format!("study[{}].measure.{column}", study.index)
}

/// What a column's formula may use: the sweep's variables and the columns before it.
fn arguments(table: &Table, column: usize) -> Vec<&String> {
    table
        .variables
        .iter()
        .map(|variable| &variable.name)
        .chain(table.columns[..column].iter().map(|column| &column.name))
        .collect()
}

/// Finds what is wrong with a study's measures without a solution.
pub fn check(study: &Study, table: &Table) -> Result<()> {
    for (column, (name, measure)) in study.measure.iter().enumerate() {
        let refuse = |cause: String| Error::key(key(study, name), cause);
        match (&measure.of, &measure.formula, &measure.published) {
            (Some(_), None, None) => {}
            (None, Some(formula), None) => drop(formula.bind(&key(study, name), &arguments(table, column))?),
            (None, None, Some(values)) if values.len() == table.rows.len() => {}
            (None, None, Some(values)) => {
                return Err(refuse(format!("has {} values for {} rows", values.len(), table.rows.len())));
            }
            _ => return Err(refuse("needs one of `of`, `formula` and `published`".to_owned())),
        }
        if (measure.error.is_some() || measure.relative || measure.share || measure.from_reference)
            && study.reference.is_none()
        {
            return Err(refuse("needs the study to have a `reference`".to_owned()));
        }
        if measure.floor.is_some_and(|floor| !(floor >= 0.0 && floor.is_finite())) {
            return Err(refuse("`floor` must be finite and not negative".to_owned()));
        }
        measure.order.as_slice().iter().try_for_each(|along| table.variable(along).map(drop).map_err(refuse))?;
    }
    Ok(())
}

/// Fills in one row of a study's table, and returns the columns that are not finite without a reason. The reasons are
/// that the run has diverged, that nothing was published, or that a formula uses an entry with such a reason.
pub fn fill(
    study: &Study,
    table: &mut Table,
    row: usize,
    time: Option<f64>,
    outcome: &Finished,
    reference: Option<&Solution>,
) -> Result<Vec<usize>> {
    let (mut explained, mut gaps) = (Vec::new(), Vec::new());
    let mut known: Vec<f64> = table.rows[row].labels.iter().map(|label| label.number()).collect();
    for (column, (name, measure)) in study.measure.iter().enumerate() {
        let value = match (&measure.of, &measure.formula, &measure.published) {
            (Some(of), ..) => {
                measure.of_run(of, time, outcome, reference).map_err(|cause| Error::key(key(study, name), cause))?
            }
            (_, Some(formula), _) => formula.bind(&key(study, name), &arguments(table, column))?.at(&known),
            (.., published) => published.as_ref().map_or(f64::NAN, |values| values[row]),
        };
        known.push(value);
        table.rows[row].values[column] = value.is_finite().then_some(value);
        let has_reason = match (&measure.of, &measure.formula) {
            (Some(_), _) => outcome.result.is_err(),
            (_, Some(formula)) => formula.variables().iter().any(|used| explained.contains(&used)),
            _ => true,
        };
        if !value.is_finite() {
            if has_reason { explained.push(name) } else { gaps.push(column) }
        }
    }
    Ok(gaps)
}
