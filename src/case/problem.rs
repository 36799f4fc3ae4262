//! `[problem]`: the equation, its domain, its coefficients and its initial state.

use super::initial::manufactured::Manufactured;
use super::initial::packets;
use super::{
    Boundaries, Boundary, COORDINATES, Components, Count, EndTime, Interval, Maxwellian, NonNegative, Positive, Real,
};
use crate::error::{Error, Result};
use crate::formula::Expression;
use crate::formula::expression::Bump;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    pub equation: Equation,
    pub x: Vec<Interval>,
    pub boundary: Boundaries,
    pub images: Option<Images>,
    pub end_time: EndTime,
    pub knudsen: Option<Positive>,
    /// The ratio of specific heats, if not 1 + 2/D.
    pub gamma: Option<Positive>,
    pub collision: Option<CollisionModel>,
    pub prandtl: Option<Positive>,
    pub viscosity_exponent: Option<Real>,
    pub acceleration: Option<Components>,
    hbar: Option<NonNegative>,
    mass: Option<Positive>,
    pub relaxation_time: Option<Positive>,
    pub k: Option<Vec<Interval>>,
    particles: Option<Count>,
    potential: Option<Potentials>,
    pub interaction: Option<Expression>,
    pub coupling: Option<Expression>,
    #[serde(default)]
    pub nuclei: Vec<Nucleus>,
    pub initial: Initial,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Equation {
    BoltzmannBgk,
    Wigner,
}

/// What a pure state does where it meets its own images in a periodic box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Images {
    /// Their Wigner functions add, and they do not interfere.
    Incoherent,
}

/// What a gas relaxes towards.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CollisionModel {
    Bgk,
    /// The Maxwellian with a share of the heat flux.
    Shakhov,
    /// A Gaussian with a share of the stress.
    EsBgk,
}

impl Equation {
    pub fn is_quantum(self) -> bool {
        match self {
            Self::BoltzmannBgk => false,
            Self::Wigner => true,
        }
    }
}

/// `[problem.initial]`, chosen by its `kind` key.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Initial {
    Maxwellian(Maxwellian),
    Saved(super::initial::saved::Saved),
    Packets(packets::Packets),
    /// A Wigner function given by a formula.
    Formula(packets::Formula),
    #[serde(rename = "hydrogen-1s")]
    Hydrogen1s {},
    WaveFunction(packets::WaveFunction),
    /// A solution for all times, which a source term makes one.
    Manufactured(Manufactured),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nucleus {
    pub charge: Real,
    pub at: [Real; 3],
}

/// One expression for all particles, or one for each.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "toml::Value")]
struct Potentials(Vec<Expression>);

impl TryFrom<toml::Value> for Potentials {
    type Error = String;

    fn try_from(value: toml::Value) -> std::result::Result<Self, String> {
        let entries = if let toml::Value::Array(entries) = value { entries } else { vec![value] };
        entries.into_iter().map(Expression::try_from).collect::<std::result::Result<_, _>>().map(Self)
    }
}

impl Problem {
    pub fn hbar(&self) -> f64 {
        self.hbar.map_or(1.0, |hbar| hbar.0)
    }

    pub fn mass(&self) -> f64 {
        self.mass.map_or(1.0, |mass| mass.0)
    }

    pub fn particles(&self) -> usize {
        self.particles.map_or(1, |particles| particles.0)
    }

    /// The end time. A steady state has no time, and is kept at zero.
    pub fn end(&self) -> f64 {
        match self.end_time {
            EndTime::At(time) => time,
            EndTime::Steady => 0.0,
        }
    }

    pub fn until(&self, end_time: EndTime) -> Self {
        Self { end_time, ..self.clone() }
    }

    pub fn is_steady(&self) -> bool {
        self.end_time == EndTime::Steady
    }

    pub fn acceleration(&self) -> [f64; 3] {
        self.acceleration.map_or([0.0; 3], |own| own.values)
    }

    /// The low and the high side of each axis in turn.
    pub fn sides(&self) -> impl Iterator<Item = Boundary> {
        (0..self.x.len()).flat_map(|axis| self.boundary.along(axis))
    }

    /// The narrowest bump of a gas's initial state or of the potential, if they have a narrow one.
    pub fn narrowest_bump(&self) -> Option<Bump> {
        let state = if let Initial::Maxwellian(state) = &self.initial { Some(state) } else { None };
        let expressions = state.into_iter().flat_map(Maxwellian::expressions).chain(self.potential(0));
        let spans: Vec<[f64; 2]> = self.x.iter().map(|span| [span.low, span.high]).collect();
        let bump = |expression: &Expression| expression.bind("", self.coordinates()).ok()?.narrowest_bump(&spans);
        expressions.filter(|_| spans.len() <= 2).filter_map(bump).min_by(|a, b| a.width.total_cmp(&b.width))
    }

    /// Whether a side, the force or the initial state gives a gas a velocity along y.
    pub fn moves_along_y(&self) -> bool {
        let initial = match &self.initial {
            Initial::Maxwellian(state) => Some(&state.velocity),
            Initial::Manufactured(state) => state.velocity.as_ref(),
            _ => None,
        };
        self.acceleration()[1] != 0.0
            || self.sides().filter_map(|side| side.emitted()).any(|state| state.velocity[1] != 0.0)
            || initial
                .and_then(|velocity| velocity.get(1))
                .is_some_and(|v| v.bind("", &[""; 0]).map_or(true, |v| v.at(&[]) != 0.0))
    }

