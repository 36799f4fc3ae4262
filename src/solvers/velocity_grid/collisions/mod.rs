//! The collision models, and the distributions towards which they relax.

pub mod gaussian;
pub mod gradients;
pub mod maxwellian;
pub mod models;
pub mod relaxation;
