//! Finds the refinement studies in a user's table, from what its columns are called and how their numbers behave.

pub mod evidence;
pub mod roles;
pub mod studies;
pub mod tabulated;
