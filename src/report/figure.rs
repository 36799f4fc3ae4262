//! Panels of curves and maps as one SVG image.

use super::grid::one_line;
use super::heat_map;
use super::room::Room;
use crate::harness::picture::{Content, Curve, Plot, Style, extremes};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub(super) const FONT: &str = "sans-serif";

const PANEL: (u32, u32) = (440, 320);
const LEGEND_ROW: u32 = 17;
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

/// An axis. A logarithmic one is drawn as a linear axis of exponents.
pub(super) struct Scale {
    range: [f64; 2],
    log: bool,
}

impl Scale {
    pub(super) fn new([low, high]: [f64; 2], margin: f64, log: bool) -> Self {
        let range = match high - low {
            span if !span.is_finite() => [0.0, 1.0],
            span if span <= 1e-6 * high.abs().max(low.abs()) => {
                [low - 0.05 * low.abs().max(1e-3), high + 0.05 * high.abs().max(1e-3)]
            }
            span => [low - margin * span, high + margin * span],
        };
        Self { range, log }
    }

    fn linear(&self) -> RangedCoordf64 {
        (self.range[0]..self.range[1]).into()
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        self.linear().map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let [low, high] = self.range;
        if !self.log || hint.max_num_points() == 0 {
            let snap = |tick: f64| if tick.abs() < 1e-9 * (high - low) { 0.0 } else { tick };
            return self.linear().key_points(hint).into_iter().map(snap).collect();
        }
        let (mantissas, stride): (&[f64], _) = match high - low {
            ..0.8 => (&[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0], 1),
            ..2.5 => (&[1.0, 2.0, 5.0], 1),
            span => (&[1.0], (span / 7.0).ceil() as usize),
        };
        let decades = (low.floor() as i32..=high.ceil() as i32).step_by(stride);
        decades
            .flat_map(|decade| mantissas.iter().map(move |m| f64::from(decade) + m.log10()))
            .filter(|tick| (low..=high).contains(tick))
            .collect()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.range[0]..self.range[1]
    }
}

pub(super) fn tick(value: f64) -> String {
    super::numbers::exact(format!("{value:.4e}").parse::<f64>().unwrap_or(value) + 0.0)
}

pub fn svg(plots: &[Plot], columns: Option<usize>) -> String {
    let columns =
        columns.unwrap_or(if plots.len() == 3 || plots.len() > 4 { 3 } else { 2 }).clamp(1, plots.len().max(1));
    let legend = plots.iter().map(|plot| legend_layout(plot).1).max().unwrap_or(0) * LEGEND_ROW;
    let rows = plots.len().div_ceil(columns).max(1);
    let (mut text, mut images) = (String::new(), String::new());
    let mut draw = || -> Drawn {
        let root = SVGBackend::with_string(&mut text, (PANEL.0 * columns as u32, (PANEL.1 + legend) * rows as u32))
            .into_drawing_area();
        root.fill(&WHITE)?;
        for (plot, area) in plots.iter().zip(root.split_evenly((rows, columns))) {
            let (area, below) = area.split_vertically(PANEL.1);
            match &plot.content {
                Content::Curves { curves, log, slopes } => draw_curves(&area, plot, curves, *log, slopes)?,
                Content::Map(map) => images += &heat_map::draw(&area, plot, map)?,
            }
            draw_legend(&below, plot)?;
        }
        root.present()
    };
    draw().expect("drawing into a string does not fail");
    // The images go under the frames and ticks, and over the white ground, which is the first element.
    let ground = text.find("/>").map_or(0, |end| end + 2);
    text.insert_str(ground, &images);
    text
}

/// A titled frame with labelled axes.
pub(super) fn frame<'a, 'b>(area: &'a Area<'b>, plot: &Plot, [x, y]: [Scale; 2], grid: bool) -> Drawn<Chart<'a, 'b>> {
    let title = one_line(&plot.title);
    let size = (1.9 * f64::from(PANEL.0) / title.chars().count().max(1) as f64).clamp(9.0, 17.0);
    let centred = plotters::style::text_anchor::Pos::new(
        plotters::style::text_anchor::HPos::Center,
        plotters::style::text_anchor::VPos::Top,
    );
    area.draw_text(&title, &TextStyle::from((FONT, size)).pos(centred), (PANEL.0 as i32 / 2 + 10, 10))?;
    let [show_x, show_y] =
        [x.log, y.log].map(|log| move |value: &f64| tick(if log { 10f64.powf(*value) } else { *value }));
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .margin_top(30)
        .margin_right(16)
        .x_label_area_size(38)
        .y_label_area_size(68)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .x_labels(7)
        .y_labels(7)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(if grid { 0.1 } else { 0.0 }))
        .x_label_formatter(&show_x)
        .y_label_formatter(&show_y)
        .label_style((FONT, 14))
        .axis_desc_style((FONT, 16))
        .x_desc(one_line(&plot.labels[0]))
        .y_desc(one_line(&plot.labels[1]))
        .draw()?;
    Ok(chart)
}

fn colour(index: usize, curve: &Curve) -> RGBColor {
    if curve.style == Style::Reference { BLACK } else { COLOURS[index % COLOURS.len()] }
}

