//! What lies beyond each side of the domain.

use super::{COORDINATES, Components, GasState, NonNegative, Positive};
use crate::error::{Error, Result};
use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, IntoDeserializer};

/// It cannot be compared with `==`, so that each use is a `match` in which a new variant is missed.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Boundary {
    Periodic,
    /// The state goes on beyond the end with zero gradient.
    Open,
    Wall(Wall),
    Inflow(Inflow),
}

/// Maxwell's wall. It returns the share `accommodation` of what hits it as its own Maxwellian, and mirrors the rest.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wall {
    velocity: Option<Components>,
    temperature: Option<Positive>,
    accommodation: Option<NonNegative>,
}

/// What enters is this Maxwellian's, and what leaves is lost.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inflow {
    density: Positive,
    velocity: Components,
    temperature: Positive,
}

/// The low and the high side of each axis, with the keys that set them.
#[derive(Debug, Clone, Copy)]
pub struct Boundaries([[Option<(Boundary, &'static str)>; 2]; 3]);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SideKeys {
    x: Option<Boundary>,
    x_low: Option<Boundary>,
    x_high: Option<Boundary>,
    y: Option<Boundary>,
    y_low: Option<Boundary>,
    y_high: Option<Boundary>,
    z: Option<Boundary>,
}

impl Wall {
    pub fn accommodation(&self) -> f64 {
        self.accommodation.map_or(1.0, |share| share.0)
    }
}

impl Boundary {
    /// The Maxwellian that it sends into the gas, if any. A wall's has the density 1.
    pub fn emitted(&self) -> Option<GasState> {
        let (density, velocity, temperature) = match *self {
            Self::Periodic | Self::Open => return None,
            Self::Wall(wall) if wall.accommodation() == 0.0 => return None,
            Self::Wall(wall) => (1.0, wall.velocity, wall.temperature?),
            Self::Inflow(inflow) => (inflow.density.0, Some(inflow.velocity), inflow.temperature),
        };
        Some(GasState { density, velocity: velocity.map_or([0.0; 3], |own| own.values), temperature: temperature.0 })
    }

    /// The gas beyond it, if it is an inflow.
    pub fn inflow(&self) -> Option<GasState> {
        self.emitted().filter(|_| self.wall().is_none())
    }

    pub fn wall(&self) -> Option<&Wall> {
        match self {
            Self::Wall(wall) => Some(wall),
            Self::Periodic | Self::Open | Self::Inflow(_) => None,
        }
    }

    /// Whether it says what enters, so that the distribution jumps at zero normal velocity.
    pub fn is_kinetic(&self) -> bool {
        match self {
            Self::Wall(_) | Self::Inflow(_) => true,
            Self::Periodic | Self::Open => false,
        }
    }

    pub fn is_periodic(&self) -> bool {
        match self {
            Self::Periodic => true,
            Self::Open | Self::Wall(_) | Self::Inflow(_) => false,
        }
    }

    fn velocity(&self) -> Option<Components> {
        match self {
            Self::Wall(wall) => wall.velocity,
            Self::Inflow(inflow) => Some(inflow.velocity),
            Self::Periodic | Self::Open => None,
        }
    }

    fn exchanged(mut self) -> Self {
        match &mut self {
            Self::Wall(wall) => wall.velocity = wall.velocity.map(Components::exchanged),
            Self::Inflow(inflow) => inflow.velocity = inflow.velocity.exchanged(),
            Self::Periodic | Self::Open => {}
        }
        self
    }
}

impl From<Boundary> for Boundaries {
    fn from(boundary: Boundary) -> Self {
        Self([[Some((boundary, "")); 2]; 3])
    }
}

impl Boundaries {
    /// Along an axis that the problem lacks, the gas is uniform.
    pub fn along(&self, axis: usize) -> [Boundary; 2] {
        self.0[axis].map(|side| side.map_or(Boundary::Periodic, |(boundary, _)| boundary))
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.along(axis).iter().all(Boundary::is_periodic)
    }

    /// With x and y exchanged.
    pub fn exchanged(&self) -> Self {
        Self([1, 0, 2].map(|axis| self.0[axis].map(|side| side.map(|(own, key)| (own.exchanged(), key)))))
    }

    /// Each side's key, and its velocity's components if it has one.
    pub fn velocities(&self) -> impl Iterator<Item = (String, Components)> {
        let of = |(side, key): &(Boundary, &str)| Some((format!("problem.boundary{key}.velocity"), side.velocity()?));
        self.0.iter().flatten().flatten().filter_map(of)
    }

    pub fn check(&self, axes: usize, is_quantum: bool) -> Result<()> {
        for (axis, end) in ndarray::indices((3, 2)) {
            let name = COORDINATES[axis];
            let Some((side, key)) = self.0[axis][end] else {
                if axis >= axes {
                    continue;
                }
                let cause = format!("needs `{name}_{}`, or `{name}` for both ends", ["low", "high"][end]);
                return Err(Error::key("problem.boundary", cause));
            };
            let refuse = |more: &str, cause: &str| Err(Error::key(format!("problem.boundary{key}{more}"), cause));
            match side {
                _ if axis >= axes && (key.is_empty() || side.is_periodic()) => {}
                _ if axis >= axes => return refuse("", &format!("`problem.x` has no axis {name}")),
                Boundary::Periodic if self.0[axis][1 - end].is_some_and(|(other, _)| !other.is_periodic()) => {
                    return refuse("", &format!("is periodic, so the other end of {name} must be periodic too"));
                }
                Boundary::Periodic | Boundary::Open => {}
                Boundary::Wall(_) | Boundary::Inflow(_) if is_quantum => {
                    return refuse("", "a wall or an inflow belongs to the Boltzmann-BGK equation");
                }
                Boundary::Wall(wall) if wall.accommodation() > 1.0 => {
                    return refuse(".accommodation", "must be from 0 (specular) to 1 (diffuse)");
                }
                Boundary::Wall(wall) if wall.temperature.is_none() && wall.accommodation() > 0.0 => {
                    return refuse("", "missing key `temperature`");
                }
                Boundary::Wall(wall) if wall.velocity.is_some_and(|velocity| velocity.values[axis] != 0.0) => {
                    let cause = format!("a wall cannot move through itself, so the component along {name} must be 0");
                    return refuse(".velocity", &cause);
                }
                Boundary::Wall(_) | Boundary::Inflow(_) => {}
            }
        }
        Ok(())
    }
}

/// One name for all sides, or a table of sides.
impl<'de> Deserialize<'de> for Boundaries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrTable)
    }
}

