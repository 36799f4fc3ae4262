//! All that stands between the commands and the solvers.

pub mod accuracy;
pub mod machine;
pub mod output;
pub mod running;
