//! The coefficients of a Wigner problem in one space dimension, as all of its solvers read them.

use crate::case::{Problem, QuantumKeys};
use crate::error::{Error, Result};
use crate::formula::{Expression, Function};
use crate::solvers::wigner::rounding::Rounding;

#[derive(Clone)]
pub struct Hamiltonian {
    pub hbar: f64,
    pub mass: f64,
    /// Each particle's potential, a function of x.
    pub potentials: Vec<Option<Term>>,
    /// The interaction, a function of r = x1 - x2.
    pub interaction: Option<Term>,
    /// The coupling, a function of x1 and x2.
    pub coupling: Option<Term>,
}

/// A part of the potential energy that is not constant.
#[derive(Clone)]
pub struct Term {
    pub key: &'static str,
    arguments: &'static [&'static str],
    pub function: Function,
    rounding: Rounding,
}

impl Hamiltonian {
    pub fn new(problem: &Problem) -> Result<Self> {
        let keys = Self::check(problem)?;
        if problem.x.len() != 1 {
            return Err(Error::key(
                "problem.x",
                "must have one entry for this solver; \"characteristics\" also takes three",
            ));
        }
        let potential = |particle| Term::new("problem.potential", &["x"], problem.potential(particle));
        Ok(Self {
            hbar: problem.hbar(),
            mass: problem.mass(),
            potentials: (0..problem.particles()).map(potential).collect::<Result<_>>()?,
            interaction: Term::new("problem.interaction", &["r"], keys.interaction.as_ref())?,
            coupling: Term::new("problem.coupling", &["x1", "x2"], keys.coupling.as_ref())?,
        })
    }

    /// Checks what a Wigner solver needs in any dimension, and returns the equation's keys.
    pub fn check(problem: &Problem) -> Result<&QuantumKeys> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("problem.{key}"), cause));
        let Some(keys) = problem.quantum() else { return refuse("equation", "this solver needs the Wigner equation") };
        problem.check_dependence("this solver", Default::default())?;
        if problem.hbar() == 0.0 {
            return refuse("hbar", "must be positive for this solver; only the moment solver has a classical limit");
        }
        if keys.relaxation_time.is_some() {
            return refuse("relaxation_time", "this solver has no scattering");
        }
        Ok(keys)
    }

    /// This Hamiltonian with its jumps rounded off, for a solver that reads each potential `spacing` apart in `[low,
    /// high]`.
    pub fn sampled(mut self, [low, high]: [f64; 2], spacing: f64) -> Self {
        let stiffness = self.kinetic_energy(1.0);
        for term in self.potentials.iter_mut().flatten() {
            term.rounding = Rounding::new(&term.function, [low, high], spacing, stiffness);
        }
        if let Some(term) = &mut self.interaction {
            // The distance moves with half the mass.
            term.rounding = Rounding::new(&term.function, [low - high, high - low], spacing, 2.0 * stiffness);
        }
        self
    }

    /// Whether [`Self::sampled`] has rounded off any jump.
    pub fn rounds(&self) -> bool {
        self.potentials.iter().chain([&self.interaction]).flatten().any(|term| term.rounding.highest() > 0.0)
    }

    pub fn particles(&self) -> usize {
        self.potentials.len()
    }

    pub fn velocity(&self, k: f64) -> f64 {
        self.hbar * k / self.mass
    }

    pub fn kinetic_energy(&self, k: f64) -> f64 {
        0.5 * self.hbar * k * self.velocity(k)
    }

    /// Whether each particle moves as if it were alone.
    pub fn is_separable(&self) -> bool {
        self.interaction.is_none() && self.coupling.is_none()
    }

    pub fn is_free(&self) -> bool {
        self.is_separable() && self.potentials.iter().all(Option::is_none)
    }

    /// The potential energy, given one coordinate for each particle.
    pub fn potential(&self, x: &[f64]) -> Result<f64> {
        let own = self.potentials.iter().zip(x).map(|(term, &x)| Term::value(term, &[x])).sum::<Result<f64>>()?;
        match *x {
            [x1, x2] => Ok(own + Term::value(&self.interaction, &[x1 - x2])? + Term::value(&self.coupling, x)?),
            _ => Ok(own),
        }
    }
}

impl Term {
    /// The term for an expression. It is `None` for a constant, which exerts no force and only moves the zero of
    /// energy.
    pub fn new(
        key: &'static str,
        arguments: &'static [&'static str],
        expression: Option<&Expression>,
    ) -> Result<Option<Self>> {
        let varying = expression.filter(|expression| !expression.constant().is_some_and(f64::is_finite));
        let function = varying.map(|expression| expression.bind(key, arguments)).transpose()?;
        Ok(function.map(|function| Self { key, arguments, function, rounding: Rounding::default() }))
    }

    /// The value of a term in one variable.
    pub fn at(&self, x: f64) -> f64 {
        self.rounding.at(&self.function, x)
    }

    /// Whether the values at `x` and `-x` are the same, but for round-off in the places of any jumps.
    pub fn is_even_at(&self, x: f64) -> bool {
        (self.at(x) - self.at(-x)).abs() <= 1e-9 * self.rounding.highest()
    }

    /// The value of a term, or zero if there is no such term.
    pub fn value(term: &Option<Self>, at: &[f64]) -> Result<f64> {
        let Some(term @ Self { key, arguments, function, .. }) = term else { return Ok(0.0) };
        let value = if let [x] = *at { term.at(x) } else { function.at(at) };
        if value.is_finite() {
            return Ok(value);
        }
        let place: Vec<String> = arguments.iter().zip(at).map(|(name, &x)| format!("{name} = {}", x as f32)).collect();
        let cause = "it must be finite on the mesh and at x +- y/2, which reaches beyond the box";
        Err(Error::key(*key, format!("is {value} at {}; {cause}", place.join(", "))))
    }
}
