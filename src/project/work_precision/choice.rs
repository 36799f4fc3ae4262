//! The cheapest integrator for each accuracy.

use super::record::{Comparison, IntegratorCurve, TimedRun};

/// Times that differ by less than this factor are a tie: the same run varies as much.
pub const NOISE: f64 = 1.25;

pub struct Recommendation<'a> {
    pub error: f64,
    /// The run that reaches the error in the least time, and those of other integrators that tie with it.
    pub cheapest: Vec<(&'a str, TimedRun)>,
    pub next: Option<(&'a str, TimedRun)>,
}

/// One for each power of ten that some run reaches.
pub fn choices(comparison: &Comparison) -> Vec<Recommendation<'_>> {
    let within = |error: f64| {
        let cheapest = |curve: &IntegratorCurve| {
            curve.runs.iter().copied().filter(|run| run.error <= error).min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        };
        let mut runs: Vec<(&str, TimedRun)> =
            comparison.integrators.iter().filter_map(|curve| Some((curve.name.as_str(), cheapest(curve)?))).collect();
        runs.sort_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
        let least = runs.first()?.1.seconds;
        let dearer = runs.split_off(runs.partition_point(|(_, run)| run.seconds <= NOISE * least).max(1));
        Some(Recommendation { error, cheapest: runs, next: dearer.first().copied() })
    };
    (2..=12).filter_map(|digits| within(1.0 / 10f64.powi(digits))).collect()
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
    assert_eq!(choices(&comparison).into_iter().map(names).collect::<Vec<_>>(), ["cb, then a", "a, then d"]);
}
