//! The operator for one or two particles on a line.

use super::kick::KickKind;
use super::matrices::Matrices;
use super::operator::Operator;
use super::symbol::Symbol;
use super::transforms::Transforms;
use crate::error::Result;
use crate::solvers::characteristics::grid::WignerArray;
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::wigner::Hamiltonian;

pub struct LineOperator {
    symbol: Symbol,
    pub kernel: Kernel,
    parallel: bool,
}

/// How f gets to rho and back.
pub enum Kernel {
    /// Chebyshev elements, and a uniform grid for two particles, whose lines are short.
    Matrices(Box<Matrices>),
    Transforms(Transforms),
}

impl LineOperator {
    pub fn new(domain: &Subdomain, hamiltonian: &Hamiltonian) -> Result<Self> {
        let kernel = match Self::uses_transforms(domain) {
            true => Kernel::Transforms(Transforms::new(domain.k[0].points)),
            false => Kernel::Matrices(Matrices::new(domain.k[0], domain.coordinates()).into()),
        };
        Ok(Self { symbol: Symbol::new(domain, hamiltonian)?, kernel, parallel: domain.parallel() })
    }

    pub fn uses_transforms(domain: &Subdomain) -> bool {
        domain.coordinates() == 1 && domain.k[0].elements.is_none()
    }
}

impl Operator for LineOperator {
    fn radius(&self) -> f64 {
        self.symbol.radius
    }

    fn apply(&mut self, kick: KickKind, time: f64, f: &mut WignerArray) {
        match &mut self.kernel {
            Kernel::Matrices(matrices) => matrices.apply(&self.symbol, kick, time, f, self.parallel),
            Kernel::Transforms(transforms) => transforms.apply(&self.symbol, kick, time, f, self.parallel),
        }
    }

    fn forget(&mut self) {
        if let Kernel::Transforms(transforms) = &mut self.kernel {
            transforms.forget();
        }
    }
}
