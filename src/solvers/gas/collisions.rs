//! The collision models: how often a gas collides, and what that does to its moments.

use crate::numerics::simd::Lanes;
use crate::problem::{Equation, Problem};

#[derive(Debug, Clone, Copy)]
pub enum Collisions {
    None,
    /// The frequency is density / Kn.
    Bgk {
        knudsen: f64,
    },
    /// BGK at the frequency 1 / tau.
    RelaxationTime(f64),
}

impl Collisions {
    pub fn of(problem: &Problem) -> Self {
        match problem.equation {
            Equation::BoltzmannBgk => problem.knudsen.map_or(Self::None, |knudsen| Self::Bgk { knudsen: knudsen.0 }),
            Equation::Wigner => problem.relaxation_time.map_or(Self::None, |tau| Self::RelaxationTime(tau.0)),
        }
    }

    pub fn is_none(self) -> bool {
        match self {
            Self::None => true,
            Self::Bgk { .. } | Self::RelaxationTime(_) => false,
        }
    }

    /// nu
    #[inline(always)]
    pub fn frequency(self, density: f64) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Bgk { knudsen } => density / knudsen,
            Self::RelaxationTime(tau) => 1.0 / tau,
        }
    }

    /// 1 / nu
    #[inline(always)]
    pub fn time<V: Lanes>(self, density: V) -> V {
        match self {
            Self::None => density.splat(f64::INFINITY),
            Self::Bgk { knudsen } => density.splat(knudsen) / density,
            Self::RelaxationTime(tau) => density.splat(tau),
        }
    }

    /// The rate at which every moment decays, if that is the same in all states.
    #[inline(always)]
    pub fn linear_rate(self) -> Option<f64> {
        match self {
            Self::None => Some(0.0),
            Self::Bgk { .. } => None,
            Self::RelaxationTime(tau) => Some(1.0 / tau),
        }
    }

    /// Relaxes Hermite coefficients in standard form exactly for `dt`: nrxx section 3.2.
    #[inline(always)]
    pub fn relax_moments<V: Lanes>(self, dt: f64, f: &mut [V]) {
        let decay = match self {
            Self::None => return,
            Self::Bgk { knudsen } => (f[0] * (-dt / knudsen)).map(f64::exp),
            Self::RelaxationTime(tau) => f[0].splat((-dt / tau).exp()),
        };
        for f in &mut f[1..] {
            *f = *f * decay;
        }
    }
}
