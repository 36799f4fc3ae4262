//! Figures as SVG images, and films as PNG images.

mod axis;
mod colour_scale;
mod curves;
mod differences;
pub mod figure;
pub mod film;
mod flow;
mod frame;
mod heat_map;
mod label_placement;
mod pens;
mod svg;
mod symbols;
