//! Solutions known in closed form.

pub mod wigner;
