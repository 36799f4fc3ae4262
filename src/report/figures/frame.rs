//! One panel's title and axes.

use crate::project::spec::picture::Plot;
use crate::report::text_table::one_line;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub const FONT: &str = "sans-serif";
pub const PANEL: (u32, u32) = (440, 320);

/// An axis. A logarithmic one is drawn as a linear axis of exponents.
pub struct Scale {
    range: [f64; 2],
    log: bool,
}

impl Scale {
    /// `margin` is the share of the range that is added at each end.
    pub fn new([low, high]: [f64; 2], margin: f64, log: bool) -> Self {
        let range = match high - low {
            span if !span.is_finite() => [0.0, 1.0],
            span if span <= 1e-6 * high.abs().max(low.abs()) => {
                [low - 0.05 * low.abs().max(1e-3), high + 0.05 * high.abs().max(1e-3)]
            }
            span => [low - margin * span, high + margin * span],
        };
        Self { range, log }
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let [low, high] = self.range;
        if !self.log || hint.max_num_points() == 0 {
            // plotters compares ticks with an absolute tolerance of 2e-16, so a range near that gets a unit of its own.
            let unit = if high - low < 1e-9 { 10f64.powf((high - low).log10().floor()) } else { 1.0 };
            let ticks = RangedCoordf64::from(low / unit..high / unit).key_points(hint).into_iter();
            let (slack, ticks) = (1e-9 * (high - low), ticks.map(|tick| tick * unit));
            let inside = ticks.filter(|tick| (low - slack..=high + slack).contains(tick));
            return inside.map(|tick| if tick.abs() < slack { 0.0 } else { tick }).collect();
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

/// The label of a tick, with at most five digits.
fn tick(value: f64) -> String {
    crate::report::numbers::exact(format!("{value:.4e}").parse::<f64>().unwrap_or(value) + 0.0)
}

/// A titled frame with labelled axes.
pub fn frame<'a, 'b>(area: &'a Area<'b>, plot: &Plot, [x, y]: [Scale; 2], grid: bool) -> Drawn<Chart<'a, 'b>> {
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

#[cfg(test)]
#[test]
fn ticks_lie_within_their_axis_even_if_it_spans_only_round_off() {
    for size in [1e-30, 1e-16, 1e-15, 1e-12, 1.0, 1e12] {
        for [low, high] in [[0.0, 8.9], [-4.4, 2.2], [1.0, 7.0]] {
            let scale = Scale::new([low * size, high * size], 0.05, false);
            let ticks = scale.key_points(7);
            assert!(ticks.len() > 1 && ticks.iter().all(|tick| scale.range().contains(tick)), "{size}: {ticks:?}");
        }
    }
}
