//! The rule and the intervals on seeded studies whose truth is known. `--nocapture` shows the counts.

use super::failure::{Defect, Floor};
use super::order::relative_floor;
use super::rule::{Bound, DEFAULT_TOLERANCE as TOLERANCE, Expectation};
use super::series::LevelSeries;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// A study with the known error h^order (1 + higher h^gap) + floor. `clean` has these errors, and `errors` has each of
/// them times 1 + noise.
#[derive(Debug)]
struct SyntheticStudy {
    order: f64,
    spacings: Vec<f64>,
    clean: Vec<f64>,
    errors: Vec<f64>,
    noise: f64,
}

fn studies(count: usize) -> impl Iterator<Item = SyntheticStudy> {
    let ratios = (1.3..4.0, any::<bool>(), proptest::collection::vec((1.3..4.0, -1.0..1.0), 3..=10));
    let floor = prop_oneof![3 => Just(0.0), 1 => (-3.0..1.5).prop_map(|power| 10f64.powf(power))];
    let noise = prop_oneof![Just(0.0), Just(0.003), Just(0.01), Just(0.03)];
    let strategy = (1..=4, -0.9..3.0, 1..=2, ratios, floor, noise).prop_map(
        |(order, higher, gap, (ratio, is_even, levels), floor, noise)| {
            let next = |h: &mut f64, &(own, _): &(f64, f64)| {
                Some(std::mem::replace(h, *h / if is_even { ratio } else { own }))
            };
            let spacings: Vec<f64> = levels.iter().scan(1.0, next).collect();
            let floor = floor * spacings[spacings.len() - 1].powi(order);
            let clean: Vec<f64> =
                spacings.iter().map(|h| h.powi(order) * (1.0 + higher * h.powi(gap)) + floor).collect();
            let errors = clean.iter().zip(&levels).map(|(error, (_, draw))| error * (1.0 + noise * draw)).collect();
            SyntheticStudy { order: order.into(), spacings, clean, errors, noise }
        },
    );
    let mut runner = TestRunner::deterministic();
    (0..count).map(move |_| strategy.new_tree(&mut runner).unwrap().current())
}

impl SyntheticStudy {
    /// The orders between the levels above round-off, from the finest on.
    fn orders(&self, errors: &[f64]) -> Vec<f64> {
        let order = |i: usize| (errors[i - 1] / errors[i]).ln() / (self.spacings[i - 1] / self.spacings[i]).ln();
        (1..errors.len()).rev().filter(|&i| errors[i] > relative_floor(errors)).map(order).collect()
    }

    /// Whether the study's two finest orders, without the noise, are within the tolerance.
    fn is_asymptotic(&self) -> bool {
        matches!(self.orders(&self.clean)[..], [a, b, ..] if (a - self.order).abs().max((b - self.order).abs()) <= TOLERANCE)
    }
}

#[test]
fn no_study_that_is_far_off_passes_and_few_sound_ones_fail() {
    let [mut off, mut passed, mut sound, mut failed] = [0; 4];
    for study in studies(10_000) {
        let series =
            LevelSeries::of_errors("error", &study.spacings, study.errors.clone(), relative_floor(&study.errors));
        let shifts = [0.0, -1.0, 0.5, 1.0].map(|shift| (shift, Bound::Near));
        for (shift, bound) in shifts.into_iter().chain([(0.0, Bound::AtLeast), (1.0, Bound::AtLeast)]) {
            let expected = study.order + shift;
            let holds = series.judge(Expectation { order: expected, tolerance: TOLERANCE, bound }).is_ok();
            let excess = study.orders(&study.errors)[0] - expected;
            if excess <= -3.0 * TOLERANCE || excess >= 3.0 * TOLERANCE && bound == Bound::Near {
                (off, passed) = (off + 1, passed + usize::from(holds));
            }
            if shift == 0.0 && bound == Bound::Near && study.is_asymptotic() {
                (sound, failed) = (sound + 1, failed + usize::from(!holds));
            }
        }
    }
    println!("{passed} of {off} that are far off pass; {failed} of {sound} in the asymptotic range fail");
    assert!(off > 10_000 && passed == 0 && sound > 5000 && failed * 50 <= sound);
}

