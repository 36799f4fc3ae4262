//! What lies beyond each side of the domain.

use serde::Deserialize;

/// It cannot be compared with `==`, so that each use is a `match` in which a new variant is missed.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Boundary {
    Periodic,
    /// Zero gradient for a gas, no inflow for a Wigner function.
    Open,
}

/// The low and the high side of each axis. A case names one boundary for all of them.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(from = "Boundary")]
pub struct Boundaries(pub [[Boundary; 2]; 3]);

impl From<Boundary> for Boundaries {
    fn from(boundary: Boundary) -> Self {
        Self([[boundary; 2]; 3])
    }
}

impl Boundaries {
    pub fn along(&self, axis: usize) -> [Boundary; 2] {
        self.0[axis]
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.along(axis).iter().all(|side| match side {
            Boundary::Periodic => true,
            Boundary::Open => false,
        })
    }
}
