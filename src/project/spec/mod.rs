//! A spec: an experiment written in TOML, and the cases that it stands for.

mod extract;
pub mod film;
pub mod format;
pub mod measure;
pub mod name;
pub mod panels;
pub mod picture;
pub mod plan;
pub mod study;
pub mod tier;
