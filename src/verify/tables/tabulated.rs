//! From a user's tables to refinement studies, with a role for every column.

use super::evidence::{Evidence, Numbers};
use super::roles::{ResolutionRole, Roles};
use super::studies::{self, StudyRows, joined};
use crate::error::{Error, Result};
use crate::formats::columns::names::{Meaning, is_error};
use crate::formats::columns::{Column, DataTable, Datatype, Origin, Role};
use crate::verify::orders::failure::Floor;
use crate::verify::orders::order::{is_round_off, relative_floor};
use crate::verify::orders::refinement::Refinement;
use crate::verify::orders::series::{LevelSeries, SeriesKind};

const MAX_LEVELS: usize = 10_000;

/// Finds every refinement study in a file's tables. If there are several, each gets a title.
pub fn studies(tables: &[DataTable], roles: &Roles) -> Result<Vec<Refinement>> {
    let mut merged: Vec<DataTable> = Vec::new();
    for table in tables {
        match merged.last_mut().and_then(|last| Some((with_rates(last, table, roles)?, last))) {
            Some((both, last)) => *last = both,
            None => merged.push(table.clone()),
        }
    }
    let mut found = Vec::new();
    for table in &merged {
        let title = if merged.len() > 1 { table.title.as_str() } else { "" };
        let studies = of_table(table, roles).map_err(|error| match error {
            Error::Input { place, cause } if merged.len() > 1 => {
                Error::Input { place, cause: format!("in `{title}`: {cause}; `--zone` takes one table alone") }
            }
            error => error,
        })?;
        found.extend(studies.into_iter().map(|study| Refinement { title: joined(title, &study.title), ..study }));
    }
    Ok(found)
}

/// Joins the table `next` to `table`, if `next` holds nothing but convergence rates for some of the same levels.
fn with_rates(table: &DataTable, next: &DataTable, roles: &Roles) -> Option<DataTable> {
    let [own, other] = [table, next].map(|table| roles.resolution(table).ok()?.column());
    let (levels, rated) = (&table.columns[own?].values, &next.columns[other?].values);
    let rates = || next.columns.iter().filter(|column| !Meaning::of(&column.name).is_resolution());
    let is_rate = |column: &Column| Meaning::of(&column.name) == Meaning::Rate;
    if table.rows() > MAX_LEVELS
        || rated.len() > levels.len()
        || !rates().all(is_rate)
        || !rated.iter().all(|level| levels.contains(level))
    {
        return None;
    }
    let rows: Vec<Option<usize>> = levels.iter().map(|level| rated.iter().position(|other| other == level)).collect();
    let spread = |column: &Column| {
        let values = rows.iter().map(|row| row.map_or(f64::NAN, |row| column.values[row])).collect();
        Column { values, text: Vec::new(), ..column.clone() }
    };
    let is_whole = rows.iter().flatten().count() == rated.len();
    is_whole.then(|| DataTable {
        columns: table.columns.iter().cloned().chain(rates().map(spread)).collect(),
        ..table.clone()
    })
}

fn of_table(table: &DataTable, roles: &Roles) -> Result<Vec<Refinement>> {
    if !(2..=MAX_LEVELS).contains(&table.rows()) {
        return Err(table.refuse(format!("has {} row(s) of numbers; a study takes 2 to {MAX_LEVELS}", table.rows())));
    } else if let Some(roles) = bare_array(table, roles) {
        return of_table(table, &roles);
    }
    let resolution = roles.resolution(table)?;
    let first = &table.columns[0];
    if resolution.column().is_none() && first.name == "1" && first.content == Datatype::Labels {
        let cause = "has no header and starts each row with a name, so its rows may be quantities and not levels";
        return Err(table.refuse(format!("{cause}; give each level a row, and name the columns with `--columns`")));
    }
    let separation = studies::separate(table, resolution, &roles.groups)?;
    separation.studies.iter().map(|study| of_rows(table, roles, resolution, study, &separation.separators)).collect()
}

