//! Reading the files that users bring: text, and tables of numbers.

pub mod columns;
pub mod text;
