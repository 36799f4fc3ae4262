//! What the solvers for a Wigner function share, so that no reference imports the solver that it judges.

mod hamiltonian;
mod phase_space;
mod products;
pub mod rounding;
pub mod support;

pub use crate::numerics::runge_kutta::JUMP;
pub use hamiltonian::{Hamiltonian, Term};
pub use phase_space::{CubeSampler, PhaseSpace, Points, Sampler, nested_indices};
pub use phase_space::{Fields, map_field, named_fields, over_k, wigner_maps};
pub use products::Products;
