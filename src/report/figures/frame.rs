//! The box of a panel, with its ticks and the labels of its axes.

use super::axis::Axis;
use super::svg::{Anchor, Pixel, Svg};

/// In pixels: the width of a panel, the margins to the left of its box and above it, and the box's usual height.
pub const PANEL: f64 = 380.0;
pub const LEFT: f64 = 76.0;
pub const TOP: f64 = 30.0;
pub const HEIGHT: f64 = 210.0;
pub const INK: &str = "stroke=\"#000\" stroke-width=\"0.8\"";

/// A place in the coordinates of two axes.
pub type Point = [f64; 2];

pub struct Frame {
    /// The top left corner.
    pub corner: Pixel,
    pub size: [f64; 2],
    pub axes: [Axis; 2],
}

impl Frame {
    pub fn pixel(&self, [x, y]: Point) -> Pixel {
        let [across, up] = [self.axes[0].share(x), self.axes[1].share(y)];
        [self.corner[0] + across * self.size[0], self.corner[1] + (1.0 - up) * self.size[1]]
    }

    pub fn pixels(&self, line: &[Point]) -> Vec<Pixel> {
        line.iter().map(|&point| self.pixel(point)).collect()
    }

    /// Draws the box with ticks on all its sides, and labels the vertical axis.
    pub fn draw(&self, svg: &mut Svg) {
        let ([left, top], [width, height]) = (self.corner, self.size);
        let (right, bottom) = (left + width, top + height);
        let mut lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]];
        let length = |label: &str| if label.is_empty() { 2.5 } else { 5.0 };
        for (at, label) in &self.axes[0].ticks {
            let ([x, _], length) = (self.pixel([*at, 0.0]), length(label));
            lines.extend([vec![[x, bottom], [x, bottom - length]], vec![[x, top], [x, top + length]]]);
        }
        let mut widest: f64 = 0.0;
        for (at, label) in &self.axes[1].ticks {
            let ([_, y], length) = (self.pixel([0.0, *at]), length(label));
            lines.extend([vec![[left, y], [left + length, y]], vec![[right, y], [right - length, y]]]);
            if !label.is_empty() {
                svg.text([left - 5.0, y + 4.5], Anchor::End, 50.0, label);
                widest = widest.max(super::svg::width(label));
            }
        }
        svg.lines(lines, INK);
        let beside = [left - 16.0 - widest.clamp(22.0, 46.0), top + height / 2.0];
        svg.text(beside, Anchor::Upright, height + 30.0, &self.axes[1].label);
    }

    /// Labels the horizontal axis, which ends the panel.
    pub fn label_below(&self, svg: &mut Svg) {
        let bottom = self.corner[1] + self.size[1];
        for (at, label) in self.axes[0].ticks.iter().filter(|(_, label)| !label.is_empty()) {
            svg.text([self.pixel([*at, 0.0])[0], bottom + 18.0], Anchor::Middle, 50.0, label);
        }
        svg.text(
            [self.corner[0] + self.size[0] / 2.0, bottom + 36.0],
            Anchor::Middle,
            PANEL - LEFT,
            &self.axes[0].label,
        );
        svg.height = bottom + 44.0;
    }
}
