//! Derivatives, substitution and polynomial degrees of symbolic formulas. Each visits every node once, operands first.

use super::algebra::{Operation, Symbolic};
use crate::formula::expression::{Binary, Unary};
use std::collections::HashMap;
use std::f64::consts::FRAC_2_SQRT_PI;

impl<'a> Symbolic<'a> {
    /// Applies `rule` to each node, with its results for the node's operands, and returns its result for this formula.
    fn folded<T: Copy>(self, rule: impl Fn(Self, &dyn Fn(usize) -> T) -> T) -> T {
        let mut done: HashMap<usize, T> = HashMap::new();
        for node in self.algebra.needed(&[self], &[]) {
            let result = rule(node, &|operand| done[&operand]);
            done.insert(node.id, result);
        }
        done[&self.id]
    }

    /// The derivative by `variable`. The derivative of a named formula is named after it, as in `density_dx`.
    pub fn derivative(self, variable: Self) -> Self {
        let (algebra, by) = (self.algebra, variable.name().unwrap_or_default());
        self.folded(|node, slope: &dyn Fn(usize) -> Self| {
            let derivative = match node.operation() {
                Operation::Number(_) | Operation::Variable(_) => algebra.number(f64::from(node == variable)),
                other if other.operands().all(|operand| slope(operand).is_zero()) => algebra.number(0.0),
                Operation::Unary(function, a) => node.chain(function, algebra.at(a), slope(a)),
                Operation::Binary(operator, a, b) => {
                    node.partials(operator, [algebra.at(a), algebra.at(b)], [slope(a), slope(b)])
                }
            };
            node.name().map_or(derivative, |name| derivative.named(format!("{name}_d{by}")))
        })
    }

    /// The chain rule: the derivative of `self`, which is `function` of `a`, given the derivative `slope` of `a`.
    fn chain(self, function: Unary, a: Self, slope: Self) -> Self {
        match function {
            Unary::Negate => -slope,
            Unary::Exp => slope * self,
            Unary::Ln => slope / a,
            Unary::Sqrt => slope / (self * 2.0),
            Unary::Abs => slope * a / self,
            Unary::Sin => slope * a.unary(Unary::Cos),
            Unary::Cos => -slope * a.unary(Unary::Sin),
            Unary::Tan => slope * (self.pow(2.0) + 1.0),
            Unary::Sinh => slope * a.unary(Unary::Cosh),
            Unary::Cosh => slope * a.unary(Unary::Sinh),
            Unary::Tanh => slope * (-self.pow(2.0) + 1.0),
            Unary::Erf => slope * FRAC_2_SQRT_PI * (-a.pow(2.0)).exp(),
        }
    }

    /// The derivative of `self`, which is `a operator b`, given the derivatives of the operands. No operator that
    /// chooses a branch occurs, since conversion removes them.
    fn partials(self, operator: Binary, [a, b]: [Self; 2], [da, db]: [Self; 2]) -> Self {
        match operator {
            Binary::Multiply => da * b + a * db,
            Binary::Divide => (da - self * db) / b,
            Binary::Power if db.is_zero() => da * b * a.binary(Binary::Power, b - 1.0),
            Binary::Power => self * (db * a.unary(Unary::Ln) + b * da / a),
            _ => da.binary(operator, db),
        }
    }

    /// The formula with `value` in place of `variable`.
    pub fn substituted(self, variable: Self, value: Self) -> Self {
        self.folded(|node, new: &dyn Fn(usize) -> Self| {
            let changed = match node.operation() {
                Operation::Number(_) | Operation::Variable(_) => return if node == variable { value } else { node },
                Operation::Unary(function, a) => new(a).unary(function),
                Operation::Binary(operator, a, b) => new(a).binary(operator, new(b)),
            };
            node.name().filter(|_| value.constant().is_none()).map_or(changed, |name| changed.named(name))
        })
    }

    /// An upper bound on the formula's degree if it is written as a polynomial in its variables, and otherwise `None`.
    pub fn degree(self) -> Option<f64> {
        self.folded(|node, degree: &dyn Fn(usize) -> Option<f64>| match node.operation() {
            Operation::Number(_) => Some(0.0),
            Operation::Variable(_) => Some(1.0),
            Operation::Unary(function, a) => degree(a).filter(|_| function == Unary::Negate),
            Operation::Binary(operator, a, b) => match (operator, self.algebra.at(b).constant()) {
                (Binary::Add | Binary::Subtract, _) => Some(degree(a)?.max(degree(b)?)),
                (Binary::Multiply, _) => Some(degree(a)? + degree(b)?),
                (Binary::Divide, Some(_)) => degree(a),
                (Binary::Power, Some(power)) if power >= 0.0 && power.fract() == 0.0 => Some(degree(a)? * power),
                _ => None,
            },
        })
    }

    /// The largest subexpressions of `formulas` that depend on `kept` but not on `other`. They can be evaluated ahead
    /// of a loop over `other`.
    pub fn parts(formulas: &[Self], kept: Self, other: Self) -> Vec<Self> {
        let (mut uses, mut parts) = (HashMap::<usize, [bool; 2]>::new(), Vec::new());
        for node in kept.algebra.needed(formulas, &[]) {
            let operands = || node.operation().operands();
            let own = [0, 1].map(|i| node == [kept, other][i] || operands().any(|operand| uses[&operand][i]));
            for part in operands().filter(|operand| own[1] && uses[operand] == [true, false]) {
                let part = kept.algebra.at(part);
                parts.extend((!parts.contains(&part)).then_some(part));
            }
            uses.insert(node.id, own);
        }
        parts
    }
}
