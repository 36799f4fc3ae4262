//! The columns of a study: what is read from each solution, and how it becomes a number.

use super::runs::Outcome;
use super::spec::Study;
use crate::error::{Error, Result, suggest};
use crate::numerics::field::{Axis, Field};
use crate::problem::{Expression, Real};
use crate::solvers::{Solution, time::same_time};
use crate::verify::difference::{Transfer, crop, difference, edges, slice};
use crate::verify::reduce::Reduction;
use crate::verify::table::{Column, Several, Table};
use indexmap::IndexMap;
use serde::Deserialize;

/// Round-off in sums over a mesh and many steps stays below this.
const DEFAULT_FLOOR: f64 = 1e-11;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    of: Option<String>,
    time: Option<Real>,
    error: Option<Transfer>,
    #[serde(default)]
    from_reference: bool,
    #[serde(default)]
    at: IndexMap<String, Real>,
    #[serde(default)]
    window: Vec<[f64; 2]>,
    take: Option<Reduction>,
    #[serde(default)]
    relative: bool,
    #[serde(default)]
    share: bool,
    formula: Option<Expression>,
    published: Option<Vec<f64>>,
    #[serde(default)]
    order: Several<String>,
    floor: Option<f64>,
}

/// A part of a solution's field, or of its difference from the reference's.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub of: &'a str,
    pub time: Option<f64>,
    pub error: Option<Transfer>,
    pub at: &'a IndexMap<String, Real>,
    pub window: &'a [[f64; 2]],
}

type Found<T> = std::result::Result<T, String>;

impl Measure {
    pub fn column(&self, name: &str) -> Column {
        Column {
            name: name.to_owned(),
            floor: self.floor.unwrap_or(DEFAULT_FLOOR),
            orders: self.order.as_slice().to_vec(),
        }
    }

    pub fn is_timed(&self) -> bool {
        self.of.as_deref() == Some("step_seconds")
    }

    fn of_run(&self, of: &str, time: Option<f64>, outcome: &Outcome, reference: Option<&Solution>) -> Found<f64> {
        let solution = match (of, &outcome.result) {
            ("diverged", result) => return Ok(f64::from(result.is_err())),
            ("time_reached", Err(divergence)) => return Ok(divergence.time),
            ("time_reached", Ok(solution)) => return Ok(solution.snapshots.last().map_or(0.0, |last| last.time)),
            (_, Err(_)) => return Ok(f64::NAN),
            (_, Ok(solution)) => solution,
        };
        let probe = Probe {
            of,
            time: self.time.map(|time| time.0).or(time),
            error: self.error,
            at: &self.at,
            window: &self.window,
        };
        let of_reference = || Probe { error: None, ..probe }.read(reference.ok_or("needs a `reference`")?, None);
        let reduce = |field: Field| match self.take {
            None if field.axes.iter().all(|axis| axis.name == "t") => Ok(Reduction::Last.of(&field)),
            None => Err(format!("`{of}` is a field; say what to `take` of it")),
            Some(take) if take.needs_a_curve() && field.axes.len() != 1 => {
                Err(format!("`{of}` is not a curve; hold an axis with `at`"))
            }
            Some(take) => Ok(take.of(&field)),
        };
        let value = reduce(if self.from_reference { of_reference()? } else { probe.read(solution, reference)? })?;
        if self.share {
            let field = of_reference()?;
            return Ok(value / (Reduction::Max.of(&field) - Reduction::Min.of(&field)));
        }
        Ok(if self.relative { value / reduce(of_reference()?)? } else { value })
    }
}

impl Probe<'_> {
    pub fn read(&self, solution: &Solution, reference: Option<&Solution>) -> Found<Field> {
        let mut field = lookup(solution, self.of, self.time)?;
        if let Some(transfer) = self.error {
            let reference = lookup(reference.ok_or("`error` needs a `reference`")?, self.of, self.time)?;
            field = difference(&field, &reference, transfer).ok_or("the reference's field has other axes")?;
        }
        for (name, &Real(point)) in self.at {
            let names = field.axes.iter().map(|axis| &axis.name);
            let d = names
                .clone()
                .position(|known| known == name)
                .ok_or_else(|| format!("no axis `{name}`; {}", suggest(name, names)))?;
            let (edges, slack) = (edges(&field.axes[d]), field.axes[d].weights[0]);
            if point < edges[0] - slack || point > edges[edges.len() - 1] + slack {
                return Err(format!("{name} = {point} lies outside `{}`", self.of));
            }
            field = slice(&field, d, point);
        }
        crop(&field, self.window)
            .ok_or_else(|| format!("empty selection: no point of `{}` lies in the window", self.of))
    }
}

/// A field at an output time, a series against time, or a number of the whole run.
fn lookup(solution: &Solution, name: &str, time: Option<f64>) -> Found<Field> {
    let (field, stacked) = name.strip_prefix("series.").map_or((name, false), |field| (field, true));
    let kept: Vec<(f64, &Field)> =
        solution.snapshots.iter().filter_map(|s| Some((s.time, s.fields.get(field)?))).collect();
    let counts = [
        ("steps", solution.steps as f64),
        ("step_seconds", solution.step_seconds),
        ("warnings", solution.warnings.len() as f64),
    ];
    let numbers = || counts.into_iter().chain(solution.numbers.iter().map(|(name, value)| (name.as_str(), *value)));
    if let Some(&(_, last)) = kept.last() {
        return match time {
            _ if stacked || (time.is_none() && last.axes.is_empty()) => {
                let axis = Axis::trapezoid("t", kept.iter().map(|(time, _)| *time).collect());
                let layers: Vec<_> = kept.iter().map(|(_, field)| field.values.view()).collect();
                let values =
                    ndarray::stack(ndarray::Axis(0), &layers).map_err(|_| format!("`{field}` changes its mesh"))?;
                Ok(Field { axes: [axis].into_iter().chain(last.axes.iter().cloned()).collect(), values })
            }
            Some(time) => match kept.iter().find(|(kept, _)| same_time(*kept, time)) {
                Some((_, field)) => Ok((*field).clone()),
                None => Err(format!("`{name}` was not kept at t = {time}; add it to `output.times`")),
            },
            None => Ok(last.clone()),
        };
    }
    if let Some(values) = solution.history.series.get(name.trim_start_matches("history.")) {
        let whole = Field::line(Axis::trapezoid("t", solution.history.times.clone()), values.clone());
        return crop(&whole, &[[0.0, time.unwrap_or(f64::INFINITY)]]).ok_or_else(|| format!("`{name}` has no history"));
    }
    numbers().find(|(known, _)| *known == name).map(|(_, value)| Field::scalar(value)).ok_or_else(|| {
        let fields =
            solution.snapshots.iter().flat_map(|snapshot| snapshot.fields.keys()).chain(solution.history.series.keys());
        let known: indexmap::IndexSet<&str> =
            fields.map(String::as_str).chain(numbers().map(|(name, _)| name)).collect();
        format!("the solution has no `{name}`; {}", suggest(name, known))
    })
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

/// Fills in one row of a study's table.
pub fn fill(
    study: &Study,
    table: &mut Table,
    row: usize,
    time: Option<f64>,
    outcome: &Outcome,
    reference: Option<&Solution>,
) -> Result<()> {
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
    }
    Ok(())
}
