//! How a run is shared among the ranks, which are the processes of the Message Passing Interface (MPI).

mod halo;
mod partition;
mod subdomain;

pub use halo::{Crossing, Halo, HaloWork, PLANES_AT_ONCE};
pub use partition::Partition;
pub use subdomain::{GridAxes, Subdomain};
