//! Initial Wigner functions, each a short sum of products of one-particle factors.

use super::packets::{Formula, PureState, TERMS};
use super::{Initial, Maxwellian, Problem};
use crate::error::{Error, Result};
use std::f64::consts::TAU;

type Factors = dyn Fn(usize, f64, f64) -> Result<[f64; TERMS]> + Send + Sync;

/// A Wigner function in one space dimension.
pub struct InitialWigner {
    factors: Box<Factors>,
    /// The terms that are not zero: one, or all.
    pub terms: usize,
    /// Whether exchanging two particles leaves it as it is.
    pub symmetric: bool,
    /// The integral over all of phase space, if it is known.
    pub mass: Option<f64>,
}

impl InitialWigner {
    pub fn new(problem: &Problem) -> Result<Self> {
        match &problem.initial {
            Initial::Packets(packets) => packets.pure_state(problem.particles()).map(Self::pure),
            Initial::Formula(formula) => Self::formula(formula, problem),
            Initial::Maxwellian(gas) => Self::maxwellian(gas, problem),
            Initial::Saved(_) => Err(Error::key("problem.initial.kind", "\"saved\" needs the solver \"moments\"")),
            Initial::Hydrogen1s {} => Err(Error::key("problem.initial.kind", "\"hydrogen-1s\" needs three dimensions")),
        }
    }

    /// f is the sum over the terms of the product over the particles, counted from 0, of these.
    pub fn factors(&self, particle: usize, x: f64, k: f64) -> Result<[f64; TERMS]> {
        match (self.factors)(particle, x, k)? {
            factors if factors.iter().all(|factor| factor.is_finite()) => Ok(factors),
            _ => Err(Error::key("problem.initial", format!("is not finite at x = {x}, k = {k}"))),
        }
    }

    fn pure(state: PureState) -> Self {
        let (symmetric, mass) = (state.exchange.is_some(), Some(state.mass()));
        let terms = if symmetric { TERMS } else { 1 };
        Self { factors: Box::new(move |particle, x, k| Ok(state.factors(particle, x, k))), terms, symmetric, mass }
    }

    fn formula(Formula { factors }: &Formula, problem: &Problem) -> Result<Self> {
        const KEY: &str = "problem.initial.factors";
        if factors.len() != problem.particles() {
            return Err(Error::key(KEY, "needs one expression for each particle"));
        }
        let functions = factors.iter().map(|factor| factor.bind(KEY, &["x", "k"])).collect::<Result<Vec<_>>>()?;
        let symmetric = functions.len() == 2 && functions[0] == functions[1];
        let factors = Box::new(move |particle: usize, x, k| Ok([functions[particle].at(&[x, k]), 0.0, 0.0, 0.0]));
        Ok(Self { factors, terms: 1, symmetric, mass: None })
    }

    /// A Gaussian in the velocity hbar k / mass, whose variance is the temperature.
    fn maxwellian(gas: &Maxwellian, problem: &Problem) -> Result<Self> {
        if problem.particles() != 1 || gas.velocity_dimension() != 1 {
            return Err(Error::key(
                "problem.initial",
                "this solver takes a Maxwellian of one particle and one velocity",
            ));
        }
        let (profile, speed) = (gas.profile(problem.coordinates())?, problem.hbar() / problem.mass());
        let factors = Box::new(move |_, x: f64, k: f64| {
            let gas = profile(&[x])?;
            let bell = (-(speed * k - gas.velocity[0]).powi(2) / (2.0 * gas.temperature)).exp();
            Ok([speed * gas.density * bell / (TAU * gas.temperature).sqrt(), 0.0, 0.0, 0.0])
        });
        Ok(Self { factors, terms: 1, symmetric: false, mass: None })
    }
}
