//! A statement of a paper as a number with a range, and the verdict on it.

use super::query::{Answer, Query, Unmeasured};
use super::rule::Expectation;
use super::table::Table;
use crate::error::{Error, Result};
use crate::problem::Expression;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// Where the paper says it, or "ours".
    pub place: String,
    pub says: String,
    value: Option<Query>,
    #[serde(default, rename = "let")]
    bindings: IndexMap<String, Query>,
    formula: Option<Expression>,
    pub expect: Option<Range>,
    /// Why the range is what it is.
    #[serde(default)]
    pub why: String,
    pub differs: Option<Differs>,
    pub not_run: Option<String>,
}

/// A known disagreement. It pins our own value, so that the claim can still fail.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Differs {
    pub cause: String,
    pub pin: Range,
}

/// `[low, high]`, of which one end may be infinite.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Reproduced,
    Differs,
    NotRun,
    /// Neither what the paper says nor the known difference.
    Failed,
}

#[derive(Debug, Clone, Serialize)]
pub struct Judgement {
    pub verdict: Verdict,
    /// Every one of these must lie in the range.
    pub measured: Vec<f64>,
    /// Magnitudes up to this are round-off.
    #[serde(skip)]
    pub floor: f64,
    /// Why it failed or was not run.
    pub reason: Option<String>,
}

impl TryFrom<[f64; 2]> for Range {
    type Error = String;

    fn try_from([low, high]: [f64; 2]) -> std::result::Result<Self, String> {
        if low <= high && (low.is_finite() || high.is_finite()) {
            Ok(Self { low, high })
        } else {
            Err(format!("[{low}, {high}] must have low <= high and a finite end, or it could not fail"))
        }
    }
}

impl Range {
    fn holds(self, values: &[f64]) -> bool {
        values.iter().all(|value| (self.low..=self.high).contains(value))
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Differs => "differs",
            Self::NotRun => "not run",
            Self::Failed => "FAILED",
        }
    }
}

impl Claim {
    /// Judges the tables of one tier. `elsewhere` names the studies that only the other tier has.
    pub fn judge(&self, key: &str, tables: &[Table], elsewhere: &[String]) -> Result<Judgement> {
        let unmeasured = |verdict, reason: &str| Judgement {
            verdict,
            measured: Vec::new(),
            floor: 0.0,
            reason: Some(reason.to_owned()),
        };
        if let Some(reason) = &self.not_run {
            return Ok(unmeasured(Verdict::NotRun, reason));
        }
        let queries: Vec<&Query> = self.value.iter().chain(self.bindings.values()).collect();
        if queries.iter().any(|query| elsewhere.contains(&query.study)) {
            return Ok(unmeasured(Verdict::NotRun, "belongs to the other tier"));
        }
        let expect = self.expect.ok_or_else(|| Error::key(key, "missing key `expect`"))?;
        let Answer { values: measured, floor, doubt } = match self.measure(key, &queries, tables)? {
            Ok(found) => found,
            Err(Unmeasured::Invalid(cause)) => return Err(Error::key(key, cause)),
            Err(Unmeasured::Failed(cause)) => return Ok(unmeasured(Verdict::Failed, &cause)),
        };
        let (verdict, reason) = match (&self.differs, expect.holds(&measured) && doubt.is_none()) {
            _ if !measured.iter().all(|value| value.is_finite()) => {
                (Verdict::Failed, Some("a value is NaN or infinite"))
            }
            (None, true) => (Verdict::Reproduced, None),
            (None, false) => {
                let outside = (!expect.holds(&measured)).then(|| "outside the expected range".to_owned());
                let reasons: Vec<String> = outside.into_iter().chain(doubt).collect();
                return Ok(Judgement { verdict: Verdict::Failed, measured, floor, reason: Some(reasons.join(": ")) });
            }
            (Some(_), true) => (Verdict::Failed, Some("marked as differing, but it holds")),
            (Some(differs), false) if differs.pin.holds(&measured) => (Verdict::Differs, None),
            (Some(_), false) => (Verdict::Failed, Some("outside the pinned range")),
        };
        Ok(Judgement { verdict, measured, floor, reason: reason.map(str::to_owned) })
    }

    fn measure(
        &self,
        key: &str,
        queries: &[&Query],
        tables: &[Table],
    ) -> Result<std::result::Result<Answer, Unmeasured>> {
        let formula = match (&self.value, &self.formula) {
            (Some(_), None) if self.bindings.is_empty() => None,
            (None, Some(formula)) if !formula.variables().is_empty() => {
                Some(formula.bind(&format!("{key}.formula"), &self.bindings.keys().collect::<Vec<_>>())?)
            }
            _ => return Err(Error::key(key, "needs either `value`, or `let` and a `formula` that uses it")),
        };
        let expect = self.expect.filter(|_| formula.is_none()).map(|range| Expectation::between(range.low, range.high));
        let answers: std::result::Result<Vec<_>, _> =
            queries.iter().map(|query| query.answer(tables, expect)).collect();
        Ok(answers.and_then(|mut answers| {
            let Some(formula) = formula else { return Ok(answers.swap_remove(0)) };
            let count = answers.iter().map(|Answer { values, .. }| values.len()).max().unwrap_or(0);
            if answers.iter().any(|Answer { values, .. }| values.len() != 1 && values.len() != count) {
                return Err(Unmeasured::Invalid("the entries of `let` select different numbers of values".to_owned()));
            }
            let at = |i: usize| {
                formula.at(&answers.iter().map(|Answer { values, .. }| values[i % values.len()]).collect::<Vec<_>>())
            };
            let floor = answers.iter().map(|answer| answer.floor).fold(f64::INFINITY, f64::min);
            Ok(Answer { values: (0..count).map(at).collect(), floor, doubt: None })
        }))
    }
}
