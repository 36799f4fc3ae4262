//! The operator for one or two particles on a line.

use super::classes::apply_by_classes;
use super::kick::KickKind;
use super::kick::Operator;
use super::matrices::Matrices;
use super::symbol::Symbol;
use super::transforms::Transforms;
use crate::error::Result;
use crate::numerics::chebyshev::{ElementSquare, Elements};
use crate::solvers::characteristics::grid::WignerArray;
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::wigner::Hamiltonian;

pub struct LineOperator {
    symbol: Symbol,
    pub kernel: Kernel,
    /// A faster method for the kicks that are linear in the operator, if the case allows it.
    pub square: Option<ElementSquare>,
    parallel: bool,
}

/// The transform between f and the density matrix rho.
pub enum Kernel {
    /// Matrix products. They serve Chebyshev elements, and a uniform grid for two particles, whose lines are short.
    Matrices(Box<Matrices>),
    /// Fast Fourier transforms, for one particle on a uniform grid.
    Transforms(Transforms),
}

impl LineOperator {
    pub fn new(domain: &Subdomain, hamiltonian: &Hamiltonian) -> Result<Self> {
        let kernel = match Self::uses_transforms(domain) {
            true => Kernel::Transforms(Transforms::new(domain.k[0].points)),
            false => Kernel::Matrices(Matrices::new(domain.k[0], domain.coordinates()).into()),
        };
        let square =
            Self::square_of(domain, hamiltonian).map(|elements| ElementSquare::new(elements, domain.k[0].modes - 1));
        Ok(Self { symbol: Symbol::new(domain, hamiltonian)?, kernel, square, parallel: domain.parallel() })
    }

    /// The Chebyshev elements, if the operator for two particles can work on them by classes of modes.
    pub fn square_of(domain: &Subdomain, hamiltonian: &Hamiltonian) -> Option<Elements> {
        let has_tables = domain.coordinates() == 2 && hamiltonian.coupling.is_none();
        domain.k[0].elements.filter(|&elements| has_tables && ElementSquare::suits(elements, domain.k[0].modes - 1))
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
        if let (Some(square), true) = (&self.square, kick.is_linear()) {
            return apply_by_classes(square, &self.symbol, (time, kick.keeps()), f, self.parallel);
        }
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
