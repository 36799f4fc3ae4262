//! A spec's figures: which data each panel shows.

use super::extract::{Extract, Found};
use super::name::Name;
use super::picture::{Content, Curve, Look, Picture, Plot, Style, is_signed};
use crate::case::{Count, Real};
use crate::error::{Error, Result, suggest};
use crate::solvers::Solution;
use crate::verify::difference::Transfer;
use crate::verify::table::{Selection, Several, Table};
use indexmap::IndexMap;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub name: Name,
    pub caption: String,
    pub columns: Option<Count>,
    #[serde(default)]
    pub look: Look,
    #[serde(rename = "panel")]
    panels: Vec<Panel>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Panel {
    study: String,
    #[serde(default, rename = "where")]
    selection: Selection,
    /// The variables whose values get a panel each.
    #[serde(default)]
    each: Several<String>,
    #[serde(default)]
    title: String,
    #[serde(default)]
    plot: Several<String>,
    #[serde(default)]
    times: Vec<Real>,
    error: Option<Transfer>,
    #[serde(default)]
    at: IndexMap<String, Real>,
    #[serde(default)]
    window: Vec<[f64; 2]>,
    #[serde(default)]
    reference: bool,
    x: Option<String>,
    #[serde(default)]
    y: Several<String>,
    y_label: Option<String>,
    log: Option<LogAxes>,
    #[serde(default)]
    slopes: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum LogAxes {
    X,
    Y,
    Xy,
}

/// What one row of a study gave. A run that diverged has no solution.
pub struct RowResult<'a> {
    pub solution: Option<&'a Solution>,
    pub reference: Option<&'a Solution>,
    pub time: Option<f64>,
}

/// Collects the data of each figure. `runs` gives the result for a study's index and a row's. Panels of the studies in
/// `elsewhere`, which only the other tier has, are left out.
pub fn pictures<'a>(
    figures: &[Figure],
    elsewhere: &[String],
    tables: &[Table],
    runs: &dyn Fn(usize, usize) -> RowResult<'a>,
) -> Result<Vec<Picture>> {
    let mut pictures = Vec::new();
    for (index, figure) in figures.iter().enumerate() {
        let mut plots = Vec::new();
        for (number, panel) in figure.panels.iter().enumerate().filter(|(_, panel)| !elsewhere.contains(&panel.study)) {
            let refuse = |cause: String| Error::key(format!("figure[{index}].panel[{number}]"), cause);
            let names = tables.iter().map(|table| &table.name);
            let study = names.clone().position(|name| *name == panel.study);
            let study = study
                .ok_or_else(|| refuse(format!("unknown study `{}`; {}", panel.study, suggest(&panel.study, names))))?;
            plots.extend(panel.plots(&tables[study], &|row| runs(study, row)).map_err(refuse)?);
        }
        pictures.extend((!plots.is_empty()).then(|| Picture { name: figure.name.0.clone(), plots }));
    }
    Ok(pictures)
}

impl Figure {
    /// The names of the studies that the figure draws.
    pub fn studies(&self) -> impl Iterator<Item = &str> {
        self.panels.iter().map(|panel| panel.study.as_str())
    }
}

impl Panel {
    fn log(&self) -> [bool; 2] {
        [matches!(self.log, Some(LogAxes::X | LogAxes::Xy)), matches!(self.log, Some(LogAxes::Y | LogAxes::Xy))]
    }

