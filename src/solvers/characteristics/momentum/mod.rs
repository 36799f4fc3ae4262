//! The pseudo-differential operator.
//!
//! At one x point it is a multiplier on the density matrix rho(y), the Fourier transform of f over k:
//! d rho / dt = -i D(x, y) rho / hbar, with D = V(x + y/2) - V(x - y/2). So any function of the operator, such as its
//! exact flow or the inverse in an implicit step, costs what the operator itself does.

mod classes;
mod coulomb;
mod kick;
mod line;
mod matrices;
mod potential;
mod space;
mod symbol;
mod transforms;

pub use coulomb::Coulomb;
pub use kick::KickKind;
pub use kick::Operator;
pub use line::{Kernel, LineOperator};
pub use matrices::Matrices;
pub use potential::{PointCharge, SpacePotential};
pub use space::{Local, SpaceOperator};
pub use transforms::Transforms;
