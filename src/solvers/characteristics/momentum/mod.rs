//! The pseudo-differential operator.
//!
//! At one x point it is a multiplier on the density matrix rho(y), the Fourier transform of f over k:
//! d rho / dt = -i D(x, y) rho / hbar, with D = V(x + y/2) - V(x - y/2). So any function of the operator, such as its
//! exact flow or the inverse in an implicit step, costs what the operator itself does.

mod kick;
mod matrices;
mod symbol;
#[cfg(test)]
mod tests;
mod transforms;

pub use kick::Kick;

use super::distribution::Distribution;
use super::setup::Setup;
use crate::error::Result;
use matrices::Matrices;
use symbol::Symbol;
use transforms::Transforms;

/// A discretisation of the operator, as the stepper uses it.
pub trait Operator: Send + Sync {
    /// The fastest angular frequency that an integrator has to follow: on a line, the largest |D| / hbar.
    fn radius(&self) -> f64;

    fn apply(&mut self, kick: Kick, time: f64, f: &mut Distribution);

    /// Drops any tables made for the kicks so far.
    fn forget(&mut self) {}
}

/// For one or two particles on a line.
pub struct LineOperator {
    symbol: Symbol,
    kernel: Kernel,
    parallel: bool,
}

/// How f gets to rho and back.
enum Kernel {
    /// Chebyshev elements, and a uniform grid for two particles, whose lines are short.
    Matrices(Matrices),
    Transforms(Transforms),
}

impl LineOperator {
    pub fn new(setup: &Setup) -> Result<Self> {
        let kernel = match Self::uses_transforms(setup) {
            true => Kernel::Transforms(Transforms::new(setup.k.points)),
            false => Kernel::Matrices(Matrices::new(setup.k, setup.particles())),
        };
        Ok(Self { symbol: Symbol::new(setup)?, kernel, parallel: setup.parallel() })
    }

    pub fn uses_transforms(setup: &Setup) -> bool {
        setup.particles() == 1 && setup.k.elements.is_none()
    }
}

impl Operator for LineOperator {
    fn radius(&self) -> f64 {
        self.symbol.radius
    }

    fn apply(&mut self, kick: Kick, time: f64, f: &mut Distribution) {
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
