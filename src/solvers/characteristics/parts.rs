//! The parts that the tests look at one by one.

pub use super::line::OnLine;
pub use super::model::Model;
pub use super::momentum::{Coulomb, Kernel, KickKind, LineOperator, Local, Matrices, Operator, Transforms};
pub use super::solve::stability;
pub use super::three_dimensions::{InSpace, SpaceState};
pub use crate::case::method::characteristics::Storage;
