//! The boundaries of the solvers that have no ghost cells: closed forms, and all for a Wigner function.

use crate::case::{Boundary, Problem};
use crate::error::{Error, Result};

/// A box whose sides are all alike. Any other is refused here, once for all these solvers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Domain {
    Periodic,
    Open,
}

impl Domain {
    pub fn of(problem: &Problem) -> Result<Self> {
        Self::within(problem.sides())
    }

    fn within(sides: impl IntoIterator<Item = Boundary>) -> Result<Self> {
        let mut domains = sides.into_iter().map(|side| match side {
            Boundary::Periodic => Some(Self::Periodic),
            Boundary::Open => Some(Self::Open),
            Boundary::Wall(_) | Boundary::Inflow(_) => None,
        });
        let alike = domains.next().filter(|&first| domains.all(|other| other == first)).flatten();
        alike.ok_or_else(|| Error::key("problem.boundary", "this solver needs all sides periodic, or all open"))
    }
}

#[cfg(test)]
#[test]
fn sides_that_differ_are_refused() {
    assert_eq!(Domain::within([Boundary::Open; 2]).unwrap(), Domain::Open);
    assert!(Domain::within([Boundary::Periodic, Boundary::Periodic, Boundary::Open, Boundary::Open]).is_err());
}