fn of_rows(
    table: &DataTable,
    roles: &Roles,
    resolution: ResolutionRole<usize>,
    study: &StudyRows,
    separators: &[usize],
) -> Result<Refinement> {
    let (mut refinement, rows) = levels(table, roles, resolution, study)?;
    // The FEniCS tutorial prints its errors as E and their rates as r.
    let meaning =
        |name: &str| if name == "E" && table.names().contains(&"r") { Meaning::Error } else { Meaning::of(name) };
    let numbers = table.columns.iter().map(|column| Numbers {
        column,
        meaning: meaning(&column.name),
        values: rows.iter().map(|&row| column.values[row]).collect(),
    });
    let spacings = refinement.spacings.clone();
    let evidence = Evidence { spacings: &spacings, columns: numbers.collect() };
    let [errors, values] = [&roles.errors, &roles.values]
        .map(|names| names.iter().map(|name| table.find(name)).collect::<Result<Vec<_>>>());
    let (errors, values) = (errors?, values?);
    for (c, own) in evidence.columns.iter().enumerate() {
        let name = &own.column.name;
        let kind = match () {
            () if resolution.column() == Some(c) => {
                let reason = refinement
                    .dimension
                    .map_or("a spacing".to_owned(), |d| format!("a count N, for the spacing N^(-1/{d})"));
                refinement.usage.push(Role::Resolution.of(name, reason));
                continue;
            }
            () if separators.contains(&c) => Err("it separates the studies".to_owned()),
            () if matches!(own.column.content, Datatype::Skipped(_)) => Err(evidence.excuse(own).unwrap_or_default()),
            () if values.contains(&c) => Ok(SeriesKind::Value),
            () if errors.contains(&c) => Ok(SeriesKind::Error),
            () if roles.names_columns() => Err("not named by `--errors` or `--values`".to_owned()),
            () if own.meaning == Meaning::Error || is_error(name) => {
                evidence.excuse(own).map_or(Ok(SeriesKind::Error), Err)
            }
            () => evidence.excuse(own).map_or(Ok(SeriesKind::Value), Err),
        };
        match kind {
            Err(reason) => refinement.usage.push(Role::LeftOut.of(name, reason)),
            Ok(kind) => {
                let mut series = series(table, c, kind, &rows, &spacings, roles.floor)?;
                series.is_doubtful = !roles.names_columns() && evidence.is_doubtful(own);
                refinement
                    .usage
                    .push(Role::Judged.of(name, if kind == SeriesKind::Error { "errors" } else { "values" }));
                refinement.columns.push(series);
            }
        }
    }
    if refinement.columns.is_empty() {
        let reasons: Vec<String> =
            refinement.usage.iter().map(|usage| format!("`{}`: {}", usage.column, usage.reason)).collect();
        return Err(table.refuse(format!("has no column of errors or values ({})", reasons.join("; "))));
    }
    if let Some(rival) = evidence.rival().filter(|_| roles.resolution.is_none() && refinement.dimension.is_some()) {
        let cause = format!("`{rival}` does not fall as the spacing that `{}` stands for", refinement.resolution);
        return Err(table.refuse(format!("{cause}; give the right `--dimension`, or `--spacing '{rival}'`")));
    }
    let is_size = resolution.column().is_some_and(|c| evidence.columns[c].meaning == Meaning::Size);
    let diverges = |series: &LevelSeries| series.overall.order.is_some_and(|order| order < -0.1);
    if is_size
        && roles.resolution.is_none()
        && refinement.dimension.is_some()
        && refinement.columns.iter().all(diverges)
    {
        let name = &refinement.resolution;
        return Err(
            table.refuse(format!("`{name}` may be a count or a spacing; say which with `--count` or `--spacing`"))
        );
    }
    mark_exact(&mut refinement, roles.floor);
    Ok(refinement)
}

/// Reads a study's resolutions. It returns the study without any column, and its rows from coarse to fine.
fn levels(
    table: &DataTable,
    roles: &Roles,
    resolution: ResolutionRole<usize>,
    study: &StudyRows,
) -> Result<(Refinement, Vec<usize>)> {
    let (name, levels) = match resolution {
        ResolutionRole::Spacing(c) | ResolutionRole::Count(c) => {
            (table.columns[c].name.as_str(), table.numbers_at(c, &study.rows)?)
        }
        ResolutionRole::Ratio(ratio) => ("h", (0..study.rows.len() as i32).map(|row| ratio.powi(-row)).collect()),
    };
    if let Some(level) = levels.iter().position(|&level| level <= 0.0) {
        return Err(table.refuse_row(study.rows[level], &format!("`{name}` must be positive")));
    } else if let [row] = study.rows[..] {
        return Err(table.refuse_row(row, &format!("the study `{}` has this row alone", study.title)));
    }
    let dimension =
        if let ResolutionRole::Count(c) = resolution { Some(roles.dimension(table, c, &study.rows)) } else { None };
    let spacing = |level: f64| dimension.map_or(level, |d| level.powf(-1.0 / f64::from(d)));
    let mut sorted: Vec<(usize, f64)> = study.rows.iter().copied().zip(levels).collect();
    sorted.sort_by(|a, b| spacing(b.1).total_cmp(&spacing(a.1)));
    if let Some(&[(a, _), (b, _)]) = sorted.windows(2).find(|pair| spacing(pair[0].1) == spacing(pair[1].1)) {
        let (a, b, advice) = (table.line(a), table.line(b), "`--group COLUMN` can separate the studies");
        return Err(table.refuse(format!("lines {a} and {b} have the same `{name}`; {advice}")));
    }
    let (rows, levels): (Vec<usize>, Vec<f64>) = sorted.into_iter().unzip();
    let bare = Refinement::of_spacings(levels.iter().map(|&level| spacing(level)).collect(), Vec::new());
    Ok((Refinement { title: study.title.clone(), resolution: name.to_owned(), dimension, levels, ..bare }, rows))
}

