//! What someone's table of results on several meshes says about convergence.

use super::order::Convergence;
use super::richardson::{self, Behaviour, Estimate};
use crate::error::Result;
use crate::problem::columns::{Columns, RESOLUTIONS, SPACINGS, is_order};
use serde::Serialize;

const MAX_LEVELS: usize = 10_000;

/// What overrides the guesses from the columns' names.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Roles {
    /// The column of mesh spacings or time steps, by name or number
    #[arg(long, value_name = "COLUMN", conflicts_with = "count")]
    spacing: Option<String>,
    /// The column that counts cells or steps
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    /// The space dimension: a count N stands for the spacing N^(-1/D)
    #[arg(long, value_name = "D", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=6))]
    dimension: u8,
    /// A column of errors. With --errors or --values, no other column is used
    #[arg(long, alias = "error", value_name = "COLUMN")]
    errors: Vec<String>,
    /// A column of values to extrapolate
    #[arg(long, alias = "value", value_name = "COLUMN")]
    values: Vec<String>,
    /// Errors up to this are left out as round-off [default: 1e-13, or a thousandth of the largest if that is less]
    #[arg(long, value_name = "ERROR")]
    floor: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct Refinement {
    pub resolution: String,
    /// `None` if the resolution is a spacing and not a count.
    pub dimension: Option<u8>,
    /// From the coarsest to the finest, as the table has them.
    pub levels: Vec<f64>,
    pub spacings: Vec<f64>,
    pub columns: Vec<Series>,
}

#[derive(Debug, Serialize)]
pub struct Series {
    pub name: String,
    pub kind: Kind,
    pub values: Vec<f64>,
    /// For errors, the fitted order. For values, the estimate from the three finest levels.
    #[serde(flatten)]
    pub overall: Estimate,
    /// At each level, the same from it and the one or two before it.
    pub by_level: Vec<Option<Estimate>>,
    /// Why there is no order.
    pub note: Option<String>,
    pub floor: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Error,
    Value,
}

impl Roles {
    pub fn names_columns(&self) -> bool {
        !self.errors.is_empty() || !self.values.is_empty()
    }
}

impl Refinement {
    pub fn of(table: &Columns, roles: &Roles) -> Result<Self> {
        if roles.floor.is_some_and(|floor| !(floor >= 0.0 && floor.is_finite())) {
            return Err(table.refuse("`--floor` must be finite and not negative"));
        }
        let (resolution, is_count) = resolution(table, roles)?;
        let (levels, name) = (table.numbers(resolution)?, &table.names[resolution]);
        if !(2..=MAX_LEVELS).contains(&levels.len()) {
            return Err(
                table.refuse(format!("has {} row(s) of numbers; a study takes 2 to {MAX_LEVELS}", levels.len()))
            );
        }
        if let Some(row) = levels.iter().position(|&level| level <= 0.0) {
            return Err(table.refuse(format!("line {}: `{name}` must be positive", table.line(row))));
        }
        let spacing =
            |row: usize| if is_count { levels[row].powf(-1.0 / f64::from(roles.dimension)) } else { levels[row] };
        let mut rows: Vec<usize> = (0..levels.len()).collect();
        rows.sort_by(|&a, &b| spacing(b).total_cmp(&spacing(a)));
        if let Some(&[a, b]) = rows.windows(2).find(|pair| levels[pair[0]] == levels[pair[1]]) {
            return Err(table.refuse(format!(
                "lines {} and {} have the same `{name}`; give one study at a time",
                table.line(a),
                table.line(b)
            )));
        }
        let spacings: Vec<f64> = rows.iter().map(|&row| spacing(row)).collect();
        let series = |(column, kind): (usize, Kind)| {
            let values = table.numbers(column)?;
            Ok(Series::new(
                &table.names[column],
                kind,
                &spacings,
                rows.iter().map(|&row| values[row]).collect(),
                roles.floor,
            ))
        };
        let columns = studied(table, roles, resolution)?.into_iter().map(series).collect::<Result<_>>()?;
        let levels = rows.iter().map(|&row| levels[row]).collect();
        Ok(Self { resolution: name.clone(), dimension: is_count.then_some(roles.dimension), levels, spacings, columns })
    }
}

