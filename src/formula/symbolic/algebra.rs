//! Symbolic formulas as a graph of smooth operations, in which equal subexpressions share one node.

use crate::formula::expression::{Binary, Unary};
use indexmap::IndexSet;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// One node of the graph. Its operands are the indices of earlier nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// The bits of the number.
    Number(u64),
    Variable(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// The store of all nodes and their names, to which each `Symbolic` refers.
#[derive(Default)]
pub struct Algebra {
    operations: RefCell<IndexSet<Operation>>,
    names: RefCell<HashMap<usize, String>>,
}

/// A handle to a formula in an `Algebra`. Arithmetic on it builds new formulas.
#[derive(Clone, Copy)]
pub struct Symbolic<'a> {
    pub algebra: &'a Algebra,
    pub(super) id: usize,
}

impl Operation {
    pub fn operands(self) -> impl Iterator<Item = usize> {
        let pair = match self {
            Self::Number(_) | Self::Variable(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }
}

impl Algebra {
    pub fn number(&self, value: f64) -> Symbolic<'_> {
        self.node(Operation::Number((value + 0.0).to_bits()))
    }

    /// Creates a new variable, which differs from all earlier ones whatever its name.
    pub fn variable(&self, name: &str) -> Symbolic<'_> {
        let unused = self.operations.borrow().len();
        self.node(Operation::Variable(unused)).named(name)
    }

    pub fn sum<'a>(&'a self, terms: impl IntoIterator<Item = Symbolic<'a>>) -> Symbolic<'a> {
        terms.into_iter().fold(self.number(0.0), Add::add)
    }

    fn node(&self, operation: Operation) -> Symbolic<'_> {
        self.at(self.operations.borrow_mut().insert_full(operation).0)
    }

    pub(super) fn at(&self, id: usize) -> Symbolic<'_> {
        Symbolic { algebra: self, id }
    }

    /// The nodes on which `roots` depend, operands first. The search does not go into the operands of `known` nodes.
    pub(super) fn needed<'a>(&'a self, roots: &[Symbolic], known: &[Symbolic]) -> Vec<Symbolic<'a>> {
        let mut is_needed = vec![false; self.operations.borrow().len()];
        roots.iter().for_each(|root| is_needed[root.id] = true);
        for id in (0..is_needed.len()).rev() {
            if is_needed[id] && !known.contains(&self.at(id)) {
                self.at(id).operation().operands().for_each(|operand| is_needed[operand] = true);
            }
        }
        (0..is_needed.len()).filter(|&id| is_needed[id]).map(|id| self.at(id)).collect()
    }
}

impl<'a> Symbolic<'a> {
    pub(super) fn operation(self) -> Operation {
        self.algebra.operations.borrow()[self.id]
    }

    /// Gives the formula a name for printed code, unless it has one or is a constant. The name must be an identifier
    /// that phasecheck has chosen, and never a user's text.
    pub fn named(self, name: impl Into<String>) -> Self {
        if self.constant().is_none() {
            self.algebra.names.borrow_mut().entry(self.id).or_insert_with(|| name.into());
        }
        self
    }

    pub fn name(self) -> Option<String> {
        self.algebra.names.borrow().get(&self.id).cloned()
    }

    pub fn constant(self) -> Option<f64> {
        if let Operation::Number(bits) = self.operation() { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn is_zero(self) -> bool {
        self.constant() == Some(0.0)
    }

    pub fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    pub fn tanh(self) -> Self {
        self.unary(Unary::Tanh)
    }

    pub fn pow(self, exponent: f64) -> Self {
        self.binary(Binary::Power, self.algebra.number(exponent))
    }

    /// The formula a, if this one is -a. A named formula is not taken apart, so that printed code reads as it was
    /// written.
    fn negated(self) -> Option<Self> {
        match self.operation() {
            Operation::Unary(Unary::Negate, a) if self.name().is_none() => Some(self.algebra.at(a)),
            _ => None,
        }
    }

    /// The constant c and the formula a, if this one is c a and has no name.
    fn scaled(self) -> Option<(f64, Self)> {
        match self.operation() {
            Operation::Binary(Binary::Multiply, a, b) if self.name().is_none() => {
                Some((self.algebra.at(a).constant()?, self.algebra.at(b)))
            }
            _ => None,
        }
    }

    pub(super) fn unary(self, function: Unary) -> Self {
        match (self.constant(), self.negated()) {
            (Some(value), _) => self.algebra.number(function.at(value)),
            (_, Some(inner)) if function == Unary::Negate => inner,
            _ => self.algebra.node(Operation::Unary(function, self.id)),
        }
    }

    /// Builds `self operator other` and simplifies it: constants are folded, zeros and ones are dropped, and signs and
    /// constant factors move outwards.
    pub(super) fn binary(self, operator: Binary, other: Self) -> Self {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        let (a, b, algebra) = (self, other, self.algebra);
        match (operator, a.constant(), b.constant()) {
            (_, Some(a), Some(b)) => return algebra.number(operator.at(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, Some(0.0), _) => return a,
            (Divide | Power, _, Some(1.0)) => return a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => return b,
            (Subtract, Some(0.0), _) => return -b,
            (Subtract, ..) if a == b => return algebra.number(0.0),
            (Power, _, Some(0.0)) => return algebra.number(1.0),
            (Multiply, None, Some(_)) => return b * a,
            (Multiply, Some(factor), _) if factor < 0.0 => return -(b * -factor),
            (Add, _, Some(term)) if term < 0.0 => return a - -term,
            (Subtract, _, Some(term)) if term < 0.0 => return a + -term,
            _ => {}
        }
        match (operator, a.negated(), b.negated()) {
            (Add, _, Some(b)) => return a - b,
            (Add, Some(a), _) => return b - a,
            (Subtract, _, Some(b)) => return a + b,
            (Multiply | Divide, Some(a), _) => return -a.binary(operator, b),
            (Multiply | Divide, _, Some(b)) => return -a.binary(operator, b),
            _ => {}
        }
        if let (Multiply, Some(factor), Some((inner, rest))) = (operator, a.constant(), b.scaled()) {
            return rest * (factor * inner);
        }
        // A sum or a product reuses the node with its operands exchanged, if that exists.
        let turned = Operation::Binary(operator, b.id, a.id);
        let is_turned = matches!(operator, Add | Multiply) && algebra.operations.borrow().contains(&turned);
        algebra.node(if is_turned { turned } else { Operation::Binary(operator, a.id, b.id) })
    }
}

impl PartialEq for Symbolic<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Neg for Symbolic<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Negate)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Symbolic<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$operator, other)
            }
        }
        impl $name<f64> for Symbolic<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$operator, self.algebra.number(other))
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);
