//! The computer that this runs on, and the cluster that it may be part of.

pub mod cluster;
pub mod launcher;
pub mod memory;
pub mod pace;
pub mod processors;
#[cfg(unix)]
pub mod termination;
