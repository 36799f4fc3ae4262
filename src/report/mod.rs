//! From records to tables and figures. Nothing here runs a solver.

pub mod claims;
mod curves;
pub mod document;
pub mod experiment;
pub mod figure;
mod frame;
mod heat_map;
mod label_placement;
pub mod numbers;
mod provenance;
pub mod refinement;
pub mod solution;
pub mod tables;
pub mod text_table;
pub mod work_precision;
