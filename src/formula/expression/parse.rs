//! A recursive-descent parser for formulas. From the loosest binding to the tightest, its rules are comparison, sum,
//! product, sign, power and atom.

use super::tree::{Binary, Node, Unary};
use crate::error::suggest;
use winnow::Parser as _;
use winnow::ascii::float;
use winnow::error::EmptyError;
use winnow::token::take_while;

/// Both limits keep the recursion over the tree within a thread's stack.
const MAX_NESTING: usize = 100;
const MAX_OPERATIONS: usize = 1000;

const FUNCTIONS: [(&str, Unary); 11] = [
    ("exp", Unary::Exp),
    ("ln", Unary::Ln),
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("erf", Unary::Erf),
];
const COMPARISONS: [(&str, Binary); 6] = [
    ("<=", Binary::LessOrEqual),
    (">=", Binary::GreaterOrEqual),
    ("==", Binary::Equal),
    ("!=", Binary::NotEqual),
    ("<", Binary::Less),
    (">", Binary::Greater),
];

impl Unary {
    /// The function's name in a formula.
    pub fn name(self) -> &'static str {
        FUNCTIONS.iter().find(|(_, function)| *function == self).map_or("-", |(name, _)| name)
    }
}

type Parsed = Result<Node, String>;

/// Parses a formula into its tree and the names of its variables.
pub(super) fn expression(text: &str) -> Result<(Node, Vec<String>), String> {
    let mut parser = Parser { rest: text, names: Vec::new(), nesting: 0, operations: 0 };
    let root = parser.comparison().and_then(|root| match parser.rest.trim_start().chars().next() {
        None => Ok(root),
        Some(found) => Err(format!("expected an operator, found `{found}`")),
    });
    root.map(|root| (root, parser.names)).map_err(|cause| {
        let column = text[..text.len() - parser.rest.len()].chars().count() + 1;
        let shown: String = text.chars().take(120).collect();
        format!("broken expression \"{shown}\" at character {column}: {cause}")
    })
}

struct Parser<'a> {
    rest: &'a str,
    names: Vec<String>,
    nesting: usize,
    operations: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn operator(&mut self, choices: &[(&str, Binary)]) -> Option<Binary> {
        choices.iter().find(|(symbol, _)| self.eat(symbol)).map(|&(_, operator)| operator)
    }

    fn join(&mut self, operator: Binary, left: Node, right: Node) -> Parsed {
        self.operations += 1;
        if self.operations > MAX_OPERATIONS {
            return Err(format!("more than {MAX_OPERATIONS} operators"));
        }
        Ok(Node::Binary(operator, Box::new([left, right])))
    }

    fn chain(&mut self, operators: &[(&str, Binary)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(operator) = self.operator(operators) {
            let right = operand(self)?;
            left = self.join(operator, left, right)?;
        }
        Ok(left)
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Some(operator) = self.operator(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.operator(&COMPARISONS).is_some() {
            return Err("comparisons do not chain; write (a < x) * (x < b)".to_owned());
        }
        self.join(operator, left, right)
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(&[("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        self.nesting += 1;
        let node = if self.nesting > MAX_NESTING {
            Err(format!("nested more than {MAX_NESTING} deep"))
        } else if self.eat("-") {
            self.signed().map(|node| Node::Unary(Unary::Negate, Box::new(node)))
        } else if self.eat("+") {
            self.signed()
        } else {
            self.power()
        };
        self.nesting -= 1;
        node
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !(self.eat("^") || self.eat("**")) {
            return Ok(base);
        }
        let exponent = self.signed()?;
        self.join(Binary::Power, base, exponent)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.comparison()?;
            return self.close().map(|()| inner);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return match float::<_, f64, EmptyError>(&mut self.rest) {
                Ok(value) if value.is_finite() => Ok(Node::Number(value)),
                _ => Err("not a finite number".to_owned()),
            };
        }
        let word = take_while::<_, _, EmptyError>(1.., |c: char| c.is_alphanumeric() || c == '_');
        let name = word.map(str::to_owned).parse_next(&mut self.rest);
        let name = name.map_err(|_| "expected a number, a name or `(`".to_owned())?;
        if self.eat("(") {
            self.call(&name)
        } else if name == "pi" {
            Ok(Node::Number(std::f64::consts::PI))
        } else {
            let known = self.names.iter().position(|known| *known == name);
            Ok(Node::Variable(known.unwrap_or_else(|| {
                self.names.push(name);
                self.names.len() - 1
            })))
        }
    }

    fn call(&mut self, name: &str) -> Parsed {
        match name {
            "if" => Ok(Node::If(self.arguments(name)?)),
            "min" => Ok(Node::Binary(Binary::Min, self.arguments(name)?)),
            "max" => Ok(Node::Binary(Binary::Max, self.arguments(name)?)),
            _ => {
                let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
                    let known = FUNCTIONS.iter().map(|(known, _)| *known).chain(["if", "min", "max"]);
                    return Err(format!("unknown function `{name}`; {}", suggest(name, known)));
                };
                let [argument] = *self.arguments(name)?;
                Ok(Node::Unary(function, Box::new(argument)))
            }
        }
    }

    fn arguments<const N: usize>(&mut self, name: &str) -> Result<Box<[Node; N]>, String> {
        let mut arguments = vec![self.comparison()?];
        while self.eat(",") {
            arguments.push(self.comparison()?);
        }
        self.close()?;
        arguments.try_into().map_err(|given: Vec<Node>| format!("`{name}` takes {N} argument(s), not {}", given.len()))
    }

    fn close(&mut self) -> Result<(), String> {
        self.eat(")").then_some(()).ok_or_else(|| "expected `)`".to_owned())
    }
}
