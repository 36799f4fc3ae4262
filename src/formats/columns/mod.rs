//! Reading tables of numbers in the many forms in which people and programs save them. [`Reading`] is the way in.

mod cells;
mod column;
mod header;
mod layout;
pub mod names;
mod number;
pub mod readers;
mod reading;
mod sheets;
mod table;

pub use super::precision::Precision;
pub use column::{Column, Datatype, Role, Usage};
pub use number::Decimal;
pub use reading::{Reading, ignore};
pub use table::{DataTable, Origin};

const MAX_CELLS: usize = 64_000_000;
const MAX_BYTES: u64 = 256 << 20;
const MAX_COLUMNS: usize = 1000;
const MAX_ROWS: usize = 4_000_000;
const MAX_TABLES: usize = 1000;

/// A line's number and text.
type TextLine<'a> = (usize, &'a str);
/// The number of the faulty line, if there is one, and what is wrong.
type LineError = (Option<usize>, String);
