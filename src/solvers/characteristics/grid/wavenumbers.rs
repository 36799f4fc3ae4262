//! The k grid of one coordinate.

use super::mesh::MAX_LINE_POINTS;
use crate::case::method::characteristics::{Characteristics, Momentum};
use crate::case::{Interval, Problem};
use crate::error::{Error, Result};
use crate::numerics::chebyshev::Elements;
use crate::solvers::Axis;
use crate::solvers::characteristics::faults::Choices;
use std::f64::consts::TAU;

/// Setting up the oscillatory integrals costs the square of the number of modes.
const MAX_MODES: f64 = 4096.0;
const MAX_ELEMENT_POINTS: usize = 1024;

/// The wavenumbers of one coordinate, and the points y = m dy of their Fourier transform, for |m| < `modes`.
#[derive(Debug, Clone, Copy)]
pub struct KGrid {
    pub span: Interval,
    pub points: usize,
    pub modes: usize,
    /// The Chebyshev elements, or `None` for a uniform, periodic grid.
    pub elements: Option<Elements>,
    dy: f64,
}

impl KGrid {
    pub fn new(problem: &Problem, method: &Characteristics) -> Result<Self> {
        let refuse = |key: &str, cause: String| Err(Error::key(format!("method.momentum.{key}"), cause));
        let span = problem.k_span()?;
        let grid = match method.momentum {
            Momentum::TruncatedKernel { .. } => {
                return refuse("kind", "\"truncated-kernel\" is for nuclei in three dimensions".into());
            }
            Momentum::Fourier { points } => Self::uniform(span, points.0),
            Momentum::Chebyshev { points, .. } if points.0 > MAX_ELEMENT_POINTS => {
                return refuse("points", format!("must be at most {MAX_ELEMENT_POINTS}; use more elements"));
            }
            Momentum::Chebyshev { elements, points, y_max } => {
                let dy = TAU / span.length() * Choices::with(method.fault).y_spacing;
                let last = (y_max.0 / dy + 1e-9).floor();
                if !(1.0..=MAX_MODES).contains(&last) {
                    return refuse("y_max", format!("must be 1 to {MAX_MODES} times dy = 2 pi / (length of k) = {dy}"));
                }
                let elements = Elements { count: elements.0, points: points.0, length: span.length() };
                let points = elements.count.saturating_mul(elements.points);
                Self { span, points, modes: last as usize + 1, elements: Some(elements), dy }
            }
        };
        if grid.points < 3 || grid.points as f64 > MAX_LINE_POINTS {
            return refuse("points", format!("gives {} wavenumbers; this solver takes 3 to 1e9", grid.points));
        }
        Ok(grid)
    }

    pub fn uniform(span: Interval, points: usize) -> Self {
        Self { span, points, modes: points.div_ceil(2), elements: None, dy: TAU / span.length() }
    }

    /// The spacing in y. Only dy = 2 pi / (length of k) conserves mass: (32) of Xiong, Chen and Shao (2016).
    pub fn dy(self) -> f64 {
        self.dy
    }

    pub fn axis(self) -> Axis {
        let (Interval { low, high }, dk) = (self.span, self.span.length() / self.points as f64);
        let (points, weights) = match self.elements {
            Some(elements) => (elements.nodes().iter().map(|k| k + (low + high) / 2.0).collect(), elements.weights()),
            None => ((0..self.points).map(|j| low + j as f64 * dk).collect(), vec![dk; self.points]),
        };
        Axis { name: "k".to_owned(), points, weights }
    }
}
