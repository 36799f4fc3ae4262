//! Hermite expansions of a distribution in the velocity xi, about a centre (u, theta):
//!
//! ```text
//! f(xi) = sum over |alpha| <= M of f_alpha H_alpha(xi),
//! H_alpha = (-d/dxi)^alpha (2 pi theta)^(-D/2) exp(-|xi - u|² / (2 theta)).
//! ```
//!
//! Here alpha is a multi-index with an entry for each of the D components of velocity, and e_d is the unit index of the
//! axis d. Equation numbers in this folder are those of Cai and Li, *Numerical regularized moment method of arbitrary
//! order for Boltzmann-BGK equation* (2010), section 3.

mod basis;
mod centre;
mod half_space;
mod operators;
mod pencils;
mod projection;
mod quadrature;
#[cfg(test)]
mod tests;

pub use basis::Basis;
pub use centre::Centre;
pub use half_space::HalfSpace;
pub use operators::{add_centre_terms, times_velocity};
pub use projection::{Projector, project_by_ode};
pub use quadrature::{largest_root, moments};
