//! From a spec to its plan, runs and record.

pub mod accuracy;
pub mod archive;
pub mod cache;
pub mod catalogue;
pub mod checkpoint;
pub mod cluster;
pub mod comparison;
pub mod execute;
mod family;
pub mod files;
pub mod folder;
pub mod given;
pub mod launcher;
pub mod machine;
mod measure;
pub mod memory;
pub mod panels;
pub mod picture;
pub mod plan;
pub mod progress;
pub mod record;
mod runs;
pub mod spec;
pub mod team_checkpoint;
pub mod work_precision;
