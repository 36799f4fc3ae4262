//! The term v . grad f, by finite volumes.

pub mod averaging;
pub mod closure;
pub mod convection;
pub mod flux;
pub mod reconstruction;
pub mod window;
