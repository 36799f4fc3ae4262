//! The points in x and in k, and how f lies in memory on them.

mod abreast;
mod array;
mod layout;
mod mesh;
mod orbits;
mod rotation;
mod scattered;
mod storage;
mod strips;
mod tasks;
mod wavenumbers;

pub use abreast::Abreast;
pub use array::WignerArray;
pub use layout::{Plane, PlaneLayout};
pub use mesh::{DEFAULT_STENCIL, NodeMesh};
pub use orbits::Orbits;
pub use rotation::Rotation;
pub use scattered::scattered;
pub(crate) use storage::stored_as;
pub use storage::{bytes_per_vector, widen};
pub use strips::Strip;
pub use tasks::{PARALLEL_POINTS, each};
pub use wavenumbers::KGrid;
