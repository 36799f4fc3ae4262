//! A heat map with its colour bar. The pixels are a PNG inside the SVG, which keeps the file small.

use super::axis::{Axis, Spacing};
use super::colour_scale::{ColourScale, colour, is_centred};
use super::flow::{contour, streamlines};
use super::frame::{Frame, HEIGHT, INK, TOP};
use super::svg::{Anchor, Pixel, Svg, width};
use super::symbols::{number, typeset};
use crate::project::spec::picture::{Content, Look, Map, Plot};
use base64::Engine;

/// In pixels: the margin to the left of a map, its greatest width, and the width of its colour bar.
const LEFT: f64 = 60.0;
const WIDTH: f64 = 232.0;
const BAR: f64 = 10.0;
const CONTOURS: u32 = 12;

/// A plot of a map. The plot's title names the quantity, and after a comma what tells the map from others.
pub struct HeatMap<'a> {
    plot: &'a Plot,
    map: &'a Map,
    quantity: &'a str,
    which: &'a str,
}

impl<'a> HeatMap<'a> {
    pub fn of(plot: &'a Plot) -> Option<Self> {
        let Content::Map(map) = &plot.content else { return None };
        let (quantity, which) = plot.title.split_once(", ").unwrap_or((&plot.title, ""));
        Some(Self { plot, map, quantity, which })
    }

    /// Draws the panel, on one colour scale with the `figure`'s other maps of its quantity. Returns its title too.
    pub fn draw(&self, figure: &[Plot], look: &Look) -> (Svg, String) {
        let maps = || figure.iter().filter_map(HeatMap::of);
        let scale =
            ColourScale::new(self.map, maps().filter(|other| other.quantity == self.quantity).map(|other| other.map));
        let (mut svg, map) = (Svg::default(), self.map.within(&look.view));
        let frame = self.frame(&map, look);
        let colours = map.rows.iter().flatten().map(|&level| scale.of(map.value(level)));
        image(&mut svg, frame.corner, frame.size, map.counts(), colours);
        let ink = if is_centred(scale.limits) { "#222" } else { "#fff" };
        let ink = format!("stroke=\"{ink}\" stroke-width=\"0.6\" stroke-linecap=\"round\"");
        let component = |name: &str| maps().find(|other| other.quantity == name && other.which == self.which);
        if let [Some(u), Some(v)] = ["velocity x", "velocity y"].map(component)
            && self.quantity.starts_with("velocity")
        {
            let lines = streamlines([&u.map.within(&look.view), &v.map.within(&look.view)], frame.size);
            let lines: Vec<_> = lines.iter().map(|line| frame.pixels(line)).collect();
            svg.lines(lines.iter().cloned().chain(lines.iter().map(|line| arrowhead(line))), &ink);
        } else if look.contours {
            let [low, high] = scale.limits.map(|limit| limit / scale.gain);
            let values = (0..CONTOURS).map(|n| low + (high - low) * (f64::from(n) + 0.5) / f64::from(CONTOURS));
            svg.lines(values.flat_map(|value| contour(&map, value)).map(|piece| frame.pixels(&piece)), &ink);
        }
        frame.draw(&mut svg);
        frame.label_below(&mut svg);
        draw_bar(&mut svg, &frame, scale.limits, &typeset(self.quantity, look));
        let least = self.map.limits[0];
        let remarks = [
            Some(typeset(self.which, look)).filter(|which| !which.is_empty()),
            (scale.gain > 1.0).then(|| format!("magnified {} times", scale.gain as f32)),
            (least < 0.0 && !is_centred(scale.limits)).then(|| format!("min = {}", number(least, 2))),
        ];
        (svg, remarks.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }

    /// A map of the plane keeps its proportions, unless it is very flat or very narrow.
    fn frame(&self, map: &Map, look: &Look) -> Frame {
        let [across, up] = map.ranges.map(|[low, high]| high - low);
        let size = match self.plot.labels == ["x", "y"] && (up / across).is_finite() {
            true => [across / up, up / across].map(|ratio| (WIDTH * ratio).clamp(90.0, WIDTH)),
            false => [WIDTH, HEIGHT],
        };
        let axis = |d: usize| {
            Axis::new(&typeset(&self.plot.labels[d], look), map.ranges[d], 0.0, Spacing::Linear, labels(size[d]))
        };
        Frame { corner: [LEFT, TOP], size, axes: [0, 1].map(axis) }
    }
}

/// The most labels for an axis of this length.
fn labels(pixels: f64) -> f64 {
    (pixels / 36.0).max(4.5)
}

fn draw_bar(svg: &mut Svg, frame: &Frame, limits: [f64; 2], quantity: &str) {
    let (left, height) = (frame.corner[0] + frame.size[0] + 8.0, frame.size[1]);
    let (right, bottom) = (left + BAR, TOP + height);
    let shades = (-100..=100).rev().map(|level| colour(limits, f64::from(level) / 100.0));
    image(svg, [left, TOP], [BAR, height], [1, 201], shades);
    let axis = Axis::new(quantity, limits, 0.0, Spacing::Linear, labels(height));
    let (mut lines, mut widest) =
        (vec![vec![[left, TOP], [right, TOP], [right, bottom], [left, bottom], [left, TOP]]], 0.0);
    for (value, label) in &axis.ticks {
        let y = bottom - height * axis.share(*value);
        lines.push(vec![[right, y], [right + 3.0, y]]);
        svg.text([right + 5.0, y + 4.5], Anchor::Start, 42.0, label);
        widest = width(label).clamp(widest, 42.0);
    }
    svg.lines(lines, INK);
    svg.text([right + widest + 22.0, TOP + height / 2.0], Anchor::Upright, height + 40.0, &axis.label);
}

/// The head of an arrow at the middle of a line of at least three pixels.
fn arrowhead(line: &[Pixel]) -> Vec<Pixel> {
    let ([x, y], from) = (line[line.len() / 2], line[line.len() / 2 - 1]);
    let length = libm::hypot(x - from[0], y - from[1]);
    let [dx, dy] = [x - from[0], y - from[1]].map(|step| 2.5 * step / length);
    vec![[x - 2.0 * dx - dy, y - 2.0 * dy + dx], [x, y], [x - 2.0 * dx + dy, y - 2.0 * dy - dx]]
}

/// Fills a rectangle with `counts` columns and rows of colours, which run from its top row down.
fn image(
    svg: &mut Svg,
    [x, y]: Pixel,
    [width, height]: [f64; 2],
    counts: [usize; 2],
    colours: impl Iterator<Item = [u8; 3]>,
) {
    let (mut bytes, colours) = (Vec::new(), colours.flatten().collect::<Vec<u8>>());
    let mut encoder = png::Encoder::new(&mut bytes, counts[0] as u32, counts[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    if encoder.write_header().and_then(|mut writer| writer.write_image_data(&colours)).is_ok() {
        let data = base64::engine::general_purpose::STANDARD.encode(bytes);
        let place = format!("x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"");
        svg.add(&format!("<image {place} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{data}\"/>"));
    }
}
