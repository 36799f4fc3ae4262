//! The lines that are drawn over a map: contours and streamlines.

use super::frame::Point;
use crate::project::spec::picture::Map;

/// Streamlines keep apart by never sharing a cell of a grid with this many cells along each axis.
const CELLS: usize = 22;
/// The steps of a streamline within one such cell.
const STEPS: f64 = 5.0;

/// The pieces of the contour at `value`, by marching squares.
pub fn contour(map: &Map, value: f64) -> Vec<[Point; 2]> {
    let [columns, rows] = map.counts();
    let mut pieces = Vec::new();
    for (i, j) in (1..columns).flat_map(|i| (1..rows).map(move |j| (i, j))) {
        let corners =
            [[i - 1, j - 1], [i, j - 1], [i, j], [i - 1, j]].map(|pixel| (map.centre(pixel), map.pixel(pixel)));
        let crossing = |side: usize| {
            let ((a, from), (b, to)) = (corners[side], corners[(side + 1) % 4]);
            ((from < value) != (to < value))
                .then(|| [0, 1].map(|d| a[d] + (b[d] - a[d]) * (value - from) / (to - from)))
        };
        pieces.extend((0..4).filter_map(crossing).collect::<Vec<Point>>().as_chunks::<2>().0);
    }
    pieces
}

/// Evenly spread streamlines of the velocity with these two components, each in the direction of the flow.
pub fn streamlines(velocity: [&Map; 2]) -> Vec<Vec<Point>> {
    let ranges = velocity[0].ranges;
    let point = |share: Point| [0, 1].map(|d| ranges[d][0] + share[d] * (ranges[d][1] - ranges[d][0]));
    let cell = |share: Point| share.map(|share| (share * CELLS as f64) as usize);
    // All that follows is in shares of the two ranges.
    let advance = |from: Point, slope_at: Point, length: f64| {
        let [u, v] = [0, 1].map(|d| velocity[d].at(point(slope_at)) / (ranges[d][1] - ranges[d][0]));
        let step = length / (u * u + v * v).sqrt() / (STEPS * CELLS as f64);
        Some([from[0] + step * u, from[1] + step * v]).filter(|to| to.iter().all(|share| (0.0..1.0).contains(share)))
    };
    let mut seeds: Vec<Point> =
        (0..CELLS * CELLS).map(|n| [n % CELLS, n / CELLS].map(|index| (index as f64 + 0.5) / CELLS as f64)).collect();
    seeds.sort_by(|a, b| (a[0] - 0.5).abs().total_cmp(&(b[0] - 0.5).abs()));
    let (mut taken, mut lines) = (std::collections::HashSet::new(), Vec::new());
    for seed in seeds {
        let mut line = vec![seed];
        for sign in [-1.0, 1.0] {
            line.reverse();
            let (mut here, mut is_closed) = (seed, false);
            while !taken.contains(&cell(here)) && !is_closed && line.len() < 40 * CELLS {
                let Some(next) = advance(here, here, sign / 2.0).and_then(|half| advance(here, half, sign)) else {
                    break;
                };
                let is_near = |other: &Point| (0..2).all(|d| (next[d] - other[d]).abs() < 0.7 / (STEPS * CELLS as f64));
                is_closed = line.iter().rev().skip(1).any(is_near);
                line.push(next);
                here = next;
            }
        }
        if line.len() as f64 > 4.0 * STEPS {
            taken.extend(line.iter().copied().map(cell));
            lines.push(line.into_iter().map(point).collect());
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The map of `a x + b y` on the square from -1 to 1.
    fn plane(a: i16, b: i16) -> Map {
        let row = |j: i16| (0..50).map(|i| 5 * (a * (2 * i - 49) + b * (2 * j - 49))).collect();
        Map { ranges: [[-1.0, 1.0]; 2], limits: [-1.0, 1.0], rows: (0..50).rev().map(row).collect() }
    }

    #[test]
    fn a_contour_lies_where_the_map_has_its_value() {
        let pieces = contour(&plane(1, 2), 0.31);
        assert!(pieces.len() > 49 && pieces.iter().flatten().all(|[x, y]| (x + 2.0 * y - 0.31).abs() < 1e-9));
    }

    #[test]
    fn the_streamlines_of_a_rotation_are_circles_in_its_direction() {
        let lines = streamlines([&plane(0, -1), &plane(1, 0)]);
        assert!(lines.len() > 4);
        for line in lines {
            let radius = |[x, y]: Point| x.hypot(y);
            assert!(line.iter().all(|&point| (radius(point) - radius(line[0])).abs() < 0.01));
            assert!(line.windows(2).all(|pair| pair[0][0] * pair[1][1] > pair[0][1] * pair[1][0]));
        }
    }
}
