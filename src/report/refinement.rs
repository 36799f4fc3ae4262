//! A user's refinement study as a table and a plot.

use super::numbers::{exact, significant};
use super::text_table::TextTable;
use crate::formats::columns::Usage;
use crate::project::spec::picture::{Content, Curve, Plot, Style};
use crate::verify::orders::refinement::Refinement;
use crate::verify::orders::richardson::Estimate;
use crate::verify::orders::series::{LevelSeries, SeriesKind};

fn shown(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or(String::new(), show)
}

fn order(estimate: Option<Estimate>) -> String {
    shown(estimate.and_then(|estimate| estimate.order), |order| format!("{order:.3}"))
}

/// A table with a row for each level of the refinement, and the error or value and the order of each column.
pub fn levels(study: &Refinement) -> TextTable {
    levels_of(study, &study.columns)
}

/// The table of [`levels`] for some of the study's columns.
pub fn levels_of<'a>(study: &Refinement, columns: impl IntoIterator<Item = &'a LevelSeries>) -> TextTable {
    let mut grid = TextTable::new([&study.resolution]);
    grid.rows = study.levels.iter().map(|&level| vec![exact(level)]).collect();
    for series in columns {
        grid.header.extend([series.name.clone(), "order".to_owned()]);
        for ((cells, &value), &estimate) in grid.rows.iter_mut().zip(&series.values).zip(&series.by_level) {
            cells.extend(match series.kind {
                SeriesKind::Error if series.exact => [format!("{value:.3e}"), "exact".to_owned()],
                SeriesKind::Error if value.abs() <= series.floor => [format!("{value:.3e}"), "floor".to_owned()],
                SeriesKind::Error => [format!("{value:.3e}"), order(estimate)],
                SeriesKind::Value => [exact(value), order(estimate)],
            });
        }
    }
    grid
}

/// A table with each column's kind of convergence, order, extrapolated value and Grid Convergence Index (GCI).
pub fn summary(study: &Refinement) -> TextTable {
    let mut grid = TextTable::new(["column", "convergence", "order", "extrapolated", "fine-grid GCI"]);
    for LevelSeries { name, overall, note, exact, .. } in &study.columns {
        grid.rows.push(vec![
            name.clone(),
            if *exact { "exact" } else { note.as_deref().unwrap_or(overall.behaviour.name()) }.to_owned(),
            order(Some(*overall)),
            shown(overall.extrapolated, |value| significant(value, digits(overall.gci))),
            shown(overall.gci, |gci| format!("{}%", significant(100.0 * gci, 3))),
        ]);
    }
    if study.columns.iter().all(|series| series.kind == SeriesKind::Error) {
        std::iter::once(&mut grid.header).chain(&mut grid.rows).for_each(|cells| cells.truncate(3));
    }
    grid
}

/// A table of the least-squares fits of Eça and Hoekstra (2014), if any column has the four values that they need.
pub fn least_squares(study: &Refinement) -> Option<TextTable> {
    let mut grid = TextTable::new([
        "least squares (Eça and Hoekstra)",
        "order",
        "extrapolated",
        "fine-grid uncertainty",
        "relative",
    ]);
    for (series, fit) in study.columns.iter().filter_map(|series| Some((series, series.least_squares?))) {
        let relative =
            series.values.last().map(|value| fit.uncertainty / value.abs()).filter(|share| share.is_finite());
        grid.rows.push(vec![
            series.name.clone(),
            shown(fit.order, |order| format!("{order:.3}")),
            significant(fit.extrapolated, digits(relative)),
            significant(fit.uncertainty, 3),
            shown(relative, |share| format!("{}%", significant(100.0 * share, 3))),
        ]);
    }
    (!grid.rows.is_empty()).then_some(grid)
}

/// A table of the role that each of a file's columns was given, and why.
pub fn usage(usage: &[Usage]) -> TextTable {
    let mut grid = TextTable::new(["column", "role", "reason"]);
    let name = |name: &str| if name.is_empty() { "(no name)" } else { name }.to_owned();
    grid.rows =
        usage.iter().map(|each| vec![name(&each.column), each.role.name().to_owned(), each.reason.clone()]).collect();
    grid
}

/// The significant digits to show: three more than a relative uncertainty leaves certain.
fn digits(gci: Option<f64>) -> usize {
    gci.map_or(6.0, |gci| 3.0 - gci.log10()).ceil().clamp(5.0, 15.0) as usize
}

/// Errors, and values' distances from their extrapolation or else from the finest value, on logarithmic axes.
pub fn plot(study: &Refinement) -> Plot {
    let curve = |series: &LevelSeries| {
        let (limit, label) = match (series.kind, series.overall.extrapolated) {
            (SeriesKind::Error, _) => match series.name.rsplit_once(' ') {
                Some((field, norm @ ("L1" | "L2"))) => (0.0, format!("{norm} error of {field}")),
                _ => (0.0, series.name.clone()),
            },
            (SeriesKind::Value, Some(limit)) => (limit, format!("{} less its extrapolation", series.name)),
            (SeriesKind::Value, None) => {
                (series.values[series.values.len() - 1], format!("{} less its finest value", series.name))
            }
        };
        let points = study
            .spacings
            .iter()
            .zip(&series.values)
            .map(|(&h, value)| [h as f32, (value - limit).abs() as f32])
            .collect();
        Curve { label, style: Style::Markers, points }
    };
    let mut slopes: Vec<f64> =
        study.columns.iter().filter_map(|series| Some((2.0 * series.overall.order?).round() / 2.0)).collect();
    slopes.sort_by(f64::total_cmp);
    slopes.dedup();
    let x = study
        .dimension
        .map_or(study.resolution.clone(), |dimension| format!("h = {}^(-1/{dimension})", study.resolution));
    let content = Content::Curves {
        curves: study.columns.iter().filter(|series| !series.exact).map(curve).collect(),
        log: [true; 2],
        slopes,
    };
    Plot { title: String::new(), labels: [x, "error".to_owned()], content }
}
