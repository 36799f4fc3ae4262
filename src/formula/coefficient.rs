//! A coefficient of an equation or of a boundary condition, which may vary in place and in time.

use super::{Expression, Function};
use serde::Deserialize;
use std::sync::Arc;

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

/// A place and a time. The default is the origin at time zero.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Event {
    pub place: [f64; 3],
    pub time: f64,
}

/// What a coefficient varies with. The default is nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dependence {
    pub place: bool,
    pub time: bool,
}

/// A number, or a formula in x, y, z and t. A solver asks for its [`Dependence`] when it sets up, so that it evaluates
/// a constant once, and a function of place once for each cell.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Expression")]
pub struct Coefficient {
    constant: Option<f64>,
    formula: Arc<(Expression, Function)>,
}

/// A velocity or an acceleration, with one to three components. The others are zero.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "Vec<Coefficient>")]
pub struct Components(pub Vec<Coefficient>);

impl Dependence {
    /// All that any of these coefficients varies with.
    pub fn of<'a>(coefficients: impl IntoIterator<Item = &'a Coefficient>) -> Self {
        let names = coefficients.into_iter().flat_map(|coefficient| coefficient.expression().variables());
        names.fold(Self::default(), |all, name| Self { place: all.place || name != "t", time: all.time || name == "t" })
    }

    pub fn is_constant(self) -> bool {
        self == Self::default()
    }
}

impl Coefficient {
    #[inline]
    pub fn at(&self, Event { place: [x, y, z], time }: Event) -> f64 {
        self.constant.unwrap_or_else(|| self.formula.1.at(&[x, y, z, time]))
    }

    /// The value, if it varies with nothing.
    pub fn constant(&self) -> Option<f64> {
        self.constant
    }

    pub fn expression(&self) -> &Expression {
        &self.formula.0
    }
}

impl Components {
    pub fn at(&self, event: Event) -> [f64; 3] {
        [0, 1, 2].map(|d| self.0.get(d).map_or(0.0, |component| component.at(event)))
    }

    /// Whether a component is zero at all places and times.
    pub fn vanishes(&self, d: usize) -> bool {
        self.0.get(d).is_none_or(|component| component.constant == Some(0.0))
    }

    /// The vector with its components along x and y exchanged.
    pub fn exchanged(&self) -> Self {
        let mut components = self.clone();
        if components.0.len() > 1 {
            components.0.swap(0, 1);
        }
        components
    }
}

impl TryFrom<Expression> for Coefficient {
    type Error = String;

    fn try_from(expression: Expression) -> Result<Self, String> {
        let (constant, function) = (expression.constant(), expression.function_of(&VARIABLES)?);
        match constant {
            Some(value) if !value.is_finite() => {
                Err(format!("\"{}\" is {value}, not a finite number", expression.text()))
            }
            _ => Ok(Self { constant, formula: Arc::new((expression, function)) }),
        }
    }
}

impl TryFrom<Vec<Coefficient>> for Components {
    type Error = String;

    fn try_from(list: Vec<Coefficient>) -> Result<Self, String> {
        match list.len() {
            1..=3 => Ok(Self(list)),
            count => Err(format!("needs 1 to 3 components, not {count}")),
        }
    }
}
