//! What became of a column. Every column gets an entry, so that none leaves a verdict in silence.

use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Usage {
    pub column: String,
    pub role: Role,
    pub reason: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Resolution,
    Coordinate,
    Judged,
    LeftOut,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Resolution => "resolution",
            Self::Coordinate => "coordinate",
            Self::Judged => "judged",
            Self::LeftOut => "left out",
        }
    }

    pub fn of(self, column: &str, reason: impl Into<String>) -> Usage {
        Usage { column: column.to_owned(), role: self, reason: reason.into() }
    }
}
