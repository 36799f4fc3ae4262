//! A panel of curves, with its reference slopes and a strip of differences below it.

use super::axis::{Axis, Spacing, signed};
use super::differences::{Differences, Trace};
use super::frame::{Frame, HEIGHT, LEFT, PANEL, Point, TOP};
use super::label_placement::LabelPlacement;
use super::pens::Pens;
use super::svg::{Anchor, Svg, width};
use super::symbols::typeset;
use crate::project::spec::picture::{Content, Curve, Look, Plot, Style, extremes};

const WIDTH: f64 = PANEL - LEFT - 18.0;
/// The height of the strip of differences, and of the gap above it, in pixels.
const STRIP: [f64; 2] = [90.0, 24.0];

/// A plot of curves in the coordinates of its axes.
pub struct Curves<'a> {
    plot: &'a Plot,
    log: [bool; 2],
    traces: Vec<Trace<'a>>,
    /// Each reference slope, and the ends of its line.
    guides: Vec<(f64, [Point; 2])>,
}

impl<'a> Curves<'a> {
    pub fn of(plot: &'a Plot) -> Option<Self> {
        let Content::Curves { curves, log, slopes } = &plot.content else { return None };
        let along = |value: f32, log: bool| if log { libm::log10(value.abs().into()) } else { value.into() };
        let trace = |curve: &'a Curve| {
            let mut points: Vec<Point> = curve.points.iter().map(|p| [0, 1].map(|d| along(p[d], log[d]))).collect();
            if points.is_sorted_by(|a, b| a[0] > b[0]) {
                points.reverse();
            }
            Trace { curve, points }
        };
        let mut own = Self { plot, log: *log, traces: curves.iter().map(trace).collect(), guides: Vec::new() };
        own.traces.sort_by_key(|trace| trace.curve.style != Style::Reference);
        own.guides = guides(own.points().collect(), if *log == [true; 2] { slopes } else { &[] });
        Some(own)
    }

    /// All points that the panel must hold.
    fn points(&self) -> impl Iterator<Item = Point> {
        let guides = self.guides.iter().flat_map(|(_, ends)| ends);
        self.traces.iter().flat_map(|trace| &trace.points).chain(guides).copied().filter(is_finite)
    }

    /// Draws the panel. It shares its vertical range with the panels of the `figure` that have the same axes and a
    /// curve of the same name.
    pub fn draw(&self, figure: &[Plot], pens: &Pens, look: &Look) -> Svg {
        let is_own = |curve: &Curve| {
            self.plot.curves().iter().any(|own| typeset(&own.label, look) == typeset(&curve.label, look))
        };
        let alike = figure.iter().filter(|plot| plot.labels == self.plot.labels && plot.curves().iter().any(is_own));
        let alike = alike.filter_map(Curves::of);
        let alike: Vec<Curves> = alike.filter(|other| other.log == self.log).collect();
        let heights = extremes(alike.iter().flat_map(Curves::points).map(|point| point[1]));
        let is_marked = self.traces.iter().any(|trace| trace.curve.style == Style::Markers);
        let spacing = |d: usize| match self.log[d] {
            true => Spacing::Logarithmic,
            false if is_marked && self.points().all(|point| point[d].fract() == 0.0) && d == 0 => Spacing::Whole,
            false => Spacing::Linear,
        };
        let [x, y] = self.plot.labels.each_ref().map(|label| typeset(label, look));
        let across = extremes(self.points().map(|point| point[0]));
        let x = Axis::new(&x, across, if is_marked { 0.05 } else { 0.0 }, spacing(0), 7.0);
        let axes = [x, Axis::new(&y, heights, 0.05, spacing(1), 7.0)];
        let (mut svg, mut frame) = (Svg::default(), Frame { corner: [LEFT, TOP], size: [WIDTH, HEIGHT], axes });
        draw_traces(&mut svg, &frame, &self.traces, pens);
        self.draw_guides(&mut svg, &frame);
        if let Some(differences) = look.differences.then(|| Differences::of(&self.traces)).flatten() {
            frame = self.draw_strip(&mut svg, frame, differences, pens, look);
        }
        frame.label_below(&mut svg);
        svg
    }

    fn draw_guides(&self, svg: &mut Svg, frame: &Frame) {
        let whole = |line: &[Point]| frame.pixels(line).iter().map(|&[x, y]| (x as i32, y as i32)).collect();
        let pieces = self.traces.iter().flat_map(|trace| trace.points.split(|point| !is_finite(point)));
        let lines = self.guides.iter().map(|(_, ends)| &ends[..]).chain(pieces).map(whole);
        let [across, down] = [0, 1].map(|d| frame.corner[d] as i32 + 6..(frame.corner[d] + frame.size[d]) as i32 - 6);
        let mut placement = LabelPlacement::new((across, down), lines);
        for (index, (slope, ends)) in self.guides.iter().enumerate() {
            svg.lines([frame.pixels(ends)], "stroke=\"#666\" stroke-width=\"0.8\"");
            let text = format!("slope {}", signed(slope));
            let (x, y) = placement.beside(index, (width(&text) as i32, 14));
            svg.text([x.into(), (y + 11).into()], Anchor::Start, WIDTH, &text);
        }
    }

    /// Draws the differences below the frame `above`, as ratios if its axis is logarithmic. Returns their frame.
    fn draw_strip(&self, svg: &mut Svg, above: Frame, differences: Differences, pens: &Pens, look: &Look) -> Frame {
        let Differences { base, mut traces, doubt } = differences;
        let shown = |gap: f64| if self.log[1] { 100.0 * (libm::exp10(gap) - 1.0) } else { gap };
        traces.iter_mut().flat_map(|trace| &mut trace.points).for_each(|point| point[1] = shown(point[1]));
        let band = [-doubt, doubt].map(shown);
        let heights = extremes(traces.iter().flat_map(|trace| &trace.points).map(|point| point[1]).chain(band));
        let [x, _] = above.axes;
        let y = Axis::new(if self.log[1] { "%" } else { "Δ" }, heights, 0.08, Spacing::Linear, 4.5);
        let frame = Frame { corner: [LEFT, TOP + HEIGHT + STRIP[1]], size: [WIDTH, STRIP[0]], axes: [x, y] };
        let [bottom, top] = band.map(|y| frame.pixel([0.0, y])[1]);
        let height = (bottom - top).max(0.8);
        svg.add(&format!("<rect x=\"{LEFT}\" y=\"{top:.1}\" width=\"{WIDTH}\" height=\"{height:.1}\" fill=\"#ddd\"/>"));
        let title = format!("difference from {}", typeset(&base.label, look));
        svg.text([LEFT, frame.corner[1] - 5.0], Anchor::Start, WIDTH, &title);
        draw_traces(svg, &frame, &traces, pens);
        frame
    }
}

