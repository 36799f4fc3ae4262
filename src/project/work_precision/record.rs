//! What `bench` leaves behind, and the cheapest integrator for each accuracy.

use crate::case::{Defaults, Document};
use crate::formats::stored::Version;
use crate::project::experiment::record::Provenance;
use crate::solvers::characteristics::Stability;
use serde::{Deserialize, Serialize};

/// The record of a project's benchmarks is stored beside those of its experiments, under this name.
pub const RECORD_NAME: &str = "bench";
/// Times that differ by less than this factor are a tie: the time of one run varies as much.
pub const NOISE: f64 = 1.25;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Bench {
    pub format_version: Version,
    pub provenance: Provenance,
    pub problems: Vec<Comparison>,
}

/// The results of all integrators on one case.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    pub name: String,
    pub case: serde_json::Value,
    /// What the error is, and against what.
    pub measure: String,
    pub integrators: Vec<IntegratorCurve>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct IntegratorCurve {
    pub name: String,
    /// Why the integrator does not suit the case, if it does not.
    pub refused: Option<String>,
    /// The stable runs, from the longest step down.
    pub runs: Vec<TimedRun>,
    /// The shortest step that was found unstable, if any was.
    pub unstable_step: Option<f64>,
    pub planned_bytes: f64,
    /// The stability limit that the solver predicts, lowered if a run within it was unstable.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct TimedRun {
    /// The end time over the number of steps.
    pub step: f64,
    pub error: f64,
    pub seconds: f64,
    pub evaluations: f64,
}

/// The integrators that reach an error soonest.
pub struct Recommendation<'a> {
    pub error: f64,
    /// The run that reaches the error in the least time, and those of other integrators that tie with it.
    pub cheapest: Vec<(&'a str, TimedRun)>,
    /// The fastest run that does not tie.
    pub next: Option<(&'a str, TimedRun)>,
}

impl Comparison {
    /// A recommendation for each error, in powers of ten, that some run reaches.
    pub fn recommendations(&self) -> Vec<Recommendation<'_>> {
        let within = |error: f64| {
            let cheapest = |curve: &IntegratorCurve| {
                curve
                    .runs
                    .iter()
                    .copied()
                    .filter(|run| run.error <= error)
                    .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            };
            let mut runs: Vec<(&str, TimedRun)> =
                self.integrators.iter().filter_map(|curve| Some((curve.name.as_str(), cheapest(curve)?))).collect();
            runs.sort_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
            let least = runs.first()?.1.seconds;
            let dearer = runs.split_off(runs.partition_point(|(_, run)| run.seconds <= NOISE * least).max(1));
            Some(Recommendation { error, cheapest: runs, next: dearer.first().copied() })
        };
        (2..=12).filter_map(|digits| within(1.0 / 10f64.powi(digits))).collect()
    }
}

impl Bench {
    pub fn new(problems: Vec<Comparison>, seconds: f64) -> Self {
        Self {
            format_version: Version::CURRENT,
            provenance: Provenance { threads: 1, ..Provenance::here(seconds) },
            problems,
        }
    }

    /// Whether it was measured on these very cases.
    pub fn is_of(&self, cases: &[Document]) -> bool {
        let cases = cases.iter().map(|document| Defaults::Present.written_out(&serde_json::json!(document.table)));
        cases.eq(self.problems.iter().map(|problem| Defaults::Former.written_out(&problem.case)))
    }
}

#[cfg(test)]
#[test]
fn times_within_the_noise_are_a_tie() {
    let curve = |(name, error, seconds): (&str, f64, f64)| IntegratorCurve {
        name: name.to_owned(),
        runs: vec![TimedRun { step: 1.0, error, seconds, evaluations: 1.0 }],
        ..IntegratorCurve::default()
    };
    let integrators = [("a", 5e-4, 1.4), ("b", 5e-3, 1.2), ("c", 5e-3, 1.0), ("d", 5e-4, 2.0)].map(curve).into();
    let comparison = Comparison { name: String::new(), case: ().into(), measure: String::new(), integrators };
    let names = |choice: Recommendation<'_>| {
        let tied: String = choice.cheapest.iter().map(|(name, _)| *name).collect();
        format!("{tied}, then {}", choice.next.unwrap().0)
    };
    assert_eq!(comparison.recommendations().into_iter().map(names).collect::<Vec<_>>(), ["cb, then a", "a, then d"]);
}
