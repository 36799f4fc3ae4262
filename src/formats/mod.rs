//! File formats: the text and the tables of numbers that users bring, and the files that phasecheck stores.

pub mod columns;
pub mod npy;
mod precision;
pub mod stored;
pub mod text;
