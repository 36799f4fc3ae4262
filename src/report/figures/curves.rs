//! A panel of curves, with its reference slopes and its legend.

use super::frame::{Area, Drawn, FONT, PANEL, Scale, frame};
use super::label_placement::{LabelPlacement, Pixel};
use crate::project::spec::picture::{Content, Curve, Plot, Style, extremes};
use crate::report::text_table::one_line;
use plotters::prelude::*;
use std::cmp::Reverse;

type Point = (f64, f64);

const LEGEND_ROW: u32 = 17;
/// The distance in pixels from which two strokes are seen as separate.
const CLEAR: f64 = 3.5;
/// Okabe and Ito's colours, which stay apart for colour-blind readers, and three more.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(102, 51, 153),
    RGBColor(140, 86, 75),
    RGBColor(153, 153, 51),
    RGBColor(120, 120, 120),
];

/// A curve and how it looks.
pub struct Pen<'a> {
    curve: &'a Curve,
    colour: RGBColor,
    dashed: bool,
}

fn of(plot: &Plot) -> &[Curve] {
    match &plot.content {
        Content::Curves { curves, .. } => curves,
        Content::Map(_) => &[],
    }
}

/// Chooses each curve's colour and dashes. Curves keep the colours that they have in the first panel of the `figure`
/// that shows them all.
pub fn pens<'a>(curves: &'a [Curve], figure: &[Plot]) -> Vec<Pen<'a>> {
    let places_in = |plot: &Plot| {
        let mut others = of(plot).iter().enumerate();
        let place = |curve: &Curve| Some(others.find(|(_, other)| other.label == curve.label)?.0);
        curves.iter().map(place).collect::<Option<Vec<_>>>()
    };
    let places = figure.iter().find_map(places_in).unwrap_or_else(|| (0..curves.len()).collect());
    let pen = |(curve, place): (&'a Curve, usize)| match curve.style {
        Style::Reference => Pen { curve, colour: BLACK, dashed: true },
        _ => Pen { curve, colour: COLOURS[place % COLOURS.len()], dashed: place >= COLOURS.len() },
    };
    curves.iter().zip(places).map(pen).collect()
}

/// A curve's points in the axes' coordinates, split where a point cannot be drawn, such as zero on a logarithmic axis.
fn pieces(curve: &Curve, log: [bool; 2]) -> Vec<Vec<Point>> {
    let place =
        |point: &[f32; 2]| [0, 1].map(|d| if log[d] { f64::from(point[d]).abs().log10() } else { f64::from(point[d]) });
    let points: Vec<Point> = curve.points.iter().map(|point| place(point).into()).collect();
    points.split(|(x, y)| !(x + y).is_finite()).map(<[_]>::to_vec).collect()
}

pub fn draw(area: &Area, plot: &Plot, pens: &[Pen], log: [bool; 2], slopes: &[f64]) -> Drawn {
    let lines: Vec<_> = pens.iter().map(|pen| pieces(pen.curve, log)).collect();
    let points = || lines.iter().flatten().flatten();
    let [left, right] = extremes(points().map(|point| point.0));
    let guides = if log == [true; 2] { guides(points().copied().collect(), slopes) } else { Vec::new() };
    let heights = extremes(points().chain(guides.iter().flatten()).map(|point| point.1));
    let marked = pens.iter().any(|pen| pen.curve.style == Style::Markers);
    let scales =
        [Scale::new([left, right], if marked { 0.04 } else { 0.0 }, log[0]), Scale::new(heights, 0.05, log[1])];
    let mut chart = frame(area, plot, scales, true)?;
    let in_pixels = |line: &[Point]| line.iter().map(|point| chart.backend_coord(point)).collect::<Vec<_>>();
    let traces: Vec<Vec<_>> = lines.iter().map(|line| line.iter().map(|piece| in_pixels(piece)).collect()).collect();
    let drawn = guides.iter().map(|ends| in_pixels(ends)).chain(traces.iter().flatten().cloned());
    let mut placement = LabelPlacement::new(chart.plotting_area().get_pixel_range(), drawn);
    // A curve that later ones would hide is drawn wider, and below the thinner ones.
    let width = |index: usize| {
        let solid = pens.iter().zip(&traces).skip(index + 1).filter(|(other, _)| other.curve.style != Style::Reference);
        2 + 3 * solid.filter(|(_, other)| lies_on(&traces[index], other)).count().min(3) as u32
    };
    let mut strokes: Vec<_> = (0..pens.len()).map(|index| (width(index), &pens[index], &lines[index])).collect();
    strokes.sort_by_key(|stroke| Reverse(stroke.0));
    for (width, &Pen { curve, colour, dashed }, line) in strokes {
        for piece in line.iter().map(|piece| piece.iter().copied()) {
            if curve.style == Style::Markers || piece.len() == 1 {
                chart.draw_series(piece.clone().map(|point| Circle::new(point, 2 + width / 2, colour.filled())))?;
            }
            if dashed {
                chart.draw_series(DashedLineSeries::new(piece, 5, 4, colour.stroke_width(2)))?;
            } else {
                chart.draw_series(LineSeries::new(piece, colour.stroke_width(width)))?;
            }
        }
    }
    for (index, (slope, ends)) in slopes.iter().zip(guides).enumerate() {
        chart.draw_series(DashedLineSeries::new(ends, 3, 3, BLACK.into()))?;
        let (text, start) = (format!("slope {slope}"), chart.backend_coord(&ends[0]));
        let (x, y) = placement.beside(index, (7 * text.len() as i32, 14));
        chart.draw_series([EmptyElement::at(ends[0]) + Text::new(text, (x - start.0, y - start.1), (FONT, 14))])?;
    }
    Ok(())
}

