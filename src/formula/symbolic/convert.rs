//! Converts a user's expression to a symbolic formula, and lists the quantities at whose zeros it is not smooth.

use super::algebra::{Algebra, Symbolic};
use crate::formula::Function;
use crate::formula::expression::{Binary, Node, Unary};

/// A quantity at whose zeros a formula has a kink, a jump or a pole.
pub struct Singularity<'a> {
    pub quantity: Symbolic<'a>,
    pub reason: &'static str,
}

struct Conversion<'a, 'b> {
    algebra: &'a Algebra,
    arguments: &'b [Symbolic<'a>],
    inside: &'b [f64],
    singularities: Vec<Singularity<'a>>,
}

impl Algebra {
    /// Converts a function of `arguments` to a symbolic formula, with its singularities. Each choice between branches
    /// is made as it is at the point `inside`.
    pub fn convert<'a>(
        &'a self,
        function: &Function,
        arguments: &[Symbolic<'a>],
        inside: &[f64],
    ) -> (Symbolic<'a>, Vec<Singularity<'a>>) {
        let mut conversion = Conversion { algebra: self, arguments, inside, singularities: Vec::new() };
        (conversion.of(function.root()), conversion.singularities)
    }
}

impl<'a> Conversion<'a, '_> {
    fn of(&mut self, node: &Node) -> Symbolic<'a> {
        match node {
            Node::Number(value) => self.algebra.number(*value),
            Node::Variable(slot) => self.arguments[*slot],
            Node::Unary(function, argument) => {
                let a = self.of(argument);
                self.unary(*function, a, argument)
            }
            Node::Binary(operator, pair) => {
                let operands = [self.of(&pair[0]), self.of(&pair[1])];
                self.binary(*operator, operands, node)
            }
            Node::If(parts) => {
                let condition = self.of(&parts[0]);
                self.note(condition, "`if` switches");
                self.of(&parts[if parts[0].at(self.inside) != 0.0 { 1 } else { 2 }])
            }
        }
    }

    fn unary(&mut self, function: Unary, a: Symbolic<'a>, argument: &Node) -> Symbolic<'a> {
        match function {
            Unary::Abs => {
                self.note(a, "`abs` has a kink");
                return a * argument.at(self.inside).signum();
            }
            Unary::Sqrt => self.note(a, "`sqrt` meets zero"),
            Unary::Ln => self.note(a, "`ln` meets zero"),
            Unary::Tan => self.note(a.unary(Unary::Cos), "`tan` has a pole"),
            _ => {}
        }
        a.unary(function)
    }

    fn binary(&mut self, operator: Binary, [a, b]: [Symbolic<'a>; 2], node: &Node) -> Symbolic<'a> {
        match (operator, node) {
            (Binary::Add | Binary::Subtract | Binary::Multiply, _) => {}
            (Binary::Divide, _) => self.note(b, "a divisor vanishes"),
            (Binary::Power, _) if b.constant().is_some_and(|power| power >= 0.0 && power.fract() == 0.0) => {}
            (Binary::Power, _) => self.note(a, "the base of a fractional or negative power vanishes"),
            (Binary::Min | Binary::Max, Node::Binary(_, pair)) => {
                self.note(a - b, "`min` or `max` has a kink");
                return if node.at(self.inside) == pair[0].at(self.inside) { a } else { b };
            }
            _ => {
                self.note(a - b, "a comparison switches");
                return self.algebra.number(node.at(self.inside));
            }
        }
        a.binary(operator, b)
    }

    fn note(&mut self, quantity: Symbolic<'a>, reason: &'static str) {
        if quantity.constant().is_none() && self.singularities.iter().all(|known| known.quantity != quantity) {
            self.singularities.push(Singularity { quantity, reason });
        }
    }
}
