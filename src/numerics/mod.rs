//! Numerical building blocks. Nothing here knows physics or files.

pub mod anderson;
pub mod blocks;
pub mod chebyshev;
pub mod elementary;
pub mod field;
pub mod fourier;
pub mod hermite;
pub mod legendre;
pub mod product;
pub mod runge_kutta;
pub mod scan;
pub mod search;
pub mod simd;
pub mod spline;
pub mod taylor;
pub mod twisted;
