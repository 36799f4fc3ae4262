//! A gas that starts in local equilibrium.

use crate::case::{GasState, Interval};
use crate::error::{Error, Result};
use crate::formula::{Expression, Function};
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Maxwellian {
    density: Expression,
    pub velocity: Vec<Expression>,
    temperature: Option<Expression>,
    pressure: Option<Expression>,
    #[serde(skip)]
    pub section: Option<Section>,
}

/// A plane taken as a line along one of its axes, which becomes x. The state is the mean across it.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    pub axis: usize,
    pub across: Interval,
    pub cells: usize,
}

/// One key's formula, with the checks on its values.
struct KeyFunction {
    key: String,
    function: Function,
}

impl Maxwellian {
    pub fn velocity_dimension(&self) -> usize {
        self.velocity.len()
    }

    /// The formulas of the state.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.velocity.iter().chain([&self.density]).chain(&self.temperature).chain(&self.pressure)
    }

    pub fn uses(&self, coordinate: &str) -> bool {
        self.expressions().any(|expression| expression.variables().iter().any(|name| name == coordinate))
    }

    /// The state as a function of position.
    pub fn profile(&self, coordinates: &[&str]) -> Result<impl Fn(&[f64]) -> Result<GasState> + Sync + use<>> {
        let (section, at) =
            (self.section, self.formulas(if self.section.is_some() { &["x", "y"] } else { coordinates })?);
        Ok(move |x: &[f64]| {
            let Some(Section { axis, across, cells }) = section else { return at(x) };
            let point = |cell: usize| {
                [0, 1].map(|d| {
                    if d == axis { x[0] } else { across.low + across.length() * (cell as f64 + 0.5) / cells as f64 }
                })
            };
            let mut mean = GasState::mean(&(0..cells).map(|cell| at(&point(cell))).collect::<Result<Vec<_>>>()?);
            mean.velocity.swap(0, axis);
            Ok(mean)
        })
    }

    fn formulas(&self, coordinates: &[&str]) -> Result<impl Fn(&[f64]) -> Result<GasState> + Sync + use<>> {
        if !(coordinates.len()..=3).contains(&self.velocity.len()) {
            let cause = format!("needs {} to 3 components, not {}", coordinates.len(), self.velocity.len());
            return Err(Error::key("problem.initial.velocity", cause));
        }
        let bind = |name: &str, expression: &Expression| {
            let key = format!("problem.initial.{name}");
            expression.bind(&key, coordinates).map(|function| KeyFunction { key, function })
        };
        let density = bind("density", &self.density)?;
        let components = self.velocity.iter().map(|each| bind("velocity", each)).collect::<Result<Vec<_>>>()?;
        let heat = match (&self.temperature, &self.pressure) {
            (Some(temperature), None) => bind("temperature", temperature)?,
            (None, Some(pressure)) => bind("pressure", pressure)?,
            _ => return Err(Error::key("problem.initial", "needs either `temperature` or `pressure`")),
        };
        let is_pressure = self.pressure.is_some();
        Ok(move |x: &[f64]| {
            let density = density.positive(x)?;
            let mut velocity = [0.0; 3];
            for (value, component) in velocity.iter_mut().zip(&components) {
                *value = component.checked(x, "finite", f64::is_finite)?;
            }
            let temperature = heat.positive(x)? / if is_pressure { density } else { 1.0 };
            Ok(GasState { density, velocity, temperature })
        })
    }
}

impl KeyFunction {
    fn positive(&self, x: &[f64]) -> Result<f64> {
        self.checked(x, "positive and finite", |value| value > 0.0 && value.is_finite())
    }

    fn checked(&self, x: &[f64], demand: &str, holds: fn(f64) -> bool) -> Result<f64> {
        match self.function.at(x) {
            value if holds(value) => Ok(value),
            value => {
                Err(Error::key(&self.key, format!("must be {demand}, but is {value} at {}", crate::case::position(x))))
            }
        }
    }
}
