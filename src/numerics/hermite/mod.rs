//! Hermite expansions of a distribution about a centre (u, theta), as in nrxx section 3.

mod basis;
mod centre;
mod half_space;
mod operators;
mod pencils;
mod projection;
mod quadrature;
mod roots;
#[cfg(test)]
mod tests;

pub use basis::Basis;
pub use centre::Centre;
pub use half_space::HalfSpace;
pub use operators::{add_centre_terms, times_velocity};
pub use projection::{Projector, project_by_ode};
pub use quadrature::moments;
pub use roots::largest_root;