/// The ends of the line for each reference slope. A line runs a little below the `points` and the lines before it, so
/// that no two meet.
fn guides(mut points: Vec<Point>, slopes: &[f64]) -> Vec<[Point; 2]> {
    let [left, right] = extremes(points.iter().map(|point| point.0));
    let [low, high] = extremes(points.iter().map(|point| point.1));
    let guide = |&slope: &f64| {
        let offset = extremes(points.iter().map(|(x, y)| y - slope * x))[0] - (0.08 * (high - low)).max(0.15);
        let ends = [0.2, 0.7].map(|part| left + part * (right - left)).map(|x| (x, offset + slope * x));
        points.extend(ends);
        ends
    };
    slopes.iter().map(guide).filter(|ends| ends[0].1.is_finite()).collect()
}

/// Whether `line` is everywhere so close to `other` that it would be hidden.
fn lies_on(line: &[Vec<Pixel>], other: &[Vec<Pixel>]) -> bool {
    let on = |point: &Pixel, pair: &[Pixel]| {
        let [(x, y), (dx, dy)] = [point, &pair[1]].map(|to| (f64::from(to.0 - pair[0].0), f64::from(to.1 - pair[0].1)));
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
        (x - along * dx).hypot(y - along * dy) < CLEAR
    };
    line.iter().flatten().all(|point| other.iter().flat_map(|piece| piece.windows(2)).any(|pair| on(point, pair)))
}

fn legend_columns<'a>(curves: impl Iterator<Item = &'a Curve>) -> u32 {
    let longest = curves.map(|curve| curve.label.chars().count()).max().unwrap_or(0) as u32;
    ((PANEL.0 - 40) / (36 + 6 * longest)).max(1)
}

/// The height in pixels of a plot's legend, which stands below the panel so as to hide no data.
pub fn legend_height(plot: &Plot) -> u32 {
    let entries = of(plot).iter().filter(|curve| !curve.label.is_empty()).count() as u32;
    entries.div_ceil(legend_columns(of(plot).iter())) * LEGEND_ROW
}

pub fn draw_legend(area: &Area, pens: &[Pen]) -> Drawn {
    let columns = legend_columns(pens.iter().map(|pen| pen.curve));
    for (entry, pen) in (0..).zip(pens.iter().filter(|pen| !pen.curve.label.is_empty())) {
        let (x, y) =
            ((40 + entry % columns * ((PANEL.0 - 40) / columns)) as i32, (entry / columns * LEGEND_ROW) as i32);
        for (from, to) in if pen.dashed { [(0, 7), (12, 19)] } else { [(0, 10), (10, 19)] } {
            area.draw(&PathElement::new([(x + from, y + 4), (x + to, y + 4)], pen.colour.stroke_width(2)))?;
        }
        area.draw_text(&one_line(&pen.curve.label), &(FONT, 14).into(), (x + 24, y))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reference_slopes_stay_apart_and_below_the_data() {
        for slopes in [[-0.5, -1.0], [-1.0, -0.5], [1.0, 3.0]] {
            let [first, second] = guides(vec![(0.0, 0.0), (1.0, -0.6)], &slopes)[..] else { panic!("two slopes") };
            for (upper, lower) in first.iter().zip(second) {
                assert!(upper.1 < -0.6 * upper.0 - 0.14 && lower.1 < upper.1 - 0.14, "{first:?} {second:?}");
            }
        }
    }

    #[test]
    fn a_curve_is_hidden_by_its_distance_across_the_other_however_steep() {
        let peak = |left: i32, top: i32| [vec![(left, 200), (left + 5, top), (left + 10, 200)]];
        assert!(lies_on(&peak(2, 0), &peak(0, 0)) && lies_on(&peak(0, 20), &peak(0, 0)));
        assert!(!lies_on(&peak(0, 0), &peak(0, 20)) && !lies_on(&peak(4, 0), &peak(0, 0)));
    }

    #[test]
    fn curves_keep_their_colours_in_a_panel_that_shows_fewer() {
        let panel = |labels: &[&str]| {
            let curve = |label: &&str| Curve { label: label.to_string(), style: Style::Line, points: Vec::new() };
            let content =
                Content::Curves { curves: labels.iter().map(curve).collect(), log: [false; 2], slopes: vec![] };
            Plot { title: String::new(), labels: Default::default(), content }
        };
        let figure = [panel(&["8", "16", "32"]), panel(&["16", "32"]), panel(&["32", "64"]), panel(&["8", "8"])];
        let colours = |index: usize| pens(of(&figure[index]), &figure).iter().map(|pen| pen.colour).collect::<Vec<_>>();
        assert_eq!(colours(1), COLOURS[1..3]);
        assert_eq!(colours(2), COLOURS[..2]);
        assert_eq!(colours(3), COLOURS[..2]);
    }
}
