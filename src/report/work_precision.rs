//! Which integrator to choose: tables and diagrams from a work-precision record.

use super::figure;
use super::numbers::{bytes, duration, significant};
use super::provenance::provenance;
use super::text_table::{TextTable, markdown};
use crate::harness::spec::picture::{Content, Curve, Plot, Style};
use crate::harness::work_precision::record::{Bench, Comparison, IntegratorCurve, TimedRun};

pub fn integrators(comparison: &Comparison) -> TextTable {
    let mut grid =
        TextTable::new(["integrator", "largest stable step", "planned memory", "least error", "its step", "its time"]);
    for curve in &comparison.integrators {
        let stable = match (&curve.refused, curve.runs.first(), curve.unstable_step) {
            (Some(reason), ..) => format!("refused: {reason}"),
            (None, None, step) => format!("none down to {}", significant(step.unwrap_or(f64::NAN), 2)),
            (None, Some(first), None) => format!("at least {}", significant(first.step, 2)),
            (None, Some(first), Some(_)) => significant(first.step, 2),
        };
        let best = curve.runs.iter().min_by(|a, b| a.error.total_cmp(&b.error));
        let best = best.map_or_else(Default::default, |best| {
            [format!("{:.1e}", best.error), significant(best.step, 2), duration(best.seconds)]
        });
        let memory = if curve.refused.is_some() { String::new() } else { bytes(curve.planned_bytes) };
        grid.rows.push([curve.name.clone(), stable, memory].into_iter().chain(best).collect());
    }
    grid
}

/// For each power of ten that some run reaches, the run that does so in the least time, and the runner-up.
pub fn choices(comparison: &Comparison) -> Vec<(f64, Vec<(&str, TimedRun)>)> {
    let within = |target: f64| {
        let cheapest = |curve: &IntegratorCurve| {
            curve.runs.iter().copied().filter(|run| run.error <= target).min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        };
        let mut runs: Vec<(&str, TimedRun)> =
            comparison.integrators.iter().filter_map(|curve| Some((curve.name.as_str(), cheapest(curve)?))).collect();
        runs.sort_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
        runs.truncate(2);
        (target, runs)
    };
    (2..=12).map(|digits| within(1.0 / 10f64.powi(digits))).filter(|(_, runs)| !runs.is_empty()).collect()
}

pub fn cheapest(comparison: &Comparison) -> TextTable {
    let mut grid = TextTable::new(["error", "cheapest", "step", "time", "evaluations", "next cheapest"]);
    for (target, runs) in choices(comparison) {
        let (name, run) = runs[0];
        let next = runs
            .get(1)
            .map_or(String::new(), |(name, next)| format!("{name}, {:.1} times as long", next.seconds / run.seconds));
        grid.rows.push(vec![
            format!("{target:.0e}"),
            name.to_owned(),
            significant(run.step, 2),
            duration(run.seconds),
            run.evaluations.to_string(),
            next,
        ]);
    }
    grid
}

pub fn svg(comparison: &Comparison) -> String {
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
        Plot { title: comparison.name.clone(), labels: [label.to_owned(), "error".to_owned()], content }
    };
    figure::svg(
        &[plot("seconds on one thread", |run| run.seconds), plot("operator evaluations", |run| run.evaluations)],
        None,
    )
}

/// The section of REPORT.md.
pub fn section(bench: Option<&Bench>) -> String {
    let heading = "## Choosing an integrator\n\n";
    let Some(bench) = bench.filter(|bench| !bench.is_stale()) else {
        return format!(
            "{heading}Not run: there is no record of today's problems. `phasecheck bench --out .` makes one.\n\n"
        );
    };
    let mut text = format!(
        "{heading}From `phasecheck bench`, on the problems in benchmarks/: {}. Each integrator's step is halved until its \
         error stops falling or a run takes too long. A step is stable if the run ends with a bounded error, so the limit \
         holds for this end time and mesh. Times are those of runs, not interpolated, so they are within a factor of two \
         of the best for an accuracy.\n\n",
        provenance(&bench.provenance)
    );
    for comparison in &bench.problems {
        let (name, measure) = (markdown(&comparison.name), markdown(&comparison.measure));
        text += &format!("### {name}\n\n{measure}.\n\n![work against precision](figures/bench/{name}.svg)\n\n");
        text += &format!("{}\n{}\n", cheapest(comparison).markdown(), integrators(comparison).markdown());
    }
    text
}
