//! One column of a refinement study: its orders, its extrapolation, and the verdict on it.

use super::failure::{Defect, Failure, Floor};
use super::least_squares::{self, Uncertainty};
use super::order::{Convergence, ROUND_OFF};
use super::richardson::{self, Behaviour, Estimate};
use super::rule::{Expectation, Step};
use crate::formats::columns::Precision;
use serde::Serialize;

/// One column of errors or values, from the coarsest level to the finest, with the orders that it shows.
#[derive(Debug, Clone, Serialize)]
pub struct LevelSeries {
    pub name: String,
    pub kind: SeriesKind,
    pub values: Vec<f64>,
    /// For errors, the fitted order. For values, the estimate from the three finest levels.
    #[serde(flatten)]
    pub overall: Estimate,
    /// The estimate at each level, from that level and the one before it, or the two before it for values.
    pub by_level: Vec<Option<Estimate>>,
    /// The reason why there is no order, if there is none.
    pub note: Option<String>,
    pub floor: f64,
    /// The least-squares uncertainty, for a column of four values or more.
    pub least_squares: Option<Uncertainty>,
    /// Whether the errors vanish, or the values change only by round-off, so that there is no order to judge.
    pub exact: bool,
    /// Whether the column may be a setting, a cost or round-off, and no result.
    #[serde(skip)]
    pub is_doubtful: bool,
    /// For a field: the L1 distance from the reference of the limit to which it tends, if that is not zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit_offset: Option<f64>,
    /// For a field: whether it was computed on equal cells beside a wall.
    #[serde(skip)]
    pub has_knudsen_layer: bool,
    /// What sets `floor`.
    #[serde(skip)]
    pub cause: Floor,
    /// The digits with which the numbers were written.
    #[serde(skip)]
    pub precision: Precision,
    #[serde(skip)]
    levels: Vec<(f64, f64)>,
}

/// Whether a column holds errors, which tend to zero, or values, whose limit is unknown.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum SeriesKind {
    Error,
    Value,
}

fn plain(behaviour: Behaviour, order: Option<f64>) -> Estimate {
    Estimate { behaviour, order, extrapolated: None, gci: None }
}

