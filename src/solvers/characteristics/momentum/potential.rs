//! The potential of a particle in three dimensions.

use crate::case::method::characteristics::WignerFault;
use crate::case::{COORDINATES, Problem};
use crate::error::Result;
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

/// A term of D_V in the pseudo-spectral method: a weight, and the multiple of y from x at which it reads V.
pub type PotentialSample = (f64, f64);

impl SpacePotential {
    pub fn new(problem: &Problem, truncated: bool, fault: Option<WignerFault>) -> Result<Self> {
        let nuclei =
            problem.nuclei.iter().map(|nucleus| PointCharge { charge: nucleus.charge.0, at: nucleus.at.map(|x| x.0) });
        Ok(Self {
            nuclei: nuclei.filter(|nucleus| nucleus.charge != 0.0).collect(),
            truncated,
            smooth: Term::new("problem.potential", &COORDINATES, problem.potential(0))?,
            difference: match fault {
                // Only the part that is odd in y keeps f real.
                Some(WignerFault::PrintedSamples) => &[(0.5, 0.5), (-0.5, -0.5), (0.5, 1.0), (-0.5, -1.0)],
                Some(WignerFault::WideSamples) => &[(1.0, 1.0), (-1.0, -1.0)],
                _ => &[(1.0, 0.5), (-1.0, -0.5)],
            },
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