fn draw_curves(area: &Area, plot: &Plot, curves: &[Curve], log: [bool; 2], slopes: &[f64]) -> Drawn {
    let place =
        |point: &[f32; 2]| [0, 1].map(|d| if log[d] { f64::from(point[d]).abs().log10() } else { f64::from(point[d]) });
    // A logarithmic axis has no place for zero, so a curve has a gap there.
    let placed = |curve: &Curve| {
        let points: Vec<(f64, f64)> = curve.points.iter().map(|point| place(point).into()).collect();
        points.split(|(x, y)| !(x + y).is_finite()).map(<[_]>::to_vec).collect()
    };
    let pieces: Vec<Vec<Vec<(f64, f64)>>> = curves.iter().map(placed).collect();
    let lines: Vec<Vec<(f64, f64)>> = pieces.iter().map(|pieces| pieces.concat()).collect();
    let [left, right] = extremes(lines.iter().flatten().map(|point| point.0));
    // Each reference slope runs a little below all the data.
    let guide = |&slope: &f64| {
        let offset = extremes(lines.iter().flatten().map(|(x, y)| y - slope * x))[0] - 0.15;
        [0.2, 0.7].map(|part| left + part * (right - left)).map(|x| (x, offset + slope * x))
    };
    let guides: Vec<[(f64, f64); 2]> =
        slopes.iter().map(guide).filter(|ends| log == [true; 2] && ends[0].1.is_finite()).collect();
    let heights = extremes(lines.iter().flatten().chain(guides.iter().flatten()).map(|point| point.1));
    let marked = curves.iter().any(|curve| curve.style == Style::Markers);
    let scales =
        [Scale::new([left, right], if marked { 0.04 } else { 0.0 }, log[0]), Scale::new(heights, 0.05, log[1])];
    let mut chart = frame(area, plot, scales, true)?;
    for (index, (curve, pieces)) in curves.iter().zip(pieces).enumerate() {
        // A curve that later ones would hide is drawn wider.
        let solid = curves.iter().zip(&lines).skip(index + 1).filter(|(other, _)| other.style != Style::Reference);
        let covers = solid.filter(|(_, other)| lies_on(&lines[index], other, 2e-3 * (heights[1] - heights[0]))).count();
        let (colour, width) = (colour(index, curve), 2 + 3 * covers.min(3) as u32);
        for piece in pieces {
            if curve.style == Style::Markers || piece.len() == 1 {
                chart.draw_series(piece.iter().map(|&point| Circle::new(point, 2 + width / 2, colour.filled())))?;
            }
            if curve.style == Style::Reference || index >= COLOURS.len() {
                chart.draw_series(DashedLineSeries::new(piece, 5, 4, colour.stroke_width(2)))?;
            } else {
                chart.draw_series(LineSeries::new(piece, colour.stroke_width(width)))?;
            }
        }
    }
    let in_pixels = |line: &[(f64, f64)]| line.iter().map(|point| chart.backend_coord(point)).collect();
    let drawn = lines.iter().map(|line| &line[..]).chain(guides.iter().map(|ends| &ends[..]));
    let mut room = Room::new(chart.plotting_area().get_pixel_range(), drawn.map(in_pixels));
    for (slope, ends) in slopes.iter().zip(guides) {
        chart.draw_series(DashedLineSeries::new(ends, 3, 3, BLACK.into()))?;
        let (text, [a, b]) = (format!("slope {slope}"), ends.map(|end| chart.backend_coord(&end)));
        let (x, y) = room.beside([a, b], (6 * text.len() as i32, 12));
        chart.draw_series([EmptyElement::at(ends[0]) + Text::new(text, (x - a.0, y - a.1), (FONT, 14))])?;
    }
    Ok(())
}

/// Whether each point of `line` is within `tolerance` of `other`, measured upright.
fn lies_on(line: &[(f64, f64)], other: &[(f64, f64)], tolerance: f64) -> bool {
    let on = |&(x, y): &(f64, f64), pair: &[(f64, f64)]| {
        let along = (x - pair[0].0) / (pair[1].0 - pair[0].0);
        (0.0..=1.0).contains(&along) && (y - pair[0].1 - along * (pair[1].1 - pair[0].1)).abs() <= tolerance
    };
    line.iter().all(|point| other.windows(2).any(|pair| on(point, pair)))
}

fn labelled(plot: &Plot) -> Vec<(usize, &Curve)> {
    let Content::Curves { curves, .. } = &plot.content else { return Vec::new() };
    curves.iter().enumerate().filter(|(_, curve)| !curve.label.is_empty()).collect()
}

/// Columns and rows. The legend stands below its panel, where it hides no data.
fn legend_layout(plot: &Plot) -> (u32, u32) {
    let entries = labelled(plot);
    let longest = entries.iter().map(|(_, curve)| curve.label.chars().count()).max().unwrap_or(0) as u32;
    let columns = ((PANEL.0 - 40) / (36 + 6 * longest)).max(1);
    (columns, (entries.len() as u32).div_ceil(columns))
}

fn draw_legend(area: &Area, plot: &Plot) -> Drawn {
    let columns = legend_layout(plot).0;
    for (entry, (index, curve)) in (0..).zip(labelled(plot)) {
        let (x, y) =
            ((40 + entry % columns * ((PANEL.0 - 40) / columns)) as i32, (entry / columns * LEGEND_ROW) as i32);
        let dashed = curve.style == Style::Reference || index >= COLOURS.len();
        for (from, to) in if dashed { [(0, 7), (12, 19)] } else { [(0, 10), (10, 19)] } {
            area.draw(&PathElement::new([(x + from, y + 4), (x + to, y + 4)], colour(index, curve).stroke_width(2)))?;
        }
        area.draw_text(&one_line(&curve.label), &(FONT, 14).into(), (x + 24, y))?;
    }
    Ok(())
}