fn is_finite([x, y]: &Point) -> bool {
    (x + y).is_finite()
}

/// Draws curves and their frame. A curve has a gap where a point cannot be drawn, such as zero on a logarithmic axis.
fn draw_traces(svg: &mut Svg, frame: &Frame, traces: &[Trace], pens: &Pens) {
    for Trace { curve, points } in traces {
        let pieces: Vec<_> = points.split(|point| !is_finite(point)).map(|piece| frame.pixels(piece)).collect();
        let marked = pieces.iter().filter(|piece| curve.style == Style::Markers || piece.len() == 1);
        pens.draw(svg, curve, &pieces, &marked.flatten().copied().collect::<Vec<_>>());
    }
    frame.draw(svg);
}

/// The ends of the line for each reference slope. A line runs a little below the `points` and the lines before it, so
/// that no two meet.
fn guides(mut points: Vec<Point>, slopes: &[f64]) -> Vec<(f64, [Point; 2])> {
    let [[left, right], [low, high]] = [0, 1].map(|d| extremes(points.iter().map(|point| point[d])));
    let guide = |&slope: &f64| {
        let offset = extremes(points.iter().map(|[x, y]| y - slope * x))[0] - (0.08 * (high - low)).max(0.15);
        let ends = [0.2, 0.7].map(|part| left + part * (right - left)).map(|x| [x, offset + slope * x]);
        points.extend(ends);
        (slope, ends)
    };
    // No order is so high, and the line of a steeper slope would leave no room for the data.
    slopes.iter().filter(|slope| slope.abs() < 1e3).map(guide).filter(|(_, ends)| is_finite(&ends[0])).collect()
}

#[cfg(test)]
#[test]
fn reference_slopes_stay_apart_and_below_the_data() {
    for slopes in [[-0.5, -1.0], [-1.0, -0.5], [1.0, 3.0]] {
        let [(_, first), (_, second)] = guides(vec![[0.0, 0.0], [1.0, -0.6]], &slopes)[..] else {
            panic!("two slopes")
        };
        for (upper, lower) in first.iter().zip(second) {
            assert!(upper[1] < -0.6 * upper[0] - 0.14 && lower[1] < upper[1] - 0.14, "{first:?} {second:?}");
        }
    }
}
