//! From records to tables and figures. Nothing here runs a solver.

pub mod claims;
mod colours;
pub mod comparison;
mod curves;
pub mod document_kind;
pub mod entry;
pub mod experiment;
pub mod figure;
mod film;
mod frame;
pub mod golden;
mod heat_map;
pub mod html;
pub mod junit;
mod label_placement;
pub mod numbers;
pub mod pages;
mod provenance;
pub mod refinement;
pub mod report_folder;
pub mod solution;
pub mod tables;
pub mod text_table;
pub mod work_precision;
