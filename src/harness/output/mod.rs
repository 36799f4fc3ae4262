//! Where results and progress go.

pub mod files;
pub mod folder;
pub mod progress;
pub mod watch;
