//! Prints a tape as a function in Python, C, Fortran or Julia. The code holds only numbers, operations and names that
//! phasecheck has chosen, so no text of a case can get into it.

use super::algebra::Operation;
use super::tape::Tape;
use crate::formula::expression::{Binary, Unary};

/// A subexpression with more characters than this gets a line of its own, which keeps the code within Fortran's 132
/// columns.
const WIDTH: usize = 48;

/// A language in which a manufactured solution can be printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Language {
    /// Python 3 with NumPy, for numbers or arrays
    Python,
    /// C99, which is also C++
    C,
    /// Fortran 2008, in free form
    Fortran,
    /// Julia, with no packages
    Julia,
}

/// The precedence of an operation, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

impl Language {
    /// The text of a source file that starts with the lines `comment`, and defines one function for each named tape.
    pub fn file(self, comment: &[String], functions: &[(&str, &Tape)]) -> String {
        let mark = match self {
            Self::Python | Self::Julia => "#",
            Self::C => "//",
            Self::Fortran => "!",
        };
        let is_erf = |step: &Operation| matches!(step, Operation::Unary(Unary::Erf, _));
        let imports = match (self, functions.iter().any(|(_, tape)| tape.steps.iter().any(is_erf))) {
            (Self::Python, false) => "import numpy as np\n",
            (Self::Python, true) => {
                "import math\n\nimport numpy as np\n\nerf = np.vectorize(math.erf, otypes=[float])\n"
            }
            (Self::C, _) => "#include <math.h>\n",
            (Self::Julia, true) => "erf(x) = ccall((:erf, Base.Math.libm), Float64, (Float64,), x)\n",
            (Self::Julia, false) | (Self::Fortran, _) => "",
        };
        let head: String = comment.iter().map(|line| format!("{mark} {line}\n")).chain([imports.to_owned()]).collect();
        let parts = [head].into_iter().chain(functions.iter().map(|(name, tape)| self.function(name, tape)));
        parts.collect::<Vec<_>>().join(if self == Self::Python { "\n\n" } else { "\n" })
    }

    fn function(self, name: &str, tape: &Tape) -> String {
        let (assignments, mut result) = self.statements(tape);
        let arguments: Vec<&str> = tape.names[..tape.arguments].iter().flatten().map(String::as_str).collect();
        let unused = || arguments.iter().zip(uses(tape)).filter(|(_, uses)| *uses == 0).map(|(name, _)| *name);
        let list = arguments.join(", ");
        let body = assignments.iter().map(|(name, value)| format!("{name} = {value}"));
        let (first, lines, last): (_, Vec<String>, _) = match self {
            Self::Python => {
                if unused().next().is_some() {
                    result += &format!(" + np.zeros(np.broadcast({list}).shape)");
                }
                let arrays = format!("{list} = (np.asarray(each, dtype=float) for each in ({list}))");
                let lines = [arrays].into_iter().chain(body).chain([format!("return {result}")]);
                (format!("def {name}({list}):"), lines.collect(), String::new())
            }
            Self::C => {
                let lines = unused().map(|name| format!("(void){name};"));
                let lines = lines.chain(body.map(|line| format!("const double {line};")));
                let first = format!("double {name}(double {})\n{{", arguments.join(", double "));
                (first, lines.chain([format!("return {result};")]).collect(), "}\n".to_owned())
            }
            Self::Fortran => {
                let locals: Vec<&str> = assignments.iter().map(|(name, _)| name.as_str()).collect();
                let first = ["implicit none".to_owned(), format!("double precision, intent(in) :: {list}")];
                let declared = locals.chunks(4).map(|names| format!("double precision :: {}", names.join(", ")));
                let lines = first.into_iter().chain(declared).chain(body).chain([format!("{name} = {result}")]);
                (
                    format!("pure double precision function {name}({list})"),
                    lines.collect(),
                    format!("end function {name}\n"),
                )
            }
            Self::Julia => {
                let lines = body.chain([format!("return {result}")]);
                (format!("function {name}({list})"), lines.collect(), "end\n".to_owned())
            }
        };
        format!("{first}\n{}{last}", lines.iter().map(|line| format!("    {line}\n")).collect::<String>())
    }

