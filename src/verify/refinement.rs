//! What someone's table of results on several meshes says about convergence.

use super::failure::Floor;
use super::order::ROUND_OFF;
use super::roles::{ResolutionRole, Roles};
use super::rule::Expectation;
use super::series::{LevelSeries, SeriesKind};
use crate::error::Result;
use crate::problem::columns::{DataTable, Datatype, Origin, Role, Usage};
use serde::Serialize;

const MAX_LEVELS: usize = 10_000;

#[derive(Debug, Clone, Serialize)]
pub struct Refinement {
    pub resolution: String,
    /// `None` if the resolution is a spacing and not a count.
    pub dimension: Option<u8>,
    /// From the coarsest to the finest, as the table has them.
    pub levels: Vec<f64>,
    pub spacings: Vec<f64>,
    pub columns: Vec<LevelSeries>,
    pub usage: Vec<Usage>,
}

impl Refinement {
    /// A count N stands for the spacing N^(-1 / `dimension`). `floor` is that of errors, if not round-off.
    pub fn of(table: &DataTable, roles: &Roles, dimension: u8, floor: Option<f64>) -> Result<Self> {
        if !(2..=MAX_LEVELS).contains(&table.rows()) {
            return Err(
                table.refuse(format!("has {} row(s) of numbers; a study takes 2 to {MAX_LEVELS}", table.rows()))
            );
        }
        if let Some(roles) = bare_array(table, roles) {
            return Self::of(table, &roles, dimension, floor);
        }
        let resolution = roles.resolution(table)?;
        let (source, name, levels) = match resolution {
            ResolutionRole::Spacing(c) | ResolutionRole::Count(c) => {
                (Some(c), table.columns[c].name.as_str(), table.numbers(c)?.to_vec())
            }
            ResolutionRole::Ratio(ratio) => (None, "h", (0..table.rows() as i32).map(|row| ratio.powi(-row)).collect()),
        };
        let dimension = match resolution {
            ResolutionRole::Count(c) => Some(if table.columns[c].content == Datatype::Sides { 1 } else { dimension }),
            _ => None,
        };
        if let Some(row) = levels.iter().position(|&level| level <= 0.0) {
            return Err(table.refuse_row(row, &format!("`{name}` must be positive")));
        }
        let spacing = |row: usize| dimension.map_or(levels[row], |d| levels[row].powf(-1.0 / f64::from(d)));
        let mut rows: Vec<usize> = (0..levels.len()).collect();
        rows.sort_by(|&a, &b| spacing(b).total_cmp(&spacing(a)));
        if let Some(&[a, b]) = rows.windows(2).find(|pair| spacing(pair[0]) == spacing(pair[1])) {
            let (a, b) = (table.line(a), table.line(b));
            return Err(table.refuse(format!("lines {a} and {b} have the same `{name}`; give one study at a time")));
        }
        let spacings: Vec<f64> = rows.iter().map(|&row| spacing(row)).collect();

        let kinds = roles.results(table)?;
        // Beside errors, columns such as a total mass are not expected to converge.
        let judges_values = roles.names_columns() || !kinds.contains(&Ok(SeriesKind::Error));
        let (mut columns, mut usage) = (Vec::new(), Vec::new());
        for (c, (column, kind)) in table.columns.iter().zip(kinds).enumerate() {
            let mut series = match kind {
                _ if source == Some(c) => {
                    let reason =
                        dimension.map_or("a spacing".to_owned(), |d| format!("a count N, for the spacing N^(-1/{d})"));
                    usage.push(Role::Resolution.of(&column.name, reason));
                    continue;
                }
                Err(reason) => {
                    usage.push(Role::LeftOut.of(&column.name, reason));
                    continue;
                }
                Ok(SeriesKind::Error) => LevelSeries::of_errors(
                    &column.name,
                    &spacings,
                    table.numbers_at(c, &rows)?,
                    floor.unwrap_or(ROUND_OFF),
                ),
                Ok(SeriesKind::Value) => LevelSeries::of_values(&column.name, &spacings, table.numbers_at(c, &rows)?),
            };

            series.precision = column.precision;
            series.judged = series.kind == SeriesKind::Error || judges_values;
            series.cause = if series.floor > ROUND_OFF { Floor::Unknown } else { Floor::RoundOff };
            usage.push(match series.kind {
                SeriesKind::Error if series.exact => {
                    Role::Judged.of(&column.name, "errors, which are all zero: it is exact")
                }
                SeriesKind::Error => Role::Judged.of(&column.name, "errors"),
                SeriesKind::Value if series.judged => Role::Judged.of(&column.name, "values"),
                SeriesKind::Value => {
                    Role::LeftOut.of(&column.name, "values beside errors; `--values` would judge them")
                }
            });
            columns.push(series);
        }
        if columns.is_empty() {
            let reasons: Vec<String> =
                usage.iter().map(|usage| format!("`{}`: {}", usage.column, usage.reason)).collect();
            return Err(table.refuse(format!("has no column of errors or values ({})", reasons.join("; "))));
        }
        let levels = rows.iter().map(|&row| levels[row]).collect();
        Ok(Self { resolution: name.to_owned(), dimension, levels, spacings, columns, usage })
    }

