//! Tables of numbers as people and programs save them.

mod cells;
mod column;
mod header;
mod layout;
pub mod names;
mod number;
mod precision;
pub mod readers;
mod reading;
mod sheets;
mod table;
mod usage;

pub use column::{Column, Datatype};
pub use number::Decimal;
pub use precision::Precision;
pub use reading::{Reading, ignore};
pub use table::{DataTable, Origin};
pub use usage::{Role, Usage};

const MAX_BYTES: u64 = 256 << 20;
const MAX_COLUMNS: usize = 1000;
const MAX_ROWS: usize = 4_000_000;
const MAX_CELLS: usize = 64_000_000;
const MAX_TABLES: usize = 1000;

/// A line's number and text.
type TextLine<'a> = (usize, &'a str);
/// A line, if one is to blame, and what is wrong.
type LineError = (Option<usize>, String);
