//! The potential of a particle in three dimensions.

use crate::case::{COORDINATES, Problem};
use crate::error::Result;
use crate::solvers::characteristics::faults::PotentialSample;
use crate::solvers::wigner::Term;

pub struct SpacePotential {
    pub nuclei: Vec<PointCharge>,
    /// Whether the nuclei go to the truncated kernel method, and not to the pseudo-spectral one.
    pub truncated: bool,
    /// The rest of the potential, which is always sampled.
    pub smooth: Option<Term>,
    pub difference: &'static [PotentialSample],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PointCharge {
    pub charge: f64,
    pub at: [f64; 3],
}

impl SpacePotential {
    pub fn new(problem: &Problem, truncated: bool, difference: &'static [PotentialSample]) -> Result<Self> {
        let nuclei = problem
            .nuclei()
            .iter()
            .map(|nucleus| PointCharge { charge: nucleus.charge.0, at: nucleus.at.map(|x| x.0) });
        Ok(Self {
            nuclei: nuclei.filter(|nucleus| nucleus.charge != 0.0).collect(),
            truncated,
            smooth: Term::new("problem.potential", &COORDINATES, problem.potential(0))?,
            difference,
        })
    }

    pub fn is_free(&self) -> bool {
        self.nuclei.is_empty() && self.smooth.is_none()
    }

    /// Whether there is a nucleus that the truncated kernel method treats.
    pub fn convolves(&self) -> bool {
        self.truncated && !self.nuclei.is_empty()
    }
}
