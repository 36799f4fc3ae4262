//! The values that a claim allows: the paper's own, or our threshold for its words.

use crate::case::Positive;
use serde::Deserialize;

/// A closed interval, written `[low, high]`, of which one end may be infinite.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

/// A paper's qualitative statement. Each phrase has one fixed range, so that no claim can choose the one that suits it.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phrase {
    /// "The same": a relative difference within the width of a plotted line.
    Alike,
    /// A difference that shows in a plot, being wider than a line.
    Visible,
    /// A ratio of at least 2.
    Clearly,
    /// A ratio of at least 10.
    Far,
    /// An order p that is read from a figure: within p / 5 of it, and within 0.5.
    Order(Positive),
    /// A power of ten: within a factor of 10.
    About(Positive),
    /// An explicit range, for words that no other claim has.
    Range(Range),
}

/// The width of a plotted line, as a share of the plot's height.
const LINE_WIDTH: f64 = 0.02;

impl TryFrom<[f64; 2]> for Range {
    type Error = String;

    fn try_from([low, high]: [f64; 2]) -> Result<Self, String> {
        if low <= high && (low.is_finite() || high.is_finite()) {
            Ok(Self { low, high })
        } else {
            Err(format!("[{low}, {high}] must have low <= high and a finite end, or it could not fail"))
        }
    }
}

impl Range {
    /// Whether every value lies in the range.
    pub fn holds(self, values: &[f64]) -> bool {
        values.iter().all(|value| (self.low..=self.high).contains(value))
    }
}

impl Phrase {
    pub fn range(self) -> Range {
        let [low, high] = match self {
            Self::Alike => [-LINE_WIDTH, LINE_WIDTH],
            Self::Visible => [LINE_WIDTH, f64::INFINITY],
            Self::Clearly => [2.0, f64::INFINITY],
            Self::Far => [10.0, f64::INFINITY],
            Self::Order(order) => [-1.0, 1.0].map(|side| order.0 + side * (order.0 / 5.0).min(0.5)),
            Self::About(size) => [size.0 / 10.0, size.0 * 10.0],
            Self::Range(range) => return range,
        };
        // So that 1e-5 / 10 is shown as 1e-6.
        let [low, high] = [low, high].map(|end| format!("{end:.12e}").parse().unwrap_or(end));
        Range { low, high }
    }

    /// The reason for the phrase's range, as the report prints it.
    pub fn why(self) -> &'static str {
        match self {
            Self::Alike => "alike: within 2%, about the width of a plotted line",
            Self::Visible => "visible: beyond 2%, about the width of a plotted line",
            Self::Clearly => "clearly: a factor of 2, which shows on a logarithmic plot",
            Self::Far => "far: a factor of 10",
            Self::Order(_) => "an order read from a figure: within a fifth, and within 0.5",
            Self::About(_) => "about a power of ten: within a factor of 10",
            Self::Range(_) => "",
        }
    }
}
