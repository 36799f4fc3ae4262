//! The boundaries of the solvers that have no ghost cells: closed forms, and all for a Wigner function.

use crate::case::{Boundary, Problem};
use crate::error::{Error, Result};

/// The share of the mass that may leave a periodic box before a solution on the whole line is that of another problem.
pub const LEAKED: f64 = 1e-3;

/// The refusal of a solver for the whole line, once more than [`LEAKED`] has left a periodic box.
pub fn leaves_the_box(share: f64) -> Error {
    let cause = format!(
        "a share of {share:.1e} of the mass leaves the periodic box, and this solver cannot bring it back; use \
         \"characteristics\", or make the boundary \"open\""
    );
    Error::key("problem.boundary", cause)
}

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

    fn within<'a>(sides: impl IntoIterator<Item = &'a Boundary>) -> Result<Self> {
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
    assert_eq!(Domain::within([&Boundary::Open; 2]).unwrap(), Domain::Open);
    assert!(Domain::within(&[Boundary::Periodic, Boundary::Periodic, Boundary::Open, Boundary::Open]).is_err());
}
