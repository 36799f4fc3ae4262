//! Evaluates a tape at many points. Each step of the tape is one vectorised loop over a chunk of points.

use super::algebra::Operation;
use super::tape::Tape;
use crate::formula::expression::{Binary, Unary};
use crate::numerics::elementary::{self, LARGEST_ANGLE, LARGEST_EXPONENT};
use crate::numerics::simd::{LANES, Lanes, Vector, WithLanes, flat, flat_mut, with_lanes};

/// The number of points in a chunk, with which a few dozen steps fit in the first-level cache.
const CHUNK: usize = 128;

/// Scratch memory that serves any tape.
#[derive(Default)]
pub struct Registers {
    /// For each step, its value if that is the same at all points.
    uniform: Vec<Option<f64>>,
    chunks: Vec<Vec<Vector>>,
}

/// Receives the results: the index of an output, the first point of a chunk, and the output's values in that chunk.
type Sink<'a> = &'a mut dyn FnMut(usize, usize, &[f64]);

struct Evaluation<'a, 'b> {
    tape: &'a Tape,
    registers: &'a mut Registers,
    columns: &'a [&'a [f64]],
    count: usize,
    sink: Sink<'b>,
}

#[derive(Clone, Copy)]
enum Operand<'a> {
    Same(f64),
    Each(&'a [f64]),
}

impl Tape {
    /// Evaluates the outputs at `count` points, and hands them to `sink`. Each argument has a column of `count` values,
    /// or one value for all points.
    pub fn evaluate(&self, registers: &mut Registers, columns: &[&[f64]], count: usize, sink: Sink) {
        self.find_uniform(columns, &mut registers.uniform);
        let places = self.places.iter().max().map_or(0, |last| last + 1).max(registers.chunks.len());
        registers.chunks.resize_with(places, || Vector::zeros(CHUNK));
        with_lanes(Evaluation { tape: self, registers, columns, count, sink });
    }

    /// Evaluates the tape on columns of arguments, and returns a column for each output.
    pub fn values(&self, columns: &[&[f64]]) -> Vec<Vec<f64>> {
        let count = columns.iter().map(|column| column.len()).find(|&length| length != 1).unwrap_or(1);
        let mut all = vec![Vec::new(); self.outputs.len()];
        self.evaluate(&mut Registers::default(), columns, count, &mut |output, _, values| all[output].extend(values));
        all
    }

    /// The outputs at one point, by the standard library's functions.
    pub fn at(&self, point: &[f64]) -> Vec<f64> {
        let mut all = Vec::new();
        self.find_uniform(&point.chunks(1).collect::<Vec<_>>(), &mut all);
        self.outputs.iter().filter_map(|&output| all[output]).collect()
    }

    fn find_uniform(&self, columns: &[&[f64]], uniform: &mut Vec<Option<f64>>) {
        uniform.clear();
        for &step in &self.steps {
            uniform.push(match step {
                Operation::Number(bits) => Some(f64::from_bits(bits)),
                Operation::Variable(index) => (columns[index].len() == 1).then(|| columns[index][0]),
                Operation::Unary(function, a) => uniform[a].map(|a| function.at(a)),
                Operation::Binary(operator, a, b) => uniform[a].zip(uniform[b]).map(|(a, b)| operator.at(a, b)),
            });
        }
    }
}

impl WithLanes for Evaluation<'_, '_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self { tape, registers: Registers { uniform, chunks }, columns, count, sink } = self;
        for first in (0..count).step_by(CHUNK) {
            let length = CHUNK.min(count - first);
            for (index, &step) in tape.steps.iter().enumerate().filter(|(index, _)| uniform[*index].is_none()) {
                let mut chunk = std::mem::take(&mut chunks[tape.places[index]]);
                let out = &mut flat_mut(&mut chunk)[..length.next_multiple_of(LANES)];
                let operand = |step: usize| match uniform[step] {
                    Some(value) => Operand::Same(value),
                    None => Operand::Each(flat(&chunks[tape.places[step]])),
                };
                match step {
                    Operation::Number(_) => {}
                    Operation::Variable(index) => {
                        out[..length].copy_from_slice(&columns[index][first..][..length]);
                        out[length..].fill(columns[index][first]);
                    }
                    Operation::Unary(function, a) => unary(zero, function, flat(&chunks[tape.places[a]]), out),
                    Operation::Binary(operator, a, b) => binary(zero, operator, [operand(a), operand(b)], out),
                }
                chunks[tape.places[index]] = chunk;
            }
            for (output, &step) in tape.outputs.iter().enumerate() {
                match uniform[step] {
                    Some(value) => sink(output, first, &[value; CHUNK][..length]),
                    None => sink(output, first, &flat(&chunks[tape.places[step]])[..length]),
                }
            }
        }
    }
}

