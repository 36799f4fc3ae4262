//! The Wigner equation along its characteristics, for one or two particles on a `line`, or one in `space`.
//!
//! Three independent parts make a method on a `grid`: `advection` moves f in x, `momentum` applies the
//! pseudo-differential operator in k, and an `integrator` says in which order and for how long. One `setup`, `march`
//! and `observer` serve both geometries, which differ only in what the trait in `model` asks of them.

mod advection;
pub mod bench;
mod diagnostics;
mod grid;
mod integrator;
mod line;
mod march;
mod model;
mod momentum;
mod observer;
pub mod parts;
mod ranks;
mod resolution;
mod setup;
mod solve;
mod space;

pub use integrator::{Stability, TOLERATED_GROWTH};
pub(super) use resolution::as_reference;
pub use solve::{plan, solve, stability};
