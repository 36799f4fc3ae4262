//! The uniform mesh that `cells` or `dx` sets.

use super::{Count, Interval, Positive, Problem};
use crate::error::{Error, Result};

/// One space dimension, cut into equal cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    pub span: Interval,
    pub cells: usize,
}

impl Line {
    /// One line per entry of `problem.x`.
    pub fn all(problem: &Problem, cells: Option<&[Count]>, dx: Option<Positive>) -> Result<Vec<Self>> {
        let spans = problem.x.iter();
        match (cells, dx) {
            (Some(cells), None) if cells.len() == spans.len() => {
                Ok(spans.zip(cells).map(|(&span, cells)| Self { span, cells: cells.0 }).collect())
            }
            (Some(cells), None) => Err(Error::key(
                "method.cells",
                format!("has {} entries, but `problem.x` has {} dimension(s)", cells.len(), spans.len()),
            )),
            (None, Some(dx)) => spans.map(|&span| Self::with_spacing(span, dx.0)).collect(),
            (Some(_), Some(_)) => Err(Error::key("method.dx", "give `cells` or `dx`, not both")),
            (None, None) => Err(Error::key("method", "needs `cells` or `dx` to set the mesh")),
        }
    }

    fn with_spacing(span: Interval, dx: f64) -> Result<Self> {
        let exact = span.length() / dx;
        let cells = exact.round().max(1.0);
        if (exact - cells).abs() > 1e-6 * cells {
            let (length, nearest) = (span.length(), span.length() / cells);
            let cause = format!("{dx} does not divide the length {length}; {cells} cells give dx = {nearest}");
            return Err(Error::key("method.dx", cause));
        }
        Ok(Self { span, cells: cells as usize })
    }

    pub fn dx(self) -> f64 {
        self.span.length() / self.cells as f64
    }

    /// This line with as many more cells at each end as it needs to hold `span`.
    pub fn covering(self, span: Interval) -> Self {
        let whole = |length: f64| (length / self.dx() - 1e-9).ceil().clamp(0.0, 1e15);
        let (before, after) = (whole(self.span.low - span.low), whole(span.high - self.span.high));
        let span = Interval { low: self.span.low - before * self.dx(), high: self.span.high + after * self.dx() };
        Self { span, cells: self.cells.saturating_add((before + after) as usize) }
    }

    /// The left edge of cell `i`; `cells` gives the right end.
    pub fn node(self, i: usize) -> f64 {
        self.span.low + self.span.length() * i as f64 / self.cells as f64
    }

    pub fn centre(self, i: usize) -> f64 {
        self.span.low + self.span.length() * (i as f64 + 0.5) / self.cells as f64
    }
}
