//! What the solvers for a Wigner function share, so that no reference imports the solver that it judges.

mod hamiltonian;
mod maps;
mod phase_space;
mod products;
pub mod rounding;
pub mod support;
mod yoshida;

pub use hamiltonian::{Hamiltonian, Term};
pub use maps::{Fields, map_field, named_fields, over_k, wigner_maps};
pub use phase_space::{CubeSampler, PhaseSpace, Points, Sampler, nested_indices};
pub use products::Products;
pub use yoshida::JUMP;
