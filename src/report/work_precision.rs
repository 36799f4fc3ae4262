//! Which integrator to choose: tables and diagrams from a work-precision record.

use super::figures::figure;
use super::markup::page::{Cell, PageTable};
use super::numbers::{bytes, duration, significant};
use crate::project::spec::picture::{Content, Curve, Look, Plot, Style};
use crate::project::work_precision::record::{Comparison, IntegratorCurve, Recommendation, TimedRun};
use crate::solvers::characteristics::Stability;

/// A row for each integrator, with its stability limit and its most accurate run.
pub fn integrators(comparison: &Comparison) -> PageTable {
    let mut grid =
        PageTable::new(["integrator", "largest stable step", "planned memory", "least error", "its step", "its time"]);
    for curve in &comparison.integrators {
        let mut row = vec![Cell::text(&curve.name), Cell::text(stable_step(curve))];
        row.push(if curve.refused.is_some() { Cell::text("") } else { Cell::number(curve.planned_bytes, bytes) });
        if let Some(best) = curve.runs.iter().min_by(|a, b| a.error.total_cmp(&b.error)) {
            row.push(Cell::number(best.error, |error| format!("{error:.1e}")));
            row.extend(step_and_time(best));
        } else if curve.refused.is_none() {
            row.push(Cell::text("no stable run"));
        }
        row.resize(grid.header.len(), Cell::text(""));
        grid.rows.push(row);
    }
    grid
}

fn step_and_time(run: &TimedRun) -> [Cell; 2] {
    [Cell::number(run.step, rounded_down), Cell::number(run.seconds, duration)]
}

/// An error that is a power of ten.
pub fn accuracy(error: f64) -> Cell {
    Cell::number(error, |error| format!("{error:.0e}"))
}

/// A step to two digits. It is rounded down, so that a stable step is shown as one.
fn rounded_down(step: f64) -> String {
    let unit = 10f64.powf(step.log10().floor() - 1.0);
    significant((step / unit * (1.0 + 1e-12)).floor() * unit, 2)
}

fn stable_step(curve: &IntegratorCurve) -> String {
    match (&curve.refused, curve.stability, curve.runs.first()) {
        (Some(reason), ..) => format!("refused: {reason}"),
        (_, Some(Stability { amplifies: true, limit }), _) => match limit {
            Some(limit) => format!("none; tenfold growth beyond {}", rounded_down(limit)),
            None => "none; the run is too short for tenfold growth".to_owned(),
        },
        (_, Some(Stability { amplifies: false, limit }), _) => {
            limit.map_or("any within the run".to_owned(), rounded_down)
        }
        (_, None, None) => format!("none down to {}", significant(curve.unstable_step.unwrap_or(f64::NAN), 2)),
        (_, None, Some(first)) if curve.unstable_step.is_none() => format!("at least {}", rounded_down(first.step)),
        (_, None, Some(first)) => rounded_down(first.step),
    }
}

/// A row for the cheapest integrator at each error, or for each of those that tie.
pub fn cheapest(comparison: &Comparison) -> PageTable {
    let mut grid = PageTable::new(["error", "cheapest", "step", "time", "evaluations", "next cheapest"]);
    for Recommendation { error, cheapest, next } in comparison.recommendations() {
        for (name, run) in &cheapest {
            let next = next.map(|(name, next)| format!("{name}, {:.1} times as long", next.seconds / run.seconds));
            let name = format!("{name}{}", if cheapest.len() > 1 { " (tie)" } else { "" });
            let ([step, time], evaluations) = (step_and_time(run), Cell::text(run.evaluations.to_string()));
            let next = Cell::text(next.unwrap_or_default());
            grid.rows.push(vec![accuracy(error), Cell::text(name), step, time, evaluations, next]);
        }
    }
    grid
}

/// The work-precision diagrams: error against time, and against evaluations of the operator.
pub fn svg(comparison: &Comparison, columns: Option<usize>) -> String {
    let plot = |label: &str, cost: fn(&TimedRun) -> f64| {
        let curve = |own: &IntegratorCurve| {
            let points = own.runs.iter().map(|run| [cost(run) as f32, run.error as f32]).collect();
            Curve {
                label: if own.runs.is_empty() { String::new() } else { own.name.clone() },
                style: Style::Markers,
                points,
            }
        };
        let content = Content::Curves {
            curves: comparison.integrators.iter().map(curve).collect(),
            log: [true; 2],
            slopes: vec![-2.0],
        };
        Plot { title: String::new(), labels: [label.to_owned(), "L2 error".to_owned()], content }
    };
    figure::svg(
        &[plot("seconds on one thread", |run| run.seconds), plot("operator evaluations", |run| run.evaluations)],
        columns,
        &Look { differences: false, ..Look::default() },
    )
}