    /// The function's assignments as pairs of a name and a value, and its result. A step gets an assignment if it has a
    /// name, is used more than once, or is long.
    fn statements(self, tape: &Tape) -> (Vec<(String, String)>, String) {
        let (uses, mut texts, mut assignments) = (uses(tape), Vec::<(String, Binding)>::new(), Vec::new());
        let mut unnamed = (1..).map(|number| format!("s{number}"));
        for (index, (&step, name)) in tape.steps.iter().zip(&tape.names).enumerate() {
            let (text, binding) = self.text(tape, step, &texts);
            let is_inner = step.operands().next().is_some() && index != tape.outputs[0];
            let name = name.clone().filter(|name| assignments.iter().all(|(taken, _)| taken != name));
            if is_inner && (name.is_some() || uses[index] > 1 || text.len() > WIDTH) {
                let name = name.filter(|name| name.len() <= 24).or_else(|| unnamed.next()).unwrap_or_default();
                texts.push((name.clone(), Binding::Atom));
                assignments.push((name, text));
            } else {
                texts.push((text, binding));
            }
        }
        (assignments, texts.swap_remove(tape.outputs[0]).0)
    }

    /// The text of one step, and its precedence. Brackets keep the order of the operations, and therefore the
    /// round-off.
    fn text(self, tape: &Tape, step: Operation, texts: &[(String, Binding)]) -> (String, Binding) {
        let within = |step: usize, least: Binding| match &texts[step] {
            (text, binding) if *binding < least => format!("({text})"),
            (text, _) => text.clone(),
        };
        let (operator, a, b) = match step {
            Operation::Number(bits) => return self.number(f64::from_bits(bits)),
            Operation::Variable(index) => return (tape.names[index].clone().unwrap_or_default(), Binding::Atom),
            Operation::Unary(Unary::Negate, a) => return (format!("-{}", within(a, Binding::Product)), Binding::Sum),
            Operation::Unary(function, a) => {
                return (format!("{}({})", self.call(function), texts[a].0), Binding::Atom);
            }
            Operation::Binary(operator, a, b) => (operator, a, b),
        };
        let infix = |sign: &str, own, right| (format!("{} {sign} {}", within(a, own), within(b, right)), own);
        match operator {
            Binary::Add => infix("+", Binding::Sum, Binding::Product),
            Binary::Subtract => infix("-", Binding::Sum, Binding::Product),
            Binary::Multiply => infix("*", Binding::Product, Binding::Power),
            Binary::Divide => infix("/", Binding::Product, Binding::Power),
            _ if self == Self::C => (format!("pow({}, {})", texts[a].0, texts[b].0), Binding::Atom),
            _ => {
                // Fortran raises a negative number to an integer only.
                let exponent = match tape.steps[b] {
                    Operation::Number(bits) => Some(f64::from_bits(bits)).filter(|n| n.fract() == 0.0 && n.abs() < 1e9),
                    _ => None,
                };
                let whole = exponent.map(|n| if n < 0.0 { format!("({n})") } else { n.to_string() });
                let (sign, base) = (if self == Self::Julia { "^" } else { "**" }, within(a, Binding::Atom));
                (format!("{base}{sign}{}", whole.unwrap_or_else(|| within(b, Binding::Atom))), Binding::Power)
            }
        }
    }

    fn number(self, value: f64) -> (String, Binding) {
        let text = match (self, format!("{value:?}")) {
            (Self::Fortran, text) if text.contains('e') => text.replace('e', "d"),
            (Self::Fortran, text) => text + "d0",
            (_, text) => text,
        };
        (text, if value < 0.0 { Binding::Sum } else { Binding::Atom })
    }

    fn call(self, function: Unary) -> String {
        let name = if function == Unary::Ln { "log" } else { function.name() };
        if self == Self::Python && function != Unary::Erf { format!("np.{name}") } else { name.to_owned() }
    }
}

/// How often each step is an operand or an output.
fn uses(tape: &Tape) -> Vec<usize> {
    let mut uses = vec![0; tape.steps.len()];
    let operands = tape.steps.iter().flat_map(|step| step.operands());
    operands.chain(tape.outputs.iter().copied()).for_each(|step| uses[step] += 1);
    uses
}
