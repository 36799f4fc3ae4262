//! Running a spec to its record.

pub mod cache;
pub mod execute;
pub mod record;
pub mod renewal;
mod runs;
pub mod warning;
