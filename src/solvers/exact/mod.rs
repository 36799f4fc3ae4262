//! Solutions known in closed form.

pub mod riemann;
pub mod wigner;
