//! What acts on a gas beside flight and collisions.

use crate::error::Result;
use crate::problem::{Function, Problem};

/// Each solver takes these in a `match`, where it sets up its step within a cell.
pub enum SourceTerm {
    /// Its classical force, and the quantum terms of the Wigner equation.
    Potential(Function),
    /// A constant body force per mass.
    Acceleration([f64; 3]),
}

impl SourceTerm {
    pub fn all(problem: &Problem) -> Result<Vec<Self>> {
        let potential = problem.potential(0).map(|v| v.bind("problem.potential", problem.coordinates())).transpose()?;
        let acceleration = Some(problem.acceleration()).filter(|&own| own != [0.0; 3]);
        Ok(potential.map(Self::Potential).into_iter().chain(acceleration.map(Self::Acceleration)).collect())
    }

    pub fn potential(&self) -> Option<&Function> {
        match self {
            Self::Potential(potential) => Some(potential),
            Self::Acceleration(_) => None,
        }
    }
}
