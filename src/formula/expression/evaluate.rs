//! The value of a tree at a point, and its Taylor series there.

use super::tree::{Binary, Node, Unary};
use crate::numerics::taylor::Series;

impl Node {
    pub fn at(&self, arguments: &[f64]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(slot) => arguments[*slot],
            Self::Unary(function, argument) => function.at(argument.at(arguments)),
            Self::Binary(operator, pair) => operator.at(pair[0].at(arguments), pair[1].at(arguments)),
            Self::If(parts) => match parts[0].at(arguments) {
                condition if condition.is_nan() => f64::NAN,
                0.0 => parts[2].at(arguments),
                _ => parts[1].at(arguments),
            },
        }
    }

    /// The Taylor series about `x` of a function of one variable. Of several branches, it expands the one that holds at
    /// `x`.
    pub(super) fn series(&self, x: f64, order: usize) -> Series {
        let expand = |node: &Self| node.series(x, order);
        match self {
            Self::Variable(_) => Series::variable(x, order),
            Self::Unary(function, argument) if !self.is_constant() => function.series(&expand(argument)),
            Self::Binary(operator, pair) if !self.is_constant() => operator.series(expand(&pair[0]), expand(&pair[1])),
            Self::If(parts) => expand(&parts[if parts[0].at(&[x]) != 0.0 { 1 } else { 2 }]),
            _ => Series::constant(self.at(&[x]), order),
        }
    }
}

impl Unary {
    pub fn at(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Erf => libm::erf(a),
        }
    }

    fn series(self, a: &Series) -> Series {
        match self {
            Self::Negate => a.scaled(-1.0),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Sqrt => a.powf(0.5),
            Self::Abs => a.scaled(a.value().signum()),
            Self::Sin => a.sin_cos().0,
            Self::Cos => a.sin_cos().1,
            Self::Tan => a.tan(),
            Self::Sinh => a.sinh_cosh().0,
            Self::Cosh => a.sinh_cosh().1,
            Self::Tanh => a.tanh(),
            Self::Erf => a.erf(),
        }
    }
}

impl Binary {
    pub fn at(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // These would otherwise swallow a NaN.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
        }
    }

    fn series(self, a: Series, b: Series) -> Series {
        match self {
            Self::Add => a.plus(&b),
            Self::Subtract => a.plus(&b.scaled(-1.0)),
            Self::Multiply => a.times(&b),
            Self::Divide => a.over(&b),
            Self::Power if b.is_constant() => a.powf(b.value()),
            Self::Power => a.ln().times(&b).exp(),
            Self::Min | Self::Max if self.at(a.value(), b.value()) == a.value() => a,
            Self::Min | Self::Max => b,
            _ => Series::constant(self.at(a.value(), b.value()), a.order()),
        }
    }
}
