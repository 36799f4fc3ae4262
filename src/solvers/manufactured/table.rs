//! Formulas of the time, the step and the position, evaluated in every cell.

use crate::formula::symbolic::{Registers, Symbolic, Tape};
use crate::numerics::simd::Lanes;
use crate::physics::manufactured::Prescribed;
use rayon::prelude::*;

/// The number of cells whose values are stored together, one formula after another.
const STRETCH: usize = 128;
/// The fewest operations for each thread, below which another thread costs more than it gains.
const SHARED: usize = 1_000_000;

/// The values of some formulas in every cell, at one time and for one length of the step.
pub struct CellTable {
    tape: Tape,
    /// A column for each axis.
    positions: Vec<Vec<f64>>,
    /// The values, indexed by stretch, formula and cell.
    values: Vec<f64>,
    registers: Vec<Registers>,
}

impl CellTable {
    /// Records `formulas` as a tape with the arguments that the table supplies: the time, the step and the position.
    pub fn tape<'a>(prescribed: &Prescribed<'a>, step: Symbolic<'a>, formulas: &[Symbolic<'a>]) -> Tape {
        Tape::new(&[&[prescribed.time(), step], prescribed.position()].concat(), formulas)
    }

    pub fn new(tape: Tape, axes: usize, points: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut positions = vec![Vec::new(); axes];
        points.for_each(|point| positions.iter_mut().zip(point).for_each(|(column, x)| column.push(x)));
        let cells = positions[0].len();
        let threads = (cells * tape.length() / SHARED).clamp(1, rayon::current_num_threads());
        let registers = (0..threads).map(|_| Registers::default()).collect();
        Self { values: vec![0.0; cells.next_multiple_of(STRETCH) * tape.outputs()], tape, positions, registers }
    }

    /// Evaluates the formulas in all cells, at this time and for this length of the step.
    pub fn update(&mut self, time: f64, step: f64) {
        let Self { tape, positions, values, registers } = self;
        let (cells, formulas, same) = (positions[0].len(), tape.outputs(), [time, step]);
        let share = cells.div_ceil(registers.len()).next_multiple_of(STRETCH);
        values.par_chunks_mut(share * formulas).zip(registers).enumerate().for_each(|(index, (values, registers))| {
            let own = index * share..cells.min((index + 1) * share);
            let mut columns = [&same[..1], &same[1..], &[], &[]];
            columns[2..].iter_mut().zip(&*positions).for_each(|(column, all)| *column = &all[own.clone()]);
            tape.evaluate(registers, &columns, own.len(), &mut |formula, first, new| {
                for (cell, new) in (first..).step_by(STRETCH).zip(new.chunks(STRETCH)) {
                    values[place(formulas, formula, cell)..][..new.len()].copy_from_slice(new);
                }
            });
        });
    }

    /// A formula's values in one vector of cells, which starts at `first`. That index must be a multiple of the number
    /// of lanes.
    #[inline(always)]
    pub fn at<V: Lanes>(&self, zero: V, formula: usize, first: usize) -> V {
        zero.load(&self.values[place(self.tape.outputs(), formula, first)..])
    }
}

#[inline(always)]
fn place(formulas: usize, formula: usize, cell: usize) -> usize {
    (cell / STRETCH * formulas + formula) * STRETCH + cell % STRETCH
}
