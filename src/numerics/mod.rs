//! Numerical building blocks. Nothing here knows physics or files.

pub mod chebyshev;
pub mod fourier;
pub mod spline;
pub mod taylor;