    /// Of columns that come from no table.
    pub fn of_spacings(spacings: Vec<f64>, columns: Vec<LevelSeries>) -> Self {
        let levels = spacings.iter().map(|h| format!("{h:.5e}").parse().unwrap_or(*h)).collect();
        Self { resolution: "h".to_owned(), dimension: None, levels, spacings, columns, usage: Vec::new() }
    }

    pub fn judged(&self) -> impl Iterator<Item = &LevelSeries> {
        self.columns.iter().filter(|series| series.judged)
    }

    /// Why one of its columns does not show the expected order.
    pub fn failure(&self, series: &LevelSeries, expectation: Expectation) -> Option<String> {
        let place = |level: usize| format!("{} = {}", self.resolution, self.levels[level] as f32);
        match series.exact {
            true if self.judged().all(|series| series.exact) => {
                Some("it is exact, and no other column shows an order".to_owned())
            }
            true => None,
            false => series.judge(expectation).err().map(|failure| failure.explain(place)),
        }
    }

    /// Why the judged columns do not show the expected order: nothing if they do.
    pub fn failures(&self, expectation: Expectation) -> Vec<String> {
        let failure = |series: &LevelSeries| Some(format!("{}: {}", series.name, self.failure(series, expectation)?));
        self.judged().filter_map(failure).collect()
    }
}

/// An array has no header. Its first column is the resolution, and the others are errors, if as values they would
/// have the same orders.
fn bare_array(table: &DataTable, roles: &Roles) -> Option<Roles> {
    let is_bare = table.origin == Origin::Array && table.columns[0].name == "1" && table.columns.len() > 1;
    if !is_bare || roles.resolution.is_some() || roles.names_columns() {
        return None;
    }
    let resolution = if table.columns[0].is_whole() { ResolutionRole::Count } else { ResolutionRole::Spacing };
    let others: Vec<String> = table.columns[1..].iter().map(|column| column.name.clone()).collect();
    let as_errors = Roles { resolution: Some(resolution("1".to_owned())), errors: others.clone(), values: Vec::new() };
    let as_values = Roles { errors: Vec::new(), values: others, ..as_errors.clone() };
    let [errors, values] = [&as_errors, &as_values].map(|roles| Refinement::of(table, roles, 1, None).ok());
    let finest = |series: &LevelSeries| series.by_level.last()?.as_ref()?.order;
    let agree = |(a, b): (&LevelSeries, &LevelSeries)| {
        finest(a).zip(finest(b)).is_some_and(|(a, b)| a > 0.0 && (a - b).abs() < 0.2)
    };
    errors?.columns.iter().zip(&values?.columns).all(agree).then_some(as_errors)
}
