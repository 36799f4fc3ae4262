//! The parts that the tests look at one by one.

pub use super::layout::{LaneLayout, StageState};
pub use super::mirror::smallest;
pub use super::prefetching::Prefetching;
pub use super::scheme::MomentScheme;
pub use super::transport::convection::Convection;
