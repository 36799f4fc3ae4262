//! A heat map with its colour bar. The pixels are a PNG inside the SVG, which keeps the file small.

use super::frame::{Area, Drawn, FONT, Scale, frame};
use super::numbers::significant;
use crate::harness::spec::picture::{LEVELS, Map, Plot};
use base64::Engine;

const DIVERGING: [[f64; 3]; 5] =
    [[5.0, 48.0, 97.0], [67.0, 147.0, 195.0], [255.0; 3], [214.0, 96.0, 77.0], [103.0, 0.0, 31.0]];
const SEQUENTIAL: [[f64; 3]; 5] =
    [[68.0, 1.0, 84.0], [59.0, 82.0, 139.0], [33.0, 145.0, 140.0], [94.0, 201.0, 98.0], [253.0, 231.0, 37.0]];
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
    let palette = if low == -high { &DIVERGING } else { &SEQUENTIAL };
    let bar: Vec<Vec<i16>> = (-(LEVELS as i16)..=LEVELS as i16).rev().map(|level| vec![level]).collect();
    let element = |rows: &[Vec<i16>], left: i32, width: i32| {
        let data = base64::engine::general_purpose::STANDARD.encode(png(rows, palette).unwrap_or_default());
        let place = format!("x=\"{left}\" y=\"{}\" width=\"{width}\" height=\"{}\"", y.start, y.end - y.start);
        format!("\n<image {place} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{data}\"/>")
    };
    Ok(element(&map.rows, x.start, x.end - x.start) + &element(&bar, bar_x - 6, 14))
}

fn png(rows: &[Vec<i16>], palette: &[[f64; 3]; 5]) -> Result<Vec<u8>, png::EncodingError> {
    let colour = |&level: &i16| {
        let along = (2.0 * (f64::from(level) / LEVELS + 1.0)).clamp(0.0, 4.0);
        let stop = (along as usize).min(3);
        [0, 1, 2].map(|c| (palette[stop][c] + (along - stop as f64) * (palette[stop + 1][c] - palette[stop][c])) as u8)
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, rows.first().map_or(0, Vec::len) as u32, rows.len() as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&rows.iter().flatten().flat_map(colour).collect::<Vec<u8>>())?;
    Ok(bytes)
}