struct NameOrTable;

impl<'de> de::Visitor<'de> for NameOrTable {
    type Value = Boundaries;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("\"periodic\", \"open\", or a table with the sides x_low, x_high, y_low and y_high")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> std::result::Result<Boundaries, E> {
        if matches!(name, "wall" | "inflow") {
            return Err(E::custom(format!(
                "needs a table, such as {{ x = {{ kind = \"{name}\", temperature = 1 }} }}"
            )));
        }
        Boundary::deserialize(name.into_deserializer()).map(Boundaries::from)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> std::result::Result<Boundaries, A::Error> {
        let keys = SideKeys::deserialize(MapAccessDeserializer::new(map))?;
        let side = |(own, key): (Option<Boundary>, &'static str), (both, axis): (Option<Boundary>, &'static str)| match (
            own, both,
        ) {
            (Some(_), Some(_)) => Err(de::Error::custom(format!("give `{}` or `{}`, not both", &axis[1..], &key[1..]))),
            _ => Ok(own.map(|own| (own, key)).or(both.map(|both| (both, axis)))),
        };
        let (x, y) = ((keys.x, ".x"), (keys.y, ".y"));
        Ok(Boundaries([
            [side((keys.x_low, ".x_low"), x)?, side((keys.x_high, ".x_high"), x)?],
            [side((keys.y_low, ".y_low"), y)?, side((keys.y_high, ".y_high"), y)?],
            [keys.z.map(|z| (z, ".z")); 2],
        ]))
    }
}
