//! How large a file of tables may be.

pub const MAX_BYTES: u64 = 256 << 20;
pub const MAX_COLUMNS: usize = 1000;
pub const MAX_ROWS: usize = 4_000_000;
pub const MAX_CELLS: usize = 64_000_000;
pub const MAX_TABLES: usize = 1000;
