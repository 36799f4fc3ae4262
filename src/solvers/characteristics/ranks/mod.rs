//! How a run is shared among MPI ranks.

mod halo;
mod partition;

pub use halo::{Crossing, Halo, HaloWork};
pub use partition::Partition;
