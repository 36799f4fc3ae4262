//! Gaussian wave packets, and the keys of an initial Wigner function.

use crate::case::{Positive, Real};
use crate::error::{Error, Result};
use crate::formula::Expression;
use num_complex::Complex64;
use serde::Deserialize;
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

/// The most products in a state.
pub const TERMS: usize = 4;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Packets {
    packets: Vec<PacketKeys>,
    #[serde(default)]
    statistics: Statistics,
    /// Whether identical particles have the mass 1, as they do by default.
    normalised: Option<bool>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct PacketKeys {
    x: Vec<Real>,
    k: Vec<Real>,
    width: Positive,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Statistics {
    #[default]
    Distinguishable,
    Fermions,
    Bosons,
}

/// The product of one expression in `x` and `k` for each particle.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    pub factors: Vec<Expression>,
}

/// Any wave function of `x`, by its real and imaginary parts. A part that is left out is zero.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WaveFunction {
    pub real: Option<Expression>,
    pub imaginary: Option<Expression>,
}

/// A Gaussian wave packet in one dimension: (88) of Xiong, Chen and Shao (2016).
#[derive(Debug, Clone, Copy)]
pub struct Packet {
    pub x: f64,
    pub k: f64,
    pub width: f64,
}

/// One packet for each particle, and how they combine.
#[derive(Debug, Clone)]
pub struct PureState {
    pub packets: Vec<Packet>,
    /// The sign of the exchanged product, for identical particles: (90) and (92).
    pub exchange: Option<f64>,
    /// The factor on the Wigner function.
    scale: f64,
}

impl Packets {
    /// One particle's packet in three dimensions, which is the product of these.
    pub fn in_space(&self) -> Result<[Packet; 3]> {
        match &self.packets[..] {
            _ if self.statistics != Statistics::Distinguishable => {
                Err(Error::key("problem.initial.statistics", "needs `particles = 2`"))
            }
            [PacketKeys { x, k, width }] if x.len() == 3 && k.len() == 3 => {
                Ok(std::array::from_fn(|d| Packet { x: x[d].0, k: k[d].0, width: width.0 }))
            }
            _ => Err(Error::key("problem.initial.packets", "needs one packet, whose `x` and `k` have three entries")),
        }
    }

    pub fn pure_state(&self, particles: usize) -> Result<PureState> {
        const KEY: &str = "problem.initial.packets";
        if self.packets.len() != particles {
            let given = self.packets.len();
            return Err(Error::key(KEY, format!("has {given} packet(s), but the problem has {particles} particle(s)")));
        }
        let packet = |(index, keys): (usize, &PacketKeys)| match (&keys.x[..], &keys.k[..]) {
            ([x], [k]) => Ok(Packet { x: x.0, k: k.0, width: keys.width.0 }),
            _ => Err(Error::key(format!("{KEY}[{index}]"), "`x` and `k` need one entry for each space dimension")),
        };
        let exchange = match self.statistics {
            Statistics::Distinguishable => None,
            _ if particles != 2 => {
                return Err(Error::key("problem.initial.statistics", "needs `particles = 2`"));
            }
            Statistics::Fermions => Some(-1.0),
            Statistics::Bosons => Some(1.0),
        };
        let packets = self.packets.iter().enumerate().map(packet).collect::<Result<_>>()?;
        let state = PureState { packets, exchange, scale: 1.0 };
        if state.mass() < 1e-12 {
            return Err(Error::key(KEY, "two fermions cannot share one packet: the state is zero"));
        }
        Ok(if self.normalised == Some(false) { state } else { PureState { scale: state.mass().recip(), ..state } })
    }
}

impl PureState {
    /// Unless it is normalised, the state of identical particles has the mass 1 -+ |<a|b>|².
    pub fn mass(&self) -> f64 {
        let (Some(sign), [a, b]) = (self.exchange, &self.packets[..]) else { return 1.0 };
        let (product, squares) = (a.width * b.width, a.width.powi(2) + b.width.powi(2));
        let apart = ((a.x - b.x).powi(2) / 2.0 + 2.0 * (product * (a.k - b.k)).powi(2)) / squares;
        self.scale * (1.0 + sign * 2.0 * product / squares * (-apart).exp())
    }

    /// The wave function, given one coordinate for each particle.
    pub fn wave(&self, x: &[f64]) -> Complex64 {
        match (self.exchange, &self.packets[..]) {
            (Some(sign), [a, b]) => {
                FRAC_1_SQRT_2 * self.scale.sqrt() * (a.wave(x[0]) * b.wave(x[1]) + sign * b.wave(x[0]) * a.wave(x[1]))
            }
            _ => self.packets.iter().zip(x).map(|(packet, &x)| packet.wave(x)).product(),
        }
    }

    /// One particle's factors in (91) of Xiong, Chen and Shao (2016), for any two widths: f = (W_aa W_bb + W_bb W_aa) /
    /// 2 -+ Re(W_ab conj W_ab).
    pub fn factors(&self, particle: usize, x: f64, k: f64) -> [f64; TERMS] {
        let own = |packet: Packet| packet.wigner(x, k);
        let (Some(sign), &[a, b]) = (self.exchange, &self.packets[..]) else {
            return [own(self.packets[particle]), 0.0, 0.0, 0.0];
        };
        let cross = a.cross_wigner(b, x, k);
        match particle {
            0 => [0.5 * own(a), 0.5 * own(b), sign * cross.re, sign * cross.im].map(|factor| self.scale * factor),
            _ => [own(b), own(a), cross.re, cross.im],
        }
    }
}

impl Packet {
    /// The packet's Wigner function: (89) of Xiong, Chen and Shao (2016).
    pub fn wigner(self, x: f64, k: f64) -> f64 {
        self.cross_wigner(self, x, k).re
    }

    pub fn wave(self, x: f64) -> Complex64 {
        let u = x - self.x;
        Complex64::new(-(u / (2.0 * self.width)).powi(2), self.k * u).exp() / (self.width * TAU.sqrt()).sqrt()
    }

    /// The integral of exp(-iky) self(x + y/2) conj other(x - y/2) dy / 2 pi, whose exponent is -a y² + b y + c.
    fn cross_wigner(self, other: Self, x: f64, k: f64) -> Complex64 {
        let (alpha, beta) = (0.25 / self.width.powi(2), 0.25 / other.width.powi(2));
        let (u, v) = (x - self.x, x - other.x);
        let a = (alpha + beta) / 4.0;
        let b = Complex64::new(beta * v - alpha * u, (self.k + other.k) / 2.0 - k);
        let c = Complex64::new(-alpha * u * u - beta * v * v, self.k * u - other.k * v);
        (b * b / (4.0 * a) + c).exp() * (PI / (a * TAU * self.width * other.width)).sqrt() / TAU
    }
}
