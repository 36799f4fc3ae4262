//! All that stands between the commands and the solvers.

pub mod accuracy;
pub mod case;
pub mod experiment;
pub mod machine;
pub mod output;
pub mod spec;
pub mod work_precision;