/// Analyses the column `c` in these rows. A bound such as `< 1e-11`, below all other errors, is a level at the floor.
fn series(
    table: &DataTable,
    c: usize,
    kind: SeriesKind,
    rows: &[usize],
    spacings: &[f64],
    floor: Option<f64>,
) -> Result<LevelSeries> {
    let column = &table.columns[c];
    let least = rows.iter().map(|&row| column.values[row].abs()).fold(f64::INFINITY, f64::min);
    let bound =
        |row: usize| column.bound(row).filter(|&bound| kind == SeriesKind::Error && bound > 0.0 && bound <= least);
    let measured: Vec<usize> = rows.iter().copied().filter(|&row| bound(row).is_none()).collect();
    table.numbers_at(c, &measured).map_err(|error| match error {
        Error::Input { place, cause } => {
            Error::Input { place, cause: cause + "; `--ignore` leaves out a column that is no result" }
        }
        error => error,
    })?;
    let values: Vec<f64> = rows.iter().map(|&row| bound(row).unwrap_or(column.values[row])).collect();
    let name = if column.name.is_empty() { format!("column {}", c + 1) } else { column.name.clone() };
    let mut series = match kind {
        SeriesKind::Value => LevelSeries::of_values(&name, spacings, values),
        SeriesKind::Error => {
            let own =
                rows.iter().filter_map(|&row| bound(row)).fold(floor.unwrap_or(relative_floor(&values)), f64::max);
            let mut series = LevelSeries::of_errors(&name, spacings, values, own);
            series.cause =
                if floor.is_some() || measured.len() < rows.len() { Floor::UserField } else { Floor::RoundOff };
            series
        }
    };
    series.precision = column.precision;
    Ok(series)
}

/// Marks the errors that are the round-off of a conserved quantity: those below the user's floor, or else those that do
/// not converge and lie well below the floor of each column that does. Near those floors, a column is in doubt.
fn mark_exact(study: &mut Refinement, floor: Option<f64>) {
    let converges =
        |series: &&LevelSeries| series.kind == SeriesKind::Error && !is_round_off(&series.values, f64::INFINITY);
    let least = study
        .columns
        .iter()
        .filter(converges)
        .map(|series| relative_floor(&series.values))
        .reduce(f64::min)
        .unwrap_or(0.0);
    let reasons = study.usage.iter_mut().filter(|usage| usage.role == Role::Judged);
    for (series, usage) in study.columns.iter_mut().zip(reasons) {
        if series.kind == SeriesKind::Error {
            let is_below = |floor: f64| series.values.iter().all(|error| error.abs() <= floor);
            series.exact |= floor.map_or_else(|| is_round_off(&series.values, least / 10.0), is_below);
            series.is_doubtful |= floor.is_none() && is_round_off(&series.values, 1e3 * least);
        }
        if series.exact {
            usage.reason += ", which do not change beyond round-off: it is exact";
        }
    }
}

/// Guesses the roles in a NumPy array without a header. The first column is the resolution and the others are errors,
/// provided that they would show the same orders if they were read as values.
fn bare_array(table: &DataTable, roles: &Roles) -> Option<Roles> {
    let is_bare = table.origin == Origin::Array && table.columns[0].name == "1" && table.columns.len() > 1;
    if !is_bare || roles.resolution.is_some() || roles.names_columns() {
        return None;
    }
    let resolution = if table.columns[0].is_whole() { ResolutionRole::Count } else { ResolutionRole::Spacing };
    let others: Vec<String> = table.columns[1..].iter().map(|column| column.name.clone()).collect();
    let as_errors = Roles { resolution: Some(resolution("1".to_owned())), errors: others.clone(), ..roles.clone() };
    let as_values = Roles { errors: Vec::new(), values: others, ..as_errors.clone() };
    let [errors, values] = [&as_errors, &as_values]
        .map(|roles| Some(of_table(table, roles).ok()?.into_iter().flat_map(|study| study.columns)));
    let finest = |series: &LevelSeries| series.by_level.last()?.as_ref()?.order;
    let agree = |(a, b): (LevelSeries, LevelSeries)| {
        finest(&a).zip(finest(&b)).is_some_and(|(a, b)| a > 0.0 && (a - b).abs() < 0.2)
    };
    errors?.zip(values?).all(agree).then_some(as_errors)
}
