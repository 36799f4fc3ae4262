//! The planted faults of the moment solver: a paper's misprint or rejected variant, which a spec runs on purpose.
//!
//! A fault is checked and turned into plain values here. The kernels read those values, and know no fault.

use crate::case::method::gas::{Closure, Fault, Moments, Reconstruction};
use crate::error::{Error, Result};
use crate::solvers::gas::{Collisions, Gas};

/// The choices in the equations and the scheme that a fault can change.
#[derive(Debug, Clone, Copy)]
pub struct Terms {
    /// The factor 1/2 of the hyperbolic closure's integral along a path.
    pub path_factor: f64,
    /// The sign of the quantum terms, against that of the classical force.
    pub quantum_sign: f64,
    /// The first term of the potential's series that is summed. Term 0 is the classical force, which moves the centre.
    pub first_force_term: usize,
    /// Whether the regularized closure takes the time derivative of the temperature as printed.
    pub has_printed_time_derivative: bool,
    /// Whether the reconstruction limits the velocity, the temperature and each cell's own coefficients.
    pub has_primitive_slopes: bool,
    /// Whether each cell is averaged anew from its faces before a step.
    pub averages_faces: bool,
}

impl Terms {
    const SOUND: Self = Self {
        path_factor: 0.5,
        quantum_sign: -1.0,
        first_force_term: 1,
        has_printed_time_derivative: false,
        has_primitive_slopes: false,
        averages_faces: false,
    };

    /// Plants the method's fault, in the terms or in the gas's collisions. A fault that would change nothing is refused.
    pub fn new(gas: &mut Gas, method: &Moments) -> Result<Self> {
        let Some(fault) = method.fault else { return Ok(Self::SOUND) };
        let (problem, mut terms) = (gas.problem, Self::SOUND);
        let (has_slopes, is_classical) = (method.reconstruction == Reconstruction::Minmod, problem.hbar() == 0.0);
        let (applies, needs) = match fault {
            Fault::TimeDerivative => {
                terms.has_printed_time_derivative = true;
                (method.closure == Closure::Regularized, "`method.closure = \"regularized\"`")
            }
            Fault::RegularizationSign => {
                terms.path_factor = -0.5;
                (method.closure == Closure::Hyperbolic, "`method.closure = \"hyperbolic\"`")
            }
            Fault::ForceTwice => {
                terms.first_force_term = 0;
                (gas.potential().is_some(), "`problem.potential`")
            }
            Fault::QuantumSign => {
                terms.quantum_sign = 1.0;
                (gas.potential().is_some() && !is_classical, "`problem.potential`, and a positive `problem.hbar`")
            }
            Fault::PrimitiveSlopes => {
                terms.has_primitive_slopes = true;
                (has_slopes, "`method.reconstruction = \"minmod\"`")
            }
            Fault::AveragedSlopes => {
                (terms.has_primitive_slopes, terms.averages_faces) = (true, true);
                let needs = "`method.reconstruction = \"minmod\"`, a line, and an end time that is not \"steady\"";
                (has_slopes && problem.x.len() == 1 && !problem.is_steady(), needs)
            }
            Fault::DensityFrequency => {
                let tau = problem.relaxation_time().filter(|_| is_classical);
                gas.collisions = tau.map_or(gas.collisions, Collisions::bgk);
                (tau.is_some(), "`problem.relaxation_time`, and `problem.hbar = 0`")
            }
        };
        if applies { Ok(terms) } else { Err(Error::key("method.fault", format!("needs {needs}"))) }
    }
}
