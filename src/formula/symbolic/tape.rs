//! A tape: some formulas as a flat list of steps, which can be evaluated or printed without their algebra.

use super::algebra::{Operation, Symbolic};
use std::collections::HashMap;

/// The steps that compute some outputs, each from earlier steps. The first steps are the arguments, in their order.
#[derive(Debug, Clone)]
pub struct Tape {
    pub(super) steps: Vec<Operation>,
    pub(super) names: Vec<Option<String>>,
    pub(super) arguments: usize,
    pub(super) outputs: Vec<usize>,
    /// The register that holds each step's values. A register is reused once no later step needs them.
    pub(super) places: Vec<usize>,
}

impl Tape {
    /// Records the steps that lead from `arguments` to `outputs`. An argument may be any formula, but the outputs must
    /// depend on variables only through the arguments.
    pub fn new(arguments: &[Symbolic], outputs: &[Symbolic]) -> Self {
        let needed = outputs.first().map(|first| first.algebra.needed(outputs, arguments)).unwrap_or_default();
        let mut steps: Vec<Operation> = (0..arguments.len()).map(Operation::Variable).collect();
        let mut names: Vec<_> = arguments.iter().map(|argument| argument.name()).collect();
        let mut step_of: HashMap<usize, usize> = arguments.iter().map(|argument| argument.id).zip(0..).collect();
        for node in needed.into_iter().filter(|node| !arguments.contains(node)) {
            step_of.insert(node.id, steps.len());
            names.push(node.name());
            steps.push(match node.operation() {
                Operation::Variable(_) => unreachable!("a variable is missing from the arguments"),
                Operation::Number(bits) => Operation::Number(bits),
                Operation::Unary(function, a) => Operation::Unary(function, step_of[&a]),
                Operation::Binary(operator, a, b) => Operation::Binary(operator, step_of[&a], step_of[&b]),
            });
        }
        let outputs: Vec<usize> = outputs.iter().map(|output| step_of[&output.id]).collect();
        Self { places: places(&steps, &outputs), steps, names, arguments: arguments.len(), outputs }
    }

    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The number of steps, which measures the cost of an evaluation.
    pub fn length(&self) -> usize {
        self.steps.len()
    }
}

fn places(steps: &[Operation], outputs: &[usize]) -> Vec<usize> {
    let mut last_use = vec![0; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        step.operands().for_each(|operand| last_use[operand] = index);
    }
    outputs.iter().for_each(|&output| last_use[output] = usize::MAX);
    let (mut places, mut free, mut unused) = (Vec::new(), Vec::new(), 0..);
    for (index, step) in steps.iter().enumerate() {
        places.extend(free.pop().or_else(|| unused.next()));
        for operand in step.operands() {
            if last_use[operand] == index {
                last_use[operand] = usize::MAX;
                free.push(places[operand]);
            }
        }
    }
    places
}
