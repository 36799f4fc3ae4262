//! Tables of numbers as people and programs save them.

mod body;
mod cells;
mod column;
pub mod formats;
mod header;
mod layout;
mod limits;
pub mod names;
mod naming;
mod number;
mod precision;
mod reading;
mod sheets;
mod table;
mod usage;

pub use column::{Column, Datatype};
pub use number::Decimal;
pub use precision::Precision;
pub use reading::Reading;
pub use table::{DataTable, Origin};
pub use usage::{Role, Usage};