/// Writes an expression in whole vectors of some slices.
macro_rules! each {
    ($zero:ident, $out:ident, |$a:ident $(, $b:ident)?| $value:expr) => {{
        let (length, width) = ($out.len(), V::WIDTH);
        let ($a, $($b)?) = (&$a[..length], $(&$b[..length])?);
        for first in (0..length / width).map(|vector| vector * width) {
            let ($a, $($b)?) = ($zero.load(&$a[first..]), $($zero.load(&$b[first..]))?);
            $value.store(&mut $out[first..]);
        }
    }};
}

fn unary<V: Lanes>(zero: V, function: Unary, a: &[f64], out: &mut [f64]) {
    let length = out.len();
    zero.vectorize(
        #[inline(always)]
        || {
            // Arguments outside the range of the vectorised functions, and NaN, go to the standard library.
            let within = |low: f64, high: f64| a[..length].iter().fold(true, |all, &a| all & (low <= a) & (a <= high));
            match function {
                Unary::Negate => each!(zero, out, |a| (zero - a)),
                Unary::Sqrt => each!(zero, out, |a| a.sqrt()),
                Unary::Exp if within(f64::MIN, LARGEST_EXPONENT) => each!(zero, out, |a| elementary::exp(a)),
                Unary::Tanh if within(f64::MIN, f64::MAX) => each!(zero, out, |a| elementary::tanh(a)),
                Unary::Sin | Unary::Cos if within(-LARGEST_ANGLE, LARGEST_ANGLE) => {
                    let turn = if function == Unary::Cos { 0.5 } else { 0.0 };
                    each!(zero, out, |a| elementary::sine(a, turn));
                }
                _ => out.iter_mut().zip(a).for_each(|(out, &a)| *out = function.at(a)),
            }
        },
    );
}

fn binary<V: Lanes>(zero: V, operator: Binary, operands: [Operand; 2], out: &mut [f64]) {
    macro_rules! arithmetic {
        ($sign:tt) => {
            match operands {
                [Operand::Each(a), Operand::Each(b)] => each!(zero, out, |a, b| (a $sign b)),
                [Operand::Each(a), Operand::Same(b)] => each!(zero, out, |a| (a $sign zero.splat(b))),
                [Operand::Same(a), Operand::Each(b)] => each!(zero, out, |b| (zero.splat(a) $sign b)),
                [Operand::Same(a), Operand::Same(b)] => out.fill(a $sign b),
            }
        };
    }
    zero.vectorize(
        #[inline(always)]
        || match (operator, operands) {
            (Binary::Add, _) => arithmetic!(+),
            (Binary::Subtract, _) => arithmetic!(-),
            (Binary::Multiply, _) => arithmetic!(*),
            (Binary::Divide, [Operand::Each(a), Operand::Same(b)]) if b.recip().is_normal() => {
                let reciprocal = b.recip();
                each!(zero, out, |a| (a * reciprocal));
            }
            (Binary::Divide, _) => arithmetic!(/),
            (Binary::Power, [Operand::Each(a), Operand::Same(2.0)]) => each!(zero, out, |a| (a * a)),
            (Binary::Power, [Operand::Each(a), Operand::Same(b)]) if (2.0 * b).fract() == 0.0 && b.abs() <= 16.0 => {
                each!(zero, out, |a| power(a, b));
            }
            _ => {
                let at = |operand: Operand, i: usize| match operand {
                    Operand::Same(value) => value,
                    Operand::Each(values) => values[i],
                };
                out.iter_mut()
                    .enumerate()
                    .for_each(|(i, out)| *out = operator.at(at(operands[0], i), at(operands[1], i)));
            }
        },
    );
}

/// Raises `base` to a small exponent that is a multiple of 1/2, by repeated multiplication.
#[inline(always)]
fn power<V: Lanes>(base: V, exponent: f64) -> V {
    let mut product = if exponent.fract() == 0.0 { base.splat(1.0) } else { base.sqrt() };
    for _ in 0..exponent.abs() as usize {
        product = product * base;
    }
    if exponent < 0.0 { base.splat(1.0) / product } else { product }
}
