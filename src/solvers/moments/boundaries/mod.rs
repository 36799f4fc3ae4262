//! What lies beyond the sides of the mesh: ghost cells, walls and inflows.

pub mod ghosts;
pub mod maxwell;
pub mod walls;
