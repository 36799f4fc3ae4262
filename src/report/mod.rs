//! From records to tables and figures. Nothing here runs a solver.

pub mod claims;
mod curves;
pub mod document;
pub mod figure;
pub mod grid;
mod heat_map;
pub mod numbers;
pub mod refinement;
mod room;
pub mod solution;
pub mod tables;
mod vtk;
pub mod work_precision;
