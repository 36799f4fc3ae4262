//! Fourier multipliers on periodic lines and cubes.

mod cube;
mod lines;

pub use cube::{Convolution, CubeWork};
pub use lines::{Fourier, FourierWork, Multipliers, PAIRS};
