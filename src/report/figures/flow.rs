//! The lines that are drawn over a map: contours and streamlines.

use super::frame::Point;
use crate::project::spec::picture::Map;

/// Streamlines keep apart by never sharing a square of this many pixels.
const CELL: f64 = 10.5;
/// The steps of a streamline within one such square.
const STEPS: f64 = 5.0;
/// The most steps of one streamline.
const LONGEST: usize = 900;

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

/// Evenly spread streamlines of the velocity with these two components, for a panel of `size` pixels. Each runs in the
/// direction of the flow, and ends where the speed is lost in the rounding of the maps.
pub fn streamlines(velocity: [&Map; 2], size: [f64; 2]) -> Vec<Vec<Point>> {
    // All places below are counted in squares.
    let (ranges, counts) = (velocity[0].ranges, size.map(|pixels| (pixels / CELL).round()));
    let unit = [0, 1].map(|d| (ranges[d][1] - ranges[d][0]) / counts[d]);
    let point = |place: Point| [0, 1].map(|d| ranges[d][0] + place[d] * unit[d]);
    let cell = |place: Point| place.map(|place| place as usize);
    let slowest = velocity.iter().map(|map| map.value(1) - map.value(0)).fold(0.0, f64::max);
    let advance = |from: Point, slope_at: Point, steps: f64| {
        let flow = velocity.map(|map| map.at(point(slope_at)));
        let [u, v] = [0, 1].map(|d| flow[d] / unit[d]);
        let step = steps / STEPS / libm::hypot(u, v);
        let is_inside = |to: &Point| (0..2).all(|d| (0.0..counts[d]).contains(&to[d]));
        (libm::hypot(flow[0], flow[1]) > slowest).then_some([from[0] + step * u, from[1] + step * v]).filter(is_inside)
    };
    let [across, up] = counts.map(|count| (0..count as u32).map(|index| f64::from(index) + 0.5));
    let mut seeds: Vec<Point> = across.flat_map(|x| up.clone().map(move |y| [x, y])).collect();
    seeds.sort_by_key(|seed| (seed[0] - counts[0] / 2.0).abs() as u32);
    let (mut taken, mut lines) = (std::collections::HashSet::new(), Vec::new());
    for seed in seeds {
        let mut line = vec![seed];
        for sign in [-1.0, 1.0] {
            line.reverse();
            let (mut here, mut is_closed) = (seed, false);
            while !taken.contains(&cell(here))
                && !is_closed
                && line.len() < LONGEST
                && let Some(next) = advance(here, here, sign / 2.0).and_then(|half| advance(here, half, sign))
            {
                let is_near = |other: &Point| (0..2).all(|d| (next[d] - other[d]).abs() < 0.7 / STEPS);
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
        let lines = streamlines([&plane(0, -1), &plane(1, 0)], [232.0, 150.0]);
        assert!(lines.len() > 4);
        for line in lines {
            let radius = |[x, y]: Point| x.hypot(y);
            assert!(line.iter().all(|&point| (radius(point) - radius(line[0])).abs() < 0.01));
            assert!(line.windows(2).all(|pair| pair[0][0] * pair[1][1] > pair[0][1] * pair[1][0]));
        }
    }
}
