//! The semi-Lagrangian solver for the Wigner function f(x, k, t) of one or two particles on a line, or of one in three
//! dimensions:
//!
//! ```text
//! df/dt + (hbar k / m) . grad f = Θ f.
//! ```
//!
//! The pseudo-differential operator Θ acts on rho(x, y), the Fourier transform of f over k, by a multiplication. A time
//! step is built from two operations:
//!
//! ```text
//! drift:  (A(t) f)(x, k) = f(x - hbar k t / m, k)
//! kick:   Θ rho = -i (V(x + y/2) - V(x - y/2)) rho / hbar
//! ```
//!
//! Strang splitting, for example, is f ← A(dt/2) exp(dt Θ) A(dt/2) f. A method is one choice each of `advection` for
//! the drift, `momentum` for the kick, and `integrator` for their combination, all on a `grid`. `line` and `space`
//! implement the trait in `model`, which has all that differs between a line and three dimensions.
//!
//! The methods are those of Xiong, Chen and Shao, *An advective-spectral-mixed method for time-dependent many-body
//! Wigner simulations* (2016), and of Xiong, Zhang and Shao, *Performance evaluations on the parallel
//! CHAracteristic-Spectral-Mixed (CHASM) scheme* (2022).

mod advection;
pub mod bench;
mod diagnostics;
mod faults;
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
pub mod three_dimensions;

pub use integrator::{Stability, TOLERATED_GROWTH};
pub(super) use resolution::as_reference;
pub use solve::{plan, solve, stability};