/// The column, and whether it is a count.
fn resolution(table: &Columns, roles: &Roles) -> Result<(usize, bool)> {
    if let Some(name) = roles.spacing.as_ref().or(roles.count.as_ref()) {
        return Ok((table.find(name)?, roles.count.is_some()));
    }
    let mut varying = Vec::new();
    for column in (0..table.names.len()).filter(|&column| table.is_numeric(column)) {
        if let Some(rank) = RESOLUTIONS.iter().position(|name| *name == table.key(column)) {
            let values = table.numbers(column)?;
            let is_fixed = values.len() > 1 && values.iter().all(|&value| value == values[0]);
            varying.extend((!is_fixed).then_some((rank, column, values)));
        }
    }
    varying.sort_by_key(|(rank, ..)| *rank);
    let fix = "name it with `--spacing COLUMN` or `--count COLUMN`";
    let Some((rank, column, values)) = varying.first() else {
        return Err(table.refuse(format!(
            "none of the columns {} is a varying {}; {fix}",
            table.names.join(", "),
            RESOLUTIONS.join(", ")
        )));
    };
    // A count beside a spacing says the same again. Two of a kind must keep their ratio, to give the same orders.
    let rivals = varying.iter().filter(|(other, ..)| (*other < SPACINGS) == (*rank < SPACINGS));
    let differs =
        |other: &Vec<f64>| values.iter().zip(other).any(|(a, b)| (a / b * other[0] / values[0] - 1.0).abs() > 0.01);
    match rivals.into_iter().find(|(.., other)| differs(other)) {
        Some((_, rival, _)) => Err(table.refuse(format!(
            "either `{}` or `{}` may be the resolution; {fix}",
            table.names[*column], table.names[*rival]
        ))),
        None => Ok((*column, *rank >= SPACINGS)),
    }
}

fn studied(table: &Columns, roles: &Roles, resolution: usize) -> Result<Vec<(usize, Kind)>> {
    let named =
        roles.errors.iter().map(|name| (name, Kind::Error)).chain(roles.values.iter().map(|name| (name, Kind::Value)));
    let mut columns = named.map(|(name, kind)| Ok((table.find(name)?, kind))).collect::<Result<Vec<_>>>()?;
    if columns.is_empty() {
        for column in (0..table.names.len()).filter(|&column| column != resolution && table.is_numeric(column)) {
            let key = table.key(column);
            if !(key.is_empty() || RESOLUTIONS.contains(&key.as_str()) || is_order(&key)) {
                let is_error = key.contains("error") || key.split('_').any(|word| word == "err");
                columns.push((column, if is_error { Kind::Error } else { Kind::Value }));
            }
        }
    }
    if columns.is_empty() {
        Err(table.refuse("has no column of errors or values beside the resolution"))
    } else {
        Ok(columns)
    }
}

impl Series {
    pub fn new(name: &str, kind: Kind, spacings: &[f64], values: Vec<f64>, floor: Option<f64>) -> Self {
        let levels: Vec<(f64, f64)> = spacings.iter().copied().zip(values.iter().copied()).collect();
        let plain = |behaviour, order| Estimate { behaviour, order, extrapolated: None, gci: None };
        let sign = |order: f64| if order > 0.0 { Behaviour::Monotone } else { Behaviour::Diverging };
        let floor = floor
            .unwrap_or_else(|| values.iter().fold(0.0, |largest, value| value.abs().max(largest)).min(1e-10) * 1e-3);
        let (by_level, overall, note): (Vec<_>, _, _) = if kind == Kind::Error {
            let convergence = Convergence::new(levels, floor);
            let pairs: Vec<Option<Estimate>> =
                spacings.iter().map(|&h| convergence.pairwise(h).map(|p| plain(sign(p), Some(p)))).collect();
            let (fitted, steps) = (convergence.fitted(), || pairs.iter().flatten());
            let behaviour = match fitted.as_ref().ok().or(steps().find_map(|pair| pair.order.as_ref())) {
                None => Behaviour::Unchanged,
                Some(&order) if order > 0.0 && steps().any(|pair| pair.behaviour != Behaviour::Monotone) => {
                    Behaviour::Oscillatory
                }
                Some(&order) => sign(order),
            };
            (pairs, plain(behaviour, fitted.clone().ok()), fitted.err())
        } else {
            let triple = |end: usize| {
                end.checked_sub(2).map(|start| richardson::estimate([levels[start], levels[start + 1], levels[end]]))
            };
            let finest = triple(levels.len() - 1);
            let note = finest.is_none().then(|| "too few levels: values need three".to_owned());
            ((0..levels.len()).map(triple).collect(), finest.unwrap_or(plain(Behaviour::Monotone, None)), note)
        };
        Self {
            name: name.to_owned(),
            kind,
            values,
            overall,
            by_level,
            note,
            floor: if kind == Kind::Error { floor } else { 0.0 },
        }
    }

    /// Why the series does not converge at `order`, if it does not.
    pub fn shortfall(&self, order: f64, tolerance: f64) -> Option<String> {
        match (self.overall.behaviour, self.overall.order) {
            _ if self.note.is_some() => self.note.clone(),
            (Behaviour::Monotone, Some(found)) if (found - order).abs() <= tolerance => None,
            (Behaviour::Monotone, Some(found)) => {
                Some(format!("the order is {found:.3}, not {order} within {tolerance}"))
            }
            (behaviour, _) => Some(format!("it is {}", behaviour.name())),
        }
    }
}
