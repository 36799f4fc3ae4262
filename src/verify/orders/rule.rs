//! The rule that decides whether observed orders confirm an expected one.
//!
//! An order describes the limit h -> 0, so the finest levels decide. docs/verdicts.md states the rule for users.

use super::failure::{Defect, Failure, Floor};
use super::richardson;

pub const DEFAULT_TOLERANCE: f64 = 0.2;
/// The most tolerances by which scatter may carry one order away from the expected one.
const SCATTER: f64 = 1.5;
/// The number of finest orders that are used to tell scatter from a trend.
const RECENT: usize = 5;
/// The orders count as settling if their rate of change falls below this share of its earlier value.
const SLOWING: f64 = 0.8;
/// An error whose order is below this has stalled.
const STANDSTILL: f64 = 0.3;

/// The order that a study should show.
#[derive(Debug, Clone, Copy)]
pub struct Expectation {
    pub order: f64,
    pub tolerance: f64,
    pub bound: Bound,
}

/// The sides on which an observed order must stay within the tolerance of the expected one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bound {
    Near,
    AtLeast,
    AtMost,
}

/// The order observed at a level, from it and the one or two before it.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub level: usize,
    pub order: f64,
    /// The logarithm of the ratio of the spacings.
    pub length: f64,
}

impl Expectation {
    pub fn near(order: f64, tolerance: f64) -> Self {
        Self { order, tolerance, bound: Bound::Near }
    }

    /// Whether the order is finite, and the tolerance is finite and not negative.
    pub fn is_sound(self) -> bool {
        self.order.is_finite() && self.tolerance >= 0.0 && self.tolerance.is_finite()
    }

    /// Expects an order from `low` to `high`, of which one may be infinite.
    pub fn between(low: f64, high: f64) -> Self {
        match (low.is_finite(), high.is_finite()) {
            (true, false) => Self { bound: Bound::AtLeast, ..Self::near(low + DEFAULT_TOLERANCE, DEFAULT_TOLERANCE) },
            (false, true) => Self { bound: Bound::AtMost, ..Self::near(high - DEFAULT_TOLERANCE, DEFAULT_TOLERANCE) },
            _ => {
                // Messages show both numbers.
                let tidy = |value: f64| (value * 5e11).round() / 1e12;
                Self::near(tidy(low + high), tidy(high - low))
            }
        }
    }

    /// The observed `order` less the expected one, or zero on a side that the bound leaves open. NaN stays NaN, and so
    /// fails every tolerance.
    pub fn miss(self, order: f64) -> f64 {
        match self.bound {
            Bound::Near => order - self.order,
            Bound::AtLeast => (order - self.order).clamp(f64::NEG_INFINITY, 0.0),
            Bound::AtMost => (order - self.order).clamp(0.0, f64::INFINITY),
        }
    }

    fn is_within(self, order: f64, tolerances: f64) -> bool {
        self.miss(order).abs() <= tolerances * self.tolerance + 1e-12
    }

    /// The order at the fine end, if it is the expected one. `steps` go from coarse to fine.
    pub fn judge(self, steps: &[Step]) -> Result<f64, Failure> {
        let orders: Vec<f64> = steps.iter().map(|step| step.order).collect();
        let Some(&Step { level, order: finest, .. }) = steps.last() else {
            return Err(Defect::TooFewLevels.at(None, "there is no order"));
        };
        let shown: Vec<String> =
            orders[orders.len().saturating_sub(RECENT)..].iter().map(|order| format!("{order:.2}")).collect();
        let (shown, Self { order: expected, tolerance, .. }) = (shown.join(", "), self);
        let found = if self.is_within(finest, 1.0) { Some(finest) } else { self.through_scatter(steps, &orders) };
        let must_fall = expected > 0.0 && self.bound != Bound::AtMost;
        let own = self.passes_through(steps).unwrap_or(f64::NAN);
        let (fault, finding) = match found {
            _ if self.decays(&orders) => (
                Defect::NotAsymptotic,
                format!(
                    "the orders {shown} decay steadily through {expected}, as when a term of lower order takes over"
                ),
            ),
            Some(_) if must_fall && orders.iter().rev().take(2).any(|&order| order <= 0.0) => (
                Defect::NotAsymptotic,
                format!("the orders are {shown}, so the error does not fall on the last three levels"),
            ),
            Some(_) if !own.is_nan() => (
                Defect::NotAsymptotic,
                format!(
                    "the orders {shown} have not settled: the errors fit a constant and a term of order {own:.2}, as when \
                     two errors cancel or the reference is barely finer"
                ),
            ),
            Some(found) if self.is_borne_out(&orders) => return Ok(found),
            Some(_) => (Defect::NotAsymptotic, format!("of the orders {shown}, only the last is near {expected}")),
            None => match (self.diagnose(&orders), self.bound) {
                (Defect::WrongOrder, Bound::Near) => {
                    (Defect::WrongOrder, format!("the order is {finest:.3}, not {expected} within {tolerance}"))
                }
                (Defect::WrongOrder, _) => (
                    Defect::WrongOrder,
                    format!("the order is {finest:.3}, and misses {expected} by more than {tolerance}"),
                ),
                (fault, _) => {
                    (fault, format!("the orders are {shown}, and do not settle at {expected} within {tolerance}"))
                }
            },
        };
        // A stall is named where it starts.
        let stalled = steps.iter().rev().take_while(|step| self.miss(step.order) < -tolerance).last();
        Err(fault.at(stalled.filter(|_| matches!(fault, Defect::Stalled(_))).map_or(level, |step| step.level), finding))
    }

