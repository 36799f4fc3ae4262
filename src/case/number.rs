//! Numbers that are checked as they are read.

use crate::formula::expression::Expression;
use serde::{Deserialize, Serialize};

/// A finite number, written as an integer, a float or a constant expression.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "Expression")]
pub struct Real(pub f64);

/// A finite number above zero.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Real")]
pub struct Positive(pub f64);

/// A finite number, zero or above.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Real")]
pub struct NonNegative(pub f64);

/// A whole number, 1 or above.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Count(pub usize);

/// `[low, high]` with low below high.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value", into = "toml::Value")]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A time from zero on, or `"steady"`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "Expression")]
pub enum EndTime {
    At(f64),
    Steady,
}

impl Interval {
    pub fn length(self) -> f64 {
        self.high - self.low
    }

    /// The shortest interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn contains(self, x: f64) -> bool {
        (self.low..=self.high).contains(&x)
    }

    /// The interval of the same length whose middle is `x`.
    pub fn centred_on(self, x: f64) -> Self {
        Self { low: x - self.length() / 2.0, high: x + self.length() / 2.0 }
    }

    /// The interval with the same middle that is `ratio` times as long.
    pub fn scaled(self, ratio: f64) -> Self {
        let more = (ratio - 1.0) / 2.0 * self.length();
        Self { low: self.low - more, high: self.high + more }
    }
}

impl From<Interval> for toml::Value {
    fn from(Interval { low, high }: Interval) -> Self {
        vec![low, high].into()
    }
}

impl From<Positive> for toml::Value {
    fn from(Positive(value): Positive) -> Self {
        value.into()
    }
}

impl From<Count> for toml::Value {
    fn from(Count(count): Count) -> Self {
        i64::try_from(count).unwrap_or(i64::MAX).into()
    }
}

impl TryFrom<Expression> for Real {
    type Error = String;

    fn try_from(expression: Expression) -> Result<Self, String> {
        match expression.constant() {
            Some(value) if value.is_finite() => Ok(Self(value)),
            Some(value) => Err(format!("\"{}\" is {value}, not a finite number", expression.text())),
            None => Err(format!("must be a constant, but uses `{}`", expression.variables()[0])),
        }
    }
}

impl TryFrom<Expression> for EndTime {
    type Error = String;

    fn try_from(expression: Expression) -> Result<Self, String> {
        match expression.variables() {
            _ if expression.text() == "steady" => Ok(Self::Steady),
            [name, ..] => Err(format!("must be a constant or \"steady\", but uses `{name}`")),
            [] => Real::try_from(expression).and_then(NonNegative::try_from).map(|time| Self::At(time.0)),
        }
    }
}

impl TryFrom<Real> for Positive {
    type Error = String;

    fn try_from(Real(value): Real) -> Result<Self, String> {
        if value > 0.0 { Ok(Self(value)) } else { Err(format!("must be positive, not {value}")) }
    }
}

impl TryFrom<Real> for NonNegative {
    type Error = String;

    fn try_from(Real(value): Real) -> Result<Self, String> {
        if value >= 0.0 { Ok(Self(value)) } else { Err(format!("must not be negative, but is {value}")) }
    }
}

impl TryFrom<toml::Value> for Count {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let count = value.as_integer().and_then(|count| usize::try_from(count).ok()).filter(|&count| count > 0);
        count.map(Self).ok_or_else(|| format!("must be a whole number of at least 1, not {value}"))
    }
}

impl TryFrom<toml::Value> for Interval {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let Some([low, high]) = value.as_array().map(Vec::as_slice) else {
            return Err(format!("expected [low, high], found {value}"));
        };
        let real = |end: &toml::Value| Expression::try_from(end.clone()).and_then(Real::try_from);
        let (Real(low), Real(high)) = (real(low)?, real(high)?);
        if low < high && (high - low).is_finite() {
            Ok(Self { low, high })
        } else {
            Err(format!("[{low}, {high}] must have low below high, and a finite length"))
        }
    }
}
