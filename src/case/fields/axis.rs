//! One coordinate of a user's mesh: its points, its cells, and how much of the domain they cover.

use crate::case::Interval;
use crate::numerics::field::Axis;

/// Coordinates that differ by less than this fraction of the domain are taken as equal.
const SAME: f64 = 1e-9;
/// A printed coordinate may lie outside the domain by this fraction of its length.
const SLACK: f64 = 1e-5;

/// The distinct values of a coordinate, in increasing order.
pub fn distinct(values: &[f64], span: Interval) -> Vec<f64> {
    let mut points = values.to_vec();
    points.sort_unstable_by(f64::total_cmp);
    points.dedup_by(|a, b| *a - *b <= SAME * span.length());
    points
}

/// The index of a value among the [`distinct`] points.
pub fn index(points: &[f64], value: f64) -> usize {
    points.partition_point(|&point| point <= value).saturating_sub(1)
}

pub fn is_within(x: f64, span: Interval) -> bool {
    let slack = SLACK * span.length();
    (span.low - slack..=span.high + slack).contains(&x)
}

/// An axis through increasing points. Each point's weight is the length of the part of the domain that is nearest to
/// it.
pub fn of_points(name: &str, points: Vec<f64>, span: Interval) -> Result<Axis, String> {
    if let Some(stray) = points.iter().find(|&&x| !is_within(x, span)) {
        return Err(format!("{name} = {stray} lies outside the case's domain [{}, {}]", span.low, span.high));
    }
    let ([first, second, ..], [.., before, last]) = (&points[..], &points[..]) else {
        return Err(format!("needs at least two values of {name}"));
    };
    // A mesh that covers part of the domain ends half a cell beyond its last point.
    let ends = [(1.5 * first - 0.5 * second).max(span.low), (1.5 * last - 0.5 * before).min(span.high)];
    let between = points.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
    let edges: Vec<f64> = [ends[0]].into_iter().chain(between).chain([ends[1]]).collect();
    Ok(Axis { name: name.to_owned(), weights: edges.windows(2).map(|pair| pair[1] - pair[0]).collect(), points })
}

/// The largest distance of the points from evenly spaced ones.
pub fn unevenness(points: &[f64]) -> f64 {
    let step = mean_step(points);
    (0..points.len()).map(|i| (points[i] - points[0] - step * i as f64).abs()).fold(0.0, f64::max)
}

/// Whether the points are evenly spaced, as far as a few digits can show.
pub fn is_even(axis: &Axis) -> bool {
    unevenness(&axis.points) <= 0.02 * mean_step(&axis.points)
}

/// The mesh spacing h against which orders are taken. `whole` is the domain, if the points cover all of it. N uneven
/// points then count as N cells, as N - 1 if they include both ends, and as N + 1 if they are the interior nodes, so
/// that neither a stretched mesh nor the nodes of elements bias an order.
pub fn spacing(axis: &Axis, whole: Option<Interval>, are_cells: bool) -> f64 {
    let (x, last) = (&axis.points, axis.points.len() - 1);
    let margins = |span: Interval| [(x[0] - span.low) / (x[1] - x[0]), (span.high - x[last]) / (x[last] - x[last - 1])];
    match whole {
        _ if are_cells => axis.weights.iter().sum::<f64>() / x.len() as f64,
        Some(span) if !is_even(axis) => match margins(span) {
            [low, high] if low.max(high) < 0.01 => span.length() / last as f64,
            [low, high] if low.min(high) > 0.8 => span.length() / (x.len() + 1) as f64,
            _ => span.length() / x.len() as f64,
        },
        _ => mean_step(x),
    }
}

fn mean_step(points: &[f64]) -> f64 {
    (points[points.len() - 1] - points[0]) / (points.len() - 1) as f64
}

/// The widths of the cells with these centres, which are rounded by up to `rounding`. On an uneven mesh each edge is
/// the one before mirrored in the centre between them. `None` if the last edge then misses the end of `span`.
pub fn widths(centres: &[f64], span: Interval, rounding: f64) -> Option<Vec<f64>> {
    let step = mean_step(centres);
    if unevenness(centres) <= (2.0 * rounding).clamp(1e-6 * step, 0.02 * step) {
        return Some(vec![step; centres.len()]);
    }
    let mut edge = span.low;
    let next = |centre: &f64| {
        let width = 2.0 * (centre - edge);
        edge += width;
        width
    };
    let widths: Vec<f64> = centres.iter().map(next).collect();
    let narrowest = widths.iter().copied().fold(f64::INFINITY, f64::min);
    let allowed = (2.0 * centres.len() as f64 * rounding + SAME * span.length()).min(0.01 * narrowest);
    (narrowest > 0.0 && (edge - span.high).abs() <= allowed).then_some(widths)
}

/// An interval of `span` that the axis does not cover, if any. `are_cells` says that its weights are the widths of
/// cells.
pub fn gap(axis: &Axis, span: Interval, are_cells: bool) -> Option<[f64; 2]> {
    let (x, last) = (&axis.points, axis.points.len() - 1);
    let step = |i: usize| x[i + 1] - x[i];
    // A mesh of nodes may omit the node on the boundary, but a mesh of cells may not omit a whole cell.
    let reach =
        if are_cells { [0, last].map(|i| 1.25 * axis.weights[i]) } else { [0, last - 1].map(|i| 1.25 * step(i)) };
    if x[0] - span.low > reach[0] {
        return Some([span.low, x[0]]);
    } else if span.high - x[last] > reach[1] {
        return Some([x[last], span.high]);
    }
    const NEAR: usize = 5;
    let is_hole = |&i: &usize| match are_cells {
        true => step(i) > 0.55 * (axis.weights[i] + axis.weights[i + 1]),
        // A spacing far above its neighbours' is a hole, since no mesh is stretched so abruptly. A few points cannot
        // show that.
        false => {
            last > 2 * NEAR
                && (i.saturating_sub(NEAR)..last.min(i + NEAR + 1)).all(|j| j == i || step(i) > 2.5 * step(j))
        }
    };
    (0..last).find(is_hole).map(|i| [x[i], x[i + 1]])
}
