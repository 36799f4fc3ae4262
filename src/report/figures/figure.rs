//! Panels of curves and maps as one SVG image.

use super::frame::{Drawn, PANEL};
use super::{curves, heat_map};
use crate::project::spec::picture::{Content, Plot};
use plotters::prelude::*;

pub fn svg(plots: &[Plot], columns: Option<usize>) -> String {
    let columns =
        columns.unwrap_or(if plots.len() == 3 || plots.len() > 4 { 3 } else { 2 }).clamp(1, plots.len().max(1));
    let legend = plots.iter().map(curves::legend_height).max().unwrap_or(0);
    let rows = plots.len().div_ceil(columns).max(1);
    let (mut text, mut images) = (String::new(), String::new());
    let mut draw = || -> Drawn {
        let root = SVGBackend::with_string(&mut text, (PANEL.0 * columns as u32, (PANEL.1 + legend) * rows as u32))
            .into_drawing_area();
        root.fill(&WHITE)?;
        for (plot, area) in plots.iter().zip(root.split_evenly((rows, columns))) {
            let (area, below) = area.split_vertically(PANEL.1);
            match &plot.content {
                Content::Curves { curves, log, slopes } => {
                    let pens = curves::pens(curves, plots);
                    curves::draw(&area, plot, &pens, *log, slopes)?;
                    curves::draw_legend(&below, &pens)?;
                }
                Content::Map(map) => images += &heat_map::draw(&area, plot, map)?,
            }
        }
        root.present()
    };
    draw().expect("drawing into a string does not fail");
    // The images go under the frames and ticks, and over the white ground, which is the first element.
    let ground = text.find("/>").map_or(0, |end| end + 2);
    text.insert_str(ground, &images);
    text
}
