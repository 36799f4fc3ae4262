//! Figures as SVG images, and films as animated PNG images.

mod curves;
pub mod figure;
pub mod film;
pub mod frame;
mod heat_map;
mod label_placement;
