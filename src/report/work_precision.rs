//! Which integrator to choose: tables and diagrams from a work-precision record.

use super::figures::figure;
use super::numbers::{bytes, duration, significant};
use super::provenance::provenance;
use super::text_table::{TextTable, markdown};
use crate::project::spec::picture::{Content, Curve, Plot, Style};
use crate::project::work_precision::choice::{NOISE, Recommendation, choices};
use crate::project::work_precision::record::{Bench, Comparison, IntegratorCurve, TimedRun};
use crate::solvers::characteristics::Stability;

pub fn integrators(comparison: &Comparison) -> TextTable {
    let mut grid =
        TextTable::new(["integrator", "largest stable step", "planned memory", "least error", "its step", "its time"]);
    for curve in &comparison.integrators {
        let best = curve.runs.iter().min_by(|a, b| a.error.total_cmp(&b.error));
        let best = best.map_or_else(Default::default, |best| {
            [format!("{:.1e}", best.error), significant(best.step, 2), duration(best.seconds)]
        });
        let memory = if curve.refused.is_some() { String::new() } else { bytes(curve.planned_bytes) };
        grid.rows.push([curve.name.clone(), stable_step(curve), memory].into_iter().chain(best).collect());
    }
    grid
}

fn stable_step(curve: &IntegratorCurve) -> String {
    // Rounded down, so that the step which is shown is within the limit.
    let shown = |step: f64| {
        let unit = 10f64.powf(step.log10().floor() - 1.0);
        significant((step / unit * (1.0 + 1e-12)).floor() * unit, 2)
    };
    match (&curve.refused, curve.stability, curve.runs.first()) {
        (Some(reason), ..) => format!("refused: {reason}"),
        (_, Some(Stability { amplifies: true, limit }), _) => match limit {
            Some(limit) => format!("none; tenfold growth beyond {}", shown(limit)),
            None => "none; the run is too short for tenfold growth".to_owned(),
        },
        (_, Some(Stability { amplifies: false, limit }), _) => limit.map_or("any within the run".to_owned(), shown),
        (_, None, None) => format!("none down to {}", significant(curve.unstable_step.unwrap_or(f64::NAN), 2)),
        (_, None, Some(first)) if curve.unstable_step.is_none() => format!("at least {}", shown(first.step)),
        (_, None, Some(first)) => shown(first.step),
    }
}

/// Each integrator of a tie has a row.
pub fn cheapest(comparison: &Comparison) -> TextTable {
    let mut grid = TextTable::new(["error", "cheapest", "step", "time", "evaluations", "next cheapest"]);
    for Recommendation { error, cheapest, next } in choices(comparison) {
        for (name, run) in &cheapest {
            let next = next.map(|(name, next)| format!("{name}, {:.1} times as long", next.seconds / run.seconds));
            grid.rows.push(vec![
                format!("{error:.0e}"),
                format!("{name}{}", if cheapest.len() > 1 { " (tie)" } else { "" }),
                significant(run.step, 2),
                duration(run.seconds),
                run.evaluations.to_string(),
                next.unwrap_or_default(),
            ]);
        }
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

const NOT_RUN: &str = "Not run: there is no record of today's problems. `phasecheck bench --out .` makes one.\n\n";

/// For the summary: the cheapest integrator for each problem and error.
pub fn advice(bench: Option<&Bench>) -> String {
    let Some(bench) = bench.filter(|bench| !bench.is_stale()) else { return NOT_RUN.to_owned() };
    let mut table = TextTable::new(["problem", "error", "cheapest", "time"]);
    for comparison in &bench.problems {
        for Recommendation { error, cheapest, .. } in choices(comparison) {
            let names: Vec<&str> = cheapest.iter().map(|(name, _)| &**name).collect();
            let least = cheapest.iter().map(|(_, run)| run.seconds).fold(f64::INFINITY, f64::min);
            table.rows.push(vec![comparison.name.clone(), format!("{error:.0e}"), names.join(" or "), duration(least)]);
        }
    }
    format!(
        "The integrator that reaches an error soonest on one thread. [The diagrams, stable steps and method](report/integrators.md) \
         have a page, and `phasecheck bench CASE.toml` does the same for a case of your own.\n\n{}\n",
        table.markdown()
    )
}

/// The page with the diagrams and the method.
pub fn details(bench: Option<&Bench>) -> String {
    let Some(bench) = bench.filter(|bench| !bench.is_stale()) else { return NOT_RUN.to_owned() };
    let mut text = format!(
        "From `phasecheck bench`, on the problems in benchmarks/: {}. Each integrator's step is halved until its \
         error stops falling or a run takes too long. A step is stable if no perturbation grows more than tenfold, so the \
         limit holds for this end time and mesh. For a Wigner function it is the limit beyond which `solve` warns; for a \
         gas it is measured, with a faint noise in the density. An integrator with no stable step amplifies at every \
         step, and is run only where that stays below tenfold. Times are those of runs, not interpolated, so they are \
         within a factor of two of the best for an accuracy. Those within {:.0}% of the least are a tie.\n\n",
        provenance(&bench.provenance),
        100.0 * (NOISE - 1.0)
    );
    for comparison in &bench.problems {
        let (name, measure) = (markdown(&comparison.name), markdown(&comparison.measure));
        text += &format!("## {name}\n\n{measure}.\n\n![work against precision](../figures/bench/{name}.svg)\n\n");
        text += &format!("{}\n{}\n", cheapest(comparison).markdown(), integrators(comparison).markdown());
    }
    text
}