    /// The mean order of the finest steps, if the last one misses only because they scatter about the expected order.
    fn through_scatter(self, steps: &[Step], orders: &[f64]) -> Option<f64> {
        let near = steps.iter().rev().take(RECENT).take_while(|step| self.is_within(step.order, SCATTER));
        let (sum, length) =
            near.fold((0.0, 0.0), |(sum, length), step| (sum + step.order * step.length, length + step.length));
        let miss = self.miss(*orders.last()?);
        // Scatter turns round. A stall starts as orders that only fall, and so does a rise to another order.
        let steady = run(orders, |change| change * miss.signum() > -0.1 * self.tolerance);
        (self.is_within(sum / length, 1.0) && steady < if miss < 0.0 { 3 } else { 4 }).then_some(sum / length)
    }

    /// Whether the orders fall from well above the expected one to below it, and show no sign of stopping there.
    fn decays(self, orders: &[f64]) -> bool {
        let falling = &orders[orders.len() - run(orders, |change| change < 0.0)..];
        let [.., before, previous, finest] = *falling else { return false };
        let next = finest - (previous - finest) * ((previous - finest) / (before - previous)).min(1.0);
        falling[0] > self.order + SCATTER * self.tolerance
            && previous < falling[0] - self.tolerance / 2.0
            && self.miss(finest) < -self.tolerance / 4.0
            && self.miss(next) < -self.tolerance
            && finest > STANDSTILL
    }

    /// The order q of the law C h^q + c that the last errors follow, if their orders only pass through the expected one
    /// or run away from it. With c < 0 the orders rise from q ever faster, and with c > 0 they fall from q to 0.
    fn passes_through(self, steps: &[Step]) -> Option<f64> {
        let [.., previous, finest] = *steps else { return None };
        let pace = |from: Step, to: Step| 2.0 * (to.order - from.order) / (from.length + to.length);
        let (change, direction) = (finest.order - previous.order, (finest.order - previous.order).signum());
        let before = steps.len().checked_sub(3).map(|before| steps[before]);
        // Orders that turn round scatter, and those that slow down settle.
        let speeds_up = |before: Step| {
            (0.0..pace(previous, finest).abs() / SLOWING).contains(&(pace(before, previous) * direction))
        };
        let own = order_of_changes(previous, finest).filter(|_| before.is_none_or(speeds_up))?;
        let (tolerance, is_near) =
            (self.tolerance.max(DEFAULT_TOLERANCE), |order: f64, by: f64| (order - self.order).abs() <= by);
        let [crossing, other] =
            if before.is_some() { [1.0, 2.0] } else { [SCATTER, 3.0] }.map(|times| times * tolerance);
        let is_leaving = !self.is_within(finest.order + change, 1.0) || self.miss(own) != 0.0;
        let is_crossing = !is_near(previous.order, crossing) || !is_near(finest.order, SCATTER * tolerance);
        // Spectral convergence speeds up too, but so does its q.
        let is_law = before
            .and_then(|before| order_of_changes(before, previous))
            .is_some_and(|earlier| (earlier - own).abs() <= tolerance / 2.0);
        let runs_away = is_law && finest.order - own > 3.0 * tolerance;
        (is_leaving && is_crossing && (self.order - own) * direction > other || runs_away).then_some(own)
    }

    /// Whether the order before the finest is near the expected one or approaches it. One order alone may be right by
    /// chance.
    fn is_borne_out(self, orders: &[f64]) -> bool {
        let misses: Vec<f64> = orders.iter().rev().take(3).map(|&order| self.miss(order).abs()).collect();
        misses.get(1).is_none_or(|&previous| {
            let is_on_its_way = misses.get(2).is_none_or(|&before| previous <= before);
            previous <= (3.0 * self.tolerance).max(0.5)
                || is_on_its_way && previous <= (self.order / 2.0).max(1.0) + 1e-9
        })
    }

    /// The kind of failure of a study whose finest order misses the expected one.
    fn diagnose(self, orders: &[f64]) -> Defect {
        let (finest, earlier) = (orders[orders.len() - 1], &orders[..orders.len() - 1]);
        let (miss, change) = (self.miss(finest), earlier.last().map_or(0.0, |previous| finest - previous));
        let had_reached = earlier.iter().any(|&order| self.miss(order) >= -SCATTER * self.tolerance);
        let is_settled = change.abs() <= self.tolerance / 2.0 + 0.01;
        if miss < 0.0 && (finest.abs() < STANDSTILL || had_reached && (finest < 0.0 || change < 0.0 && !is_settled)) {
            Defect::Stalled(Floor::Unknown)
        } else if is_settled {
            Defect::WrongOrder
        } else {
            Defect::NotAsymptotic
        }
    }
}

/// The order q of the law C h^q + c through the three errors of two successive steps. It comes from the differences of
/// the errors, in which c cancels.
fn order_of_changes(first: Step, second: Step) -> Option<f64> {
    let coarser =
        |(h, error): (f64, f64), step: Step| (h * step.length.exp(), error * (step.length * step.order).exp());
    let middle = coarser((1.0, 1.0), second);
    richardson::estimate([coarser(middle, first), middle, (1.0, 1.0)]).order
}

/// The length of the longest final stretch of `orders` in which `holds` is true of every change.
fn run(orders: &[f64], holds: impl Fn(f64) -> bool) -> usize {
    1 + orders.windows(2).rev().take_while(|pair| holds(pair[1] - pair[0])).count()
}