/// A study that must not pass, made from the spacings of a sound one and from three draws between 0 and 1.
#[derive(Debug, Clone, Copy)]
enum Fake {
    /// h^(p - 1) - c, where c takes 20% to 80% of the finest error away.
    CancellingErrors,
    /// Order p - 1, measured against a run that is 1.1 to 2 times as fine as the finest.
    NearReference,
    /// Order p, measured against a value that is wrong by 1 to 10 times the finest error, to either side.
    WrongConstant,
    /// Errors that scatter over a factor of 10.
    NoisyErrors,
    /// Values that scatter about 1.
    NoisyValues,
}

impl Fake {
    fn series(self, study: &SyntheticStudy, draws: &[f64]) -> LevelSeries {
        let (h, p) = (&study.spacings, study.order + 1.0);
        let finest = h[h.len() - 1];
        let level = |(i, h): (usize, &f64)| match self {
            Self::CancellingErrors => h.powf(p - 1.0) - (0.2 + 0.6 * draws[0]) * finest.powf(p - 1.0),
            Self::NearReference => h.powf(p - 1.0) - (finest / (1.1 + 0.9 * draws[0])).powf(p - 1.0),
            Self::WrongConstant => {
                (h.powf(p) + (draws[1] - 0.5).signum() * 10f64.powf(draws[0]) * finest.powf(p)).abs()
            }
            Self::NoisyErrors => 10f64.powf(draws[i]),
            Self::NoisyValues => 1.0 + 0.01 * draws[i],
        };
        let levels: Vec<f64> = h.iter().enumerate().map(level).collect();
        match self {
            Self::NoisyValues => LevelSeries::of_values("value", h, levels),
            _ => LevelSeries::of_errors("error", h, levels, 0.0),
        }
    }
}

#[test]
fn few_studies_pass_whose_order_is_right_by_accident() {
    let (draws, mut runner) = (proptest::collection::vec(0.0..1.0, 10), TestRunner::deterministic());
    let cases: Vec<_> = studies(10_000).map(|study| (study, draws.new_tree(&mut runner).unwrap().current())).collect();
    // Unsigned errors cannot show that the finest one has crossed zero, and three values cannot show that they scatter.
    let allowed = [
        (Fake::CancellingErrors, [0.0, 0.0]),
        (Fake::NearReference, [0.0, 0.0]),
        (Fake::WrongConstant, [0.2, 0.1]),
        (Fake::NoisyErrors, [0.002, 0.002]),
        (Fake::NoisyValues, [0.03, 0.002]),
    ];
    for (fake, most) in allowed {
        for bound in [Bound::Near, Bound::AtLeast] {
            // The shares that pass with three levels, and with more.
            let [three, more] = [3..=3, 4..=10].map(|levels| {
                let chosen = || cases.iter().filter(|(study, _)| levels.contains(&study.spacings.len()));
                let passes = |(study, draws): &&(SyntheticStudy, Vec<f64>)| {
                    fake.series(study, draws)
                        .judge(Expectation { order: study.order + 1.0, tolerance: TOLERANCE, bound })
                        .is_ok()
                };
                chosen().filter(passes).count() as f64 / chosen().count() as f64
            });
            println!(
                "{fake:?}, {bound:?}: {:.2}% pass with three levels, {:.2}% with more",
                100.0 * three,
                100.0 * more
            );
            assert!(three <= most[0] && more <= most[1]);
        }
    }
}

