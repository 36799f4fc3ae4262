//! Chebyshev spectral elements, and Fourier multipliers on a square of them.

mod elements;
mod sorting;
mod square;

pub use elements::Elements;
pub use square::{ElementSquare, OddSymbol, SquareWork};