impl LevelSeries {
    fn new(name: &str, kind: SeriesKind, spacings: &[f64], values: Vec<f64>) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            levels: spacings.iter().copied().zip(values.iter().copied()).collect(),
            values,
            overall: plain(Behaviour::Monotone, None),
            by_level: Vec::new(),
            note: None,
            floor: 0.0,
            least_squares: None,
            exact: false,
            is_doubtful: false,
            limit_offset: None,
            has_knudsen_layer: false,
            cause: Floor::RoundOff,
            precision: Precision::DOUBLE,
        }
    }

    /// Analyses a column of errors, ordered from coarse to fine. Errors up to `floor` show no order.
    pub fn of_errors(name: &str, spacings: &[f64], errors: Vec<f64>, floor: f64) -> Self {
        let series = Self::new(name, SeriesKind::Error, spacings, errors);
        let convergence = Convergence::new(series.levels.iter().copied(), floor);
        let sign = |order: f64| if order > 0.0 { Behaviour::Monotone } else { Behaviour::Diverging };
        let by_level: Vec<_> =
            spacings.iter().map(|&h| convergence.pairwise(h).map(|p| plain(sign(p), Some(p)))).collect();
        let (fitted, steps) = (convergence.fitted(), || by_level.iter().flatten());
        let behaviour = match fitted.as_ref().ok().or(steps().find_map(|pair| pair.order.as_ref())) {
            None => Behaviour::Unchanged,
            Some(&order) if order > 0.0 && steps().any(|pair| pair.behaviour != Behaviour::Monotone) => {
                Behaviour::Oscillatory
            }
            Some(&order) => sign(order),
        };
        let exact = series.values.iter().all(|&error| error == 0.0);
        Self { overall: plain(behaviour, fitted.clone().ok()), note: fitted.err(), by_level, floor, exact, ..series }
    }

    /// Analyses a column of values, ordered from coarse to fine, by Richardson extrapolation and by least squares.
    pub fn of_values(name: &str, spacings: &[f64], values: Vec<f64>) -> Self {
        let series = Self::new(name, SeriesKind::Value, spacings, values);
        let levels = &series.levels;
        let triple = |end: usize| {
            end.checked_sub(2).map(|start| richardson::estimate([levels[start], levels[start + 1], levels[end]]))
        };
        let by_level: Vec<_> = (0..levels.len()).map(triple).collect();
        let finest = by_level.last().copied().flatten();
        let note = finest.is_none().then(|| "too few levels: values need three".to_owned());
        // A value that is the same to the last digit may be a stalled error, but one that jitters there is conserved.
        let first = series.values[0];
        let is_within = |share: f64| series.values.iter().all(|value| (value - first).abs() <= share * first.abs());
        Self {
            exact: is_within(10.0 * ROUND_OFF) && (first == 0.0 || !is_within(0.0)),
            overall: finest.unwrap_or(series.overall),
            note,
            by_level,
            least_squares: least_squares::estimate(levels),
            ..series
        }
    }

    /// The order at the fine end, if it is the expected one.
    pub fn judge(&self, expectation: Expectation) -> Result<f64, Failure> {
        let found = match self.kind {
            SeriesKind::Error => {
                // A zero may only be the place where a fixed format ends.
                let zero = if self.values.contains(&0.0) { self.precision.rounding(0.0) } else { 0.0 };
                let cause = if zero > self.floor { Floor::Digits(self.precision.digits) } else { self.cause };
                Convergence::new(self.levels.iter().copied(), self.floor.max(zero)).judge(expectation, cause)
            }
            SeriesKind::Value => self.judge_values(expectation),
        };
        if let Some(offset) = self.limit_offset {
            let finding = format!("the fields tend to a limit that is {offset:.2e} from the reference in L1");
            return Err(Defect::WrongLimit.at(None, finding));
        }
        let finest = self.by_level.last().copied().flatten().and_then(|estimate| estimate.order);
        let is_lowered =
            self.has_knudsen_layer && finest.is_some_and(|order| order > 0.5 && expectation.miss(order) < 0.0);
        found.map_err(|failure| match failure.level.and_then(|level| self.noise_at(level, expectation)) {
            Some(floor) if matches!(failure.fault, Defect::NotAsymptotic | Defect::Stalled(Floor::Unknown)) => {
                Failure { fault: Defect::Stalled(floor), ..failure }
            }
            _ if is_lowered && failure.fault != Defect::TooFewLevels => {
                Failure { fault: Defect::KnudsenLayer, ..failure }
            }
            _ => failure,
        })
    }

    fn judge_values(&self, expectation: Expectation) -> Result<f64, Failure> {
        let last = self.levels.len() - 1;
        match self.overall.behaviour {
            _ if self.note.is_some() => return Err(Defect::TooFewLevels.at(None, "values need three")),
            Behaviour::Oscillatory => return Err(Defect::NotAsymptotic.at(last, "the values are oscillatory")),
            Behaviour::Unchanged => return Err(Defect::Stalled(Floor::Unknown).at(last, "the value is unchanged")),
            Behaviour::Diverging => return Err(Defect::NotAsymptotic.at(last, "the values are diverging")),
            Behaviour::Monotone if self.change(last) <= ROUND_OFF / 10.0 * self.values[last].abs() => {
                return Err(Defect::Stalled(Floor::RoundOff).at(last, "the value changes only in its last digits"));
            }
            Behaviour::Monotone => {}
        }
        let step = |level: usize| {
            let order = self.by_level[level].filter(|estimate| estimate.behaviour != Behaviour::Oscillatory)?.order?;
            Some(Step { level, order, length: (self.levels[level - 1].0 / self.levels[level].0).ln() })
        };
        let mut steps: Vec<Step> = (0..=last).rev().map_while(step).collect();
        if steps.len() < 2 && last > 2 {
            return Err(Defect::NotAsymptotic.at(last, "the values scatter, and only the last three move one way"));
        }
        steps.reverse();
        expectation.judge(&steps)
    }

    /// The magnitude from which a level's order is taken: the error, or the value's change from the level before.
    fn change(&self, level: usize) -> f64 {
        (self.values[level] - if self.kind == SeriesKind::Value { self.values[level.saturating_sub(1)] } else { 0.0 })
            .abs()
    }

    /// The files' digits or round-off as the floor, if either is large enough to spoil the order at this level.
    fn noise_at(&self, level: usize, expectation: Expectation) -> Option<Floor> {
        let (value, change) = (self.values[level], self.change(level));
        let scale = if self.kind == SeriesKind::Value { value.abs() } else { 0.0 };
        let miss =
            self.by_level[level].and_then(|estimate| estimate.order).map_or(0.0, |order| expectation.miss(order));
        let is_constant = self.values.iter().all(|&other| other == value);
        if is_constant {
            None
        } else if self.precision.digits < 15
            && 3.0 * self.precision.rounding(value) >= change * miss.abs().clamp(0.1, 1.0)
        {
            Some(Floor::Digits(self.precision.digits))
        } else {
            (change <= 100.0 * ROUND_OFF * scale).then_some(Floor::RoundOff)
        }
    }
}