    fn plots<'a>(&self, table: &Table, run: &dyn Fn(usize) -> RowResult<'a>) -> Found<Vec<Plot>> {
        let each = self.each.as_slice().iter().map(|name| table.variable(name)).collect::<Found<Vec<_>>>()?;
        let mut plots = Vec::new();
        for rows in table.group_by(&table.select(&self.selection)?, |variable| each.contains(&variable)) {
            let varies = |v: usize| rows.iter().any(|&row| table.rows[row].labels[v] != table.rows[rows[0]].labels[v]);
            let title = join(&[&self.title, &table.describe(rows[0], |v| !varies(v))]);
            match (&self.x, self.y.as_slice(), self.plot.as_slice()) {
                (Some(x), [_, ..], []) => plots.push(self.of_columns(table, &rows, x, title, &varies)?),
                (None, [], fields @ [_, ..]) => {
                    let runs: Vec<_> = rows.iter().map(|&row| (table.describe(row, varies), run(row))).collect();
                    let times = self.times.iter().map(|time| Some(time.0)).chain(self.times.is_empty().then_some(None));
                    for (time, of) in times.flat_map(|time| fields.iter().map(move |of| (time, of))) {
                        let title = join(&[&title, &time.map_or(String::new(), |time| format!("t = {time}"))]);
                        plots.extend(self.of_fields(
                            &runs,
                            Extract { of, time, error: self.error, at: &self.at, cubic: false, window: &self.window },
                            title,
                        )?);
                    }
                }
                _ => return Err("needs either `plot`, or `x` and `y`".to_owned()),
            }
        }
        Ok(plots)
    }

    fn of_columns(
        &self,
        table: &Table,
        rows: &[usize],
        x: &str,
        title: String,
        varies: &dyn Fn(usize) -> bool,
    ) -> Found<Plot> {
        // Against a column, the curve runs along the sweep's last variable.
        let (along, x_column) = match table.variable(x) {
            Ok(variable) => (variable, None),
            Err(_) => (table.variables.len().saturating_sub(1), Some(table.column(x)?)),
        };
        let (names, mut curves) = (self.y.as_slice(), Vec::new());
        for name in names {
            let column = table.column(name)?;
            for group in table.groups(rows, along) {
                let point = |&row: &usize| {
                    let x = x_column.map_or_else(|| table.rows[row].labels[along].number(), |x| table.value(row, x));
                    [x as f32, table.value(row, column) as f32]
                };
                let points =
                    group.iter().map(point).filter(|point| point.iter().all(|value| value.is_finite())).collect();
                let label = join(&[
                    if names.len() > 1 { name } else { "" },
                    &table.describe(group[0], |v| v != along && varies(v)),
                ]);
                curves.push(Curve { label: label.replace('_', " "), style: Style::Markers, points });
            }
        }
        let y = self.y_label.clone().unwrap_or_else(|| names.join(", ").replace('_', " "));
        Ok(Plot {
            title,
            labels: [x.replace('_', " "), y],
            content: Content::Curves { curves, log: self.log(), slopes: self.slopes.clone() },
        })
    }

    /// One plot with a curve for each run, or a map for each.
    fn of_fields(&self, runs: &[(String, RowResult)], probe: Extract, title: String) -> Found<Vec<Plot>> {
        let mut fields = Vec::new();
        for (label, run) in runs {
            if let Some(solution) = run.solution {
                fields.push((
                    label.clone(),
                    Style::Line,
                    Extract { time: probe.time.or(run.time), ..probe }.read(solution, run.reference)?,
                ));
            }
        }
        if let Some((reference, time)) =
            runs.iter().find_map(|(_, run)| Some((run.reference?, run.time))).filter(|_| self.reference)
        {
            let field = Extract { time: probe.time.or(time), error: None, ..probe }.read(reference, None)?;
            fields.push(("reference".to_owned(), Style::Reference, field));
        }
        let name = format!(
            "{}{}",
            probe.of.trim_start_matches("history.").trim_start_matches("series.").replace('_', " "),
            if probe.error.is_some() { " error" } else { "" }
        );
        let name = self.y_label.clone().unwrap_or(name);
        match fields.first().map(|(.., field)| field.axes.as_slice()) {
            None => Ok(Vec::new()),
            Some([axis]) => {
                let curves = fields
                    .iter()
                    .map(|(label, style, field)| Curve::of_field(label.clone(), *style, field, self.log()[1]));
                let content =
                    Content::Curves { curves: curves.collect(), log: self.log(), slopes: self.slopes.clone() };
                Ok(vec![Plot { title, labels: [axis.name.clone(), name], content }])
            }
            Some([_, _]) => {
                let signed = probe.error.is_some() || is_signed(probe.of);
                Ok(fields
                    .iter()
                    .map(|(label, _, field)| Plot::map(join(&[&name, &title, label]), field, signed))
                    .collect())
            }
            Some(_) => Err(format!("`{}` must have one or two axes to be drawn", probe.of)),
        }
    }
}

fn join(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}
