//! The refinement studies in a user's table.

pub mod evidence;
pub mod roles;
pub mod studies;
pub mod tabulated;
