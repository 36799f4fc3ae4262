//! Experiments as data, and the records that running them leaves.

pub mod experiment;
pub mod spec;
pub mod work_precision;
