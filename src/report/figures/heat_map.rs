//! A heat map with its colour bar. The pixels are a PNG inside the SVG, which keeps the file small.

use super::frame::{Area, Drawn, FONT, Scale, frame};
use crate::project::spec::picture::{LEVELS, Map, Plot};
use crate::report::numbers::significant;
use base64::Engine;

const BAR_WIDTH: u32 = 72;
/// The pixels that the frame, its labels and the bar leave for the map.
const PLOT: [f64; 2] = [276.0, 244.0];

/// Draws the axes and labels, and returns the SVG elements of the two images.
pub fn draw(area: &Area, plot: &Plot, map: &Map) -> Drawn<String> {
    // A map of the plane keeps its proportions, unless it is very flat.
    let [width, height] = map.ranges.map(|[low, high]| high - low);
    let spare = if plot.labels == ["x", "y"] { (PLOT[1] - PLOT[0] * height / width).clamp(0.0, 150.0) } else { 0.0 };
    let area = area.margin((spare / 2.0) as u32, (spare / 2.0) as u32, 0, 0);
    let (left, right) = area.split_horizontally(area.dim_in_pixel().0 - BAR_WIDTH);
    let chart = frame(&left, plot, map.ranges.map(|range| Scale::new(range, 0.0, false)), false)?;
    let (x, y) = chart.plotting_area().get_pixel_range();
    let (bar_x, top) = right.get_base_pixel();
    let [low, high] = map.limits;
    for (value, height) in [(high, y.start), ((low + high) / 2.0, (y.start + y.end) / 2), (low, y.end)] {
        let label = if value == 0.0 { "0".to_owned() } else { significant(value, 3) };
        right.draw_text(&label, &(FONT, 14).into(), (12, height - top - 5))?;
    }
    let bar: Vec<Vec<i16>> = (-(LEVELS as i16)..=LEVELS as i16).rev().map(|level| vec![level]).collect();
    let element = |rows: &[Vec<i16>], left: i32, width: i32| {
        let data = base64::engine::general_purpose::STANDARD.encode(png(rows, map.limits).unwrap_or_default());
        let place = format!("x=\"{left}\" y=\"{}\" width=\"{width}\" height=\"{}\"", y.start, y.end - y.start);
        format!("\n<image {place} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{data}\"/>")
    };
    Ok(element(&map.rows, x.start, x.end - x.start) + &element(&bar, bar_x - 6, 14))
}

/// The colour of a `level` from -1 at the low limit to 1 at the high one. Limits that are symmetric about zero get a
/// scale from blue to red, and others viridis.
pub fn colour([low, high]: [f64; 2], level: f64) -> [u8; 3] {
    let (scale, along) =
        if low == -high { (colorous::RED_BLUE, 1.0 - level) } else { (colorous::VIRIDIS, 1.0 + level) };
    scale.eval_continuous(along / 2.0).as_array()
}

fn png(rows: &[Vec<i16>], limits: [f64; 2]) -> Result<Vec<u8>, png::EncodingError> {
    let colour = |&level: &i16| colour(limits, f64::from(level) / LEVELS);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, rows.first().map_or(0, Vec::len) as u32, rows.len() as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&rows.iter().flatten().flat_map(colour).collect::<Vec<u8>>())?;
    Ok(bytes)
}
