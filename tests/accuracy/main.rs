//! References that state their error truly, `converge`, and checks against closed forms that share nothing with either.

mod absolute;
mod closed_forms;
#[path = "../common/mod.rs"]
mod common;
mod converge;
mod limits;
mod references;
