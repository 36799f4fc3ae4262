//! The interpolation of a smooth field to other points, and its averages over other cells, by piecewise polynomials.

use crate::numerics::field::{Axis, Field};
use ndarray::{ArrayD, ArrayView1, ArrayViewMut1, Axis as Dimension, Zip};

/// The points of an interpolant in space. It is cubic, since a wider stencil would spread a shock further.
const STENCIL: usize = 4;
/// The points of an interpolant along k, where a Wigner function has no shocks.
const SMOOTH_STENCIL: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sample {
    Points,
    /// Averages over cells, whose centres and widths are an axis's points and weights.
    Averages,
}

/// Samples the field's piecewise polynomial interpolant on `axes`, which must be as many as the field's own.
pub fn sample(field: &Field, axes: &[Axis], kind: Sample) -> ArrayD<f64> {
    let along = |values: ArrayD<f64>, (d, (from, to)): (usize, (&Axis, &Axis))| {
        if kind == Sample::Points && from.points == to.points {
            return values;
        }
        let points = &from.points;
        let size = points.len().min(if from.name == "k" { SMOOTH_STENCIL } else { STENCIL });
        let mut shape = values.shape().to_vec();
        shape[d] = to.points.len();
        let mut sampled = ArrayD::zeros(shape);
        Zip::from(sampled.lanes_mut(Dimension(d))).and(values.lanes(Dimension(d))).for_each(|out, values| {
            Interpolant { points, values, size, above: 0, first: usize::MAX, differences: [0.0; SMOOTH_STENCIL] }
                .fill(out, to, kind);
        });
        sampled
    };
    field.axes.iter().zip(axes).enumerate().fold(field.values.clone(), along)
}

/// A piecewise polynomial along one axis. It must be evaluated at increasing x, since it keeps its position and its
/// current polynomial.
struct Interpolant<'a> {
    points: &'a [f64],
    values: ArrayView1<'a, f64>,
    size: usize,
    /// The first point above the last x.
    above: usize,
    /// The stencil's first point, and Newton's divided differences from there on.
    first: usize,
    differences: [f64; SMOOTH_STENCIL],
}

impl Interpolant<'_> {
    fn fill(&mut self, mut out: ArrayViewMut1<f64>, to: &Axis, kind: Sample) {
        for (i, out) in out.iter_mut().enumerate() {
            let (x, half) = (to.points[i], to.weights[i] / 2.0);
            *out = if kind == Sample::Points { self.at(x) } else { self.average(x - half, x + half) };
        }
    }

    fn seek(&mut self, x: f64) {
        self.above += self.points[self.above..].iter().take_while(|&&point| point <= x).count();
    }

    fn at(&mut self, x: f64) -> f64 {
        self.seek(x);
        let first = self.above.saturating_sub(self.size / 2).min(self.points.len() - self.size);
        let (points, differences) = (&self.points[first..first + self.size], &mut self.differences[..self.size]);
        if std::mem::replace(&mut self.first, first) != first {
            differences.iter_mut().enumerate().for_each(|(j, difference)| *difference = self.values[first + j]);
            for (order, j) in (1..self.size).flat_map(|order| (order..self.size).rev().map(move |j| (order, j))) {
                differences[j] = (differences[j] - differences[j - 1]) / (points[j] - points[j - order]);
            }
        }
        differences.iter().zip(points).rev().fold(0.0, |sum, (difference, point)| sum * (x - point) + difference)
    }

    /// The mean from `low` to `high`, by the three-point Gauss rule on each polynomial piece.
    fn average(&mut self, low: f64, high: f64) -> f64 {
        let (mut from, mut sum) = (low, 0.0);
        while from < high {
            self.seek(from);
            let to = self.points.get(self.above).map_or(high, |point| point.min(high));
            let (middle, offset) = ((from + to) / 2.0, (to - from) / 2.0 * 0.6f64.sqrt());
            sum += (to - from)
                * (5.0 * self.at(middle - offset) + 8.0 * self.at(middle) + 5.0 * self.at(middle + offset))
                / 18.0;
            from = to;
        }
        sum / (high - low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn a_cubic_has_its_own_values_and_averages() {
        let from = Axis::trapezoid("x", vec![0.1, 0.2, 0.45, 0.5, 0.8, 0.9]);
        let field = Field::line(from.clone(), from.points.iter().map(|x| x.powi(3)).collect());
        let edges = [0.0, 0.03, 0.04, 0.7, 1.0];
        let (points, weights) = edges.windows(2).map(|pair| ((pair[0] + pair[1]) / 2.0, pair[1] - pair[0])).unzip();
        let to = [Axis { name: "x".to_owned(), points, weights }];
        let [values, averages] = [Sample::Points, Sample::Averages].map(|kind| sample(&field, &to, kind));
        for (i, pair) in edges.windows(2).enumerate() {
            assert_abs_diff_eq!(values[i], to[0].points[i].powi(3), epsilon = 1e-14);
            assert_abs_diff_eq!(
                averages[i],
                (pair[1].powi(4) - pair[0].powi(4)) / 4.0 / to[0].weights[i],
                epsilon = 1e-14
            );
        }
    }
}
