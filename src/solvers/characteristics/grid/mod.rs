//! The points in x and in k, and how f lies in memory on them.

mod array;
pub mod batch;
mod layout;
mod mesh;
mod orbits;
mod rotation;
mod storage;
mod strips;
mod wavenumbers;

pub use array::WignerArray;
pub use array::{PARALLEL_POINTS, each};
pub use batch::Batch;
pub use layout::{Plane, PlaneLayout};
pub use mesh::{DEFAULT_STENCIL, NodeMesh};
pub use orbits::Orbits;
pub use rotation::Rotation;
pub(crate) use storage::stored_as;
pub use storage::{bytes_per_vector, widen};
pub use strips::Strip;
pub use strips::scattered;
pub use wavenumbers::KGrid;
