//! A spec's quick tables as they were once accepted, and how today's differ from them.

mod comparison;
mod stored;

pub use comparison::{GoldenVerdict, compare, gaps};
pub use stored::{HEADER, text};