    /// Whether a side is a wall or an inflow.
    pub fn has_kinetic_side(&self) -> bool {
        self.sides().any(|side| side.is_kinetic())
    }

    /// Whether the force has a component along an axis of the mesh.
    pub fn is_forced_along_mesh(&self) -> bool {
        self.acceleration()[..self.x.len()].iter().any(|&a| a != 0.0)
    }

    /// The end time, which a step may be a share of: it is never zero.
    pub fn duration(&self) -> f64 {
        if self.end() > 0.0 { self.end() } else { 1.0 }
    }

    pub fn manufactured(&self) -> Option<&Manufactured> {
        if let Initial::Manufactured(keys) = &self.initial { Some(keys) } else { None }
    }

    /// The first entry of `k`.
    pub fn k_span(&self) -> Result<Interval> {
        let span = self.k.as_ref().and_then(|spans| spans.first().copied());
        span.ok_or_else(|| Error::key("problem.k", "this solver needs a range of wavenumbers, such as `k = [[-5, 5]]`"))
    }

    /// The names of one particle's coordinates.
    pub fn coordinates(&self) -> &'static [&'static str] {
        &COORDINATES[..self.x.len()]
    }

    /// The potential that a particle, counted from 0, feels.
    pub fn potential(&self, particle: usize) -> Option<&Expression> {
        self.potential.as_ref().and_then(|Potentials(all)| all.get(particle).or(all.first()))
    }

    fn check_gas(&self) -> Result<()> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("problem.{key}"), cause));
        let classical = [
            ("gamma", self.gamma.is_some()),
            ("collision", self.collision.is_some()),
            ("prandtl", self.prandtl.is_some()),
            ("viscosity_exponent", self.viscosity_exponent.is_some()),
            ("acceleration", self.acceleration.is_some()),
        ];
        let is_bgk = self.collision.is_none_or(|model| model == CollisionModel::Bgk);
        match classical.iter().find(|(_, given)| *given) {
            Some((key, _)) if self.equation.is_quantum() => refuse(key, "belongs to the Boltzmann-BGK equation"),
            _ if self.equation.is_quantum() && self.is_steady() => {
                refuse("end_time", "\"steady\" belongs to the Boltzmann-BGK equation")
            }
            _ if self.gamma.is_some_and(|gamma| gamma.0 <= 1.0) => refuse("gamma", "must be above 1"),
            _ if is_bgk && self.prandtl.is_some_and(|prandtl| prandtl.0 != 1.0) => {
                refuse("prandtl", "is 1 for BGK; set `problem.collision` to \"shakhov\" or \"es-bgk\"")
            }
            _ => Ok(()),
        }
    }

    /// The checks that hold whatever the method is.
    pub fn check(&self) -> Result<()> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("problem.{key}"), cause));
        if !(1..=3).contains(&self.x.len()) {
            return refuse("x", "needs one [low, high] for each of 1 to 3 dimensions");
        }
        let quantum = [
            ("hbar", self.hbar.is_some()),
            ("mass", self.mass.is_some()),
            ("images", self.images.is_some()),
            ("relaxation_time", self.relaxation_time.is_some()),
            ("k", self.k.is_some()),
            ("particles", self.particles.is_some()),
            ("potential", self.potential.is_some()),
            ("interaction", self.interaction.is_some()),
            ("coupling", self.coupling.is_some()),
            ("nuclei", !self.nuclei.is_empty()),
        ];
        match (self.equation, self.knudsen, quantum.iter().find(|(_, given)| *given)) {
            (Equation::BoltzmannBgk, None, _) => return refuse("knudsen", "the Boltzmann-BGK equation needs this key"),
            (Equation::BoltzmannBgk, _, Some((key, _))) => return refuse(key, "belongs to the Wigner equation"),
            (Equation::Wigner, Some(_), _) => {
                return refuse("knudsen", "belongs to the Boltzmann-BGK equation; use `relaxation_time`");
            }
            (Equation::BoltzmannBgk, Some(_), None) | (Equation::Wigner, None, _) => {}
        }
        self.check_gas()?;
        self.boundary.check(self.x.len(), self.equation.is_quantum())?;
        if self.particles() > 2 || (self.particles() == 2 && self.x.len() > 1) {
            return refuse("particles", "must be 1, or 2 in one space dimension");
        }
        if self.k.as_ref().is_some_and(|k| k.len() != self.x.len()) {
            return refuse("k", "needs one [low, high] for each entry of `x`");
        }
        if !self.nuclei.is_empty() && self.x.len() != 3 {
            return refuse("nuclei", "needs three space dimensions");
        }
        if let Some(Potentials(all)) = &self.potential {
            if all.len() != 1 && all.len() != self.particles() {
                return refuse("potential", "must be one expression, or a list with one for each particle");
            }
            all.iter().try_for_each(|each| each.bind("problem.potential", self.coordinates()).map(drop))?;
        }
        let pairs = [("interaction", &self.interaction, &["r"][..]), ("coupling", &self.coupling, &["x1", "x2"])];
        pairs.into_iter().try_for_each(|(key, expression, arguments)| match expression {
            Some(_) if self.particles() != 2 => refuse(key, "needs `particles = 2`"),
            Some(expression) => expression.bind(&format!("problem.{key}"), arguments).map(drop),
            None => Ok(()),
        })
    }
}