#[test]
fn the_least_squares_interval_holds_the_true_value_more_often_than_the_index() {
    // Scatter as large at every level, as from an unconverged iteration: up to three times the finest error.
    for (scatter, least) in [(0.0, 0.95), (10.0, 0.95), (100.0, 0.9)] {
        let [mut count, mut index, mut squares] = [0.0; 3];
        let is_fit = |study: &SyntheticStudy| {
            study.spacings.len() >= 4
                && study.noise > 0.0
                && study.is_asymptotic()
                && study.clean.iter().all(|&error| error > 1e-10)
        };
        for study in studies(1500).filter(is_fit) {
            let size = scatter * study.clean[study.clean.len() - 1];
            let value = |(error, clean): (&f64, &f64)| 1.0 + clean + size * (error / clean - 1.0);
            let series = LevelSeries::of_values(
                "value",
                &study.spacings,
                study.errors.iter().zip(&study.clean).map(value).collect(),
            );
            let finest = series.values[series.values.len() - 1];
            let holds = |uncertainty: Option<f64>| f64::from(uncertainty.is_some_and(|u| (finest - 1.0).abs() <= u));
            count += 1.0;
            index += holds(series.overall.gci.map(|gci| gci * finest));
            squares += holds(series.least_squares.map(|fit| fit.uncertainty));
        }
        println!(
            "scatter {scatter}: of {count}, the GCI holds {:.3} and least squares {:.3}",
            index / count,
            squares / count
        );
        assert!(count > 300.0 && squares >= least * count && (scatter == 0.0 || squares > index));
    }
}

fn verdict(orders: &[f64], bound: Bound) -> Result<(), (Defect, usize)> {
    let spacings: Vec<f64> = (0..=orders.len() as i32).map(|level| 0.5f64.powi(level)).collect();
    let errors = (0..=orders.len()).map(|level| 0.123 * 0.5f64.powf(orders[..level].iter().sum())).collect();
    let found = LevelSeries::of_errors("error", &spacings, errors, 0.0).judge(Expectation {
        order: 2.0,
        tolerance: TOLERANCE,
        bound,
    });
    found.map(drop).map_err(|failure| (failure.fault, failure.level.unwrap()))
}

#[test]
fn coarse_levels_and_scatter_do_no_harm() {
    let sound: [&[f64]; 8] = [
        &[-0.5, 1.0, 1.7, 1.95],
        &[3.4, 2.4, 2.02],
        &[1.65, 1.9],
        &[2.25, 1.75],
        &[1.75, 2.25, 1.75, 2.25],
        &[2.25, 1.75, 2.25, 1.75],
        &[1.9, 2.1, 1.76],
        &[2.2, 2.0, 1.85],
    ];
    sound.iter().for_each(|orders| assert_eq!(verdict(orders, Bound::Near), Ok(()), "{orders:?}"));
    assert_eq!(verdict(&[5.0, 4.0, 3.0], Bound::AtLeast), Ok(()));
}

#[test]
fn a_failure_has_its_kind_and_its_level() {
    let stalled = Defect::Stalled(Floor::Unknown);
    let faulty: [(&[f64], Defect, usize); 11] = [
        (&[1.1, 1.9], Defect::NotAsymptotic, 2),
        (&[1.14, 1.32, 2.0], Defect::NotAsymptotic, 3),
        (&[2.0, 2.0, 0.26], stalled, 3),
        (&[2.0, 2.0, 1.0, 0.1, 0.0], stalled, 3),
        (&[2.0, 1.98, 1.92, 1.74], stalled, 4),
        (&[2.7, 2.25, 1.85], Defect::NotAsymptotic, 3),
        (&[0.8, 1.2, 1.6], Defect::NotAsymptotic, 3),
        (&[2.0, 2.0, 0.3, 2.0], Defect::NotAsymptotic, 4),
        (&[1.75, 1.75, 1.75], Defect::WrongOrder, 3),
        (&[2.0, 2.0, 1.75, 1.75], Defect::WrongOrder, 4),
        (&[1.0, 1.0], Defect::WrongOrder, 2),
    ];
    for (orders, fault, level) in faulty {
        for bound in [Bound::Near, Bound::AtLeast] {
            assert_eq!(verdict(orders, bound), Err((fault, level)), "{orders:?}");
        }
    }
    assert_eq!(verdict(&[3.0, 3.0], Bound::Near), Err((Defect::WrongOrder, 2)));
}
