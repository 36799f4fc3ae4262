//! Figures as SVG images, and films as animated PNG images.

pub mod colours;
pub mod curves;
pub mod figure;
pub mod film;
pub mod frame;
pub mod heat_map;
pub mod label_placement;
