//! The Fourier pseudo-spectral operator for one particle: (44) of Xiong, Zhang and Shao (2022).

use super::kick::KickKind;
use super::symbol::Symbol;
use crate::numerics::fourier::{Fourier, FourierWork, LaneFilter, LaneFourier, Multipliers};
use crate::numerics::simd::{LANES, Vector, vectorized};
use crate::solvers::characteristics::grid::{Batch, Strip, WignerArray};
use num_complex::Complex64;

pub struct Transforms {
    fourier: LaneFourier,
    /// For each kick and time met so far, the multipliers of each eight x points.
    tables: Vec<((KickKind, f64), Vec<LaneFilter>)>,
}

impl Transforms {
    pub fn new(points: usize) -> Self {
        Self { fourier: LaneFourier::new(points), tables: Vec::new() }
    }

    pub fn forget(&mut self) {
        self.tables.clear();
    }

    pub fn apply(&mut self, symbol: &Symbol, kick: KickKind, time: f64, f: &mut WignerArray, parallel: bool) {
        let (layout, nodes) = (f.layout.clone(), f.layout.nodes[1]);
        let index = self.tables.iter().position(|(key, _)| *key == (kick, time)).unwrap_or_else(|| {
            // The transform's mode m is rho at y = -m dy, and D is odd in y.
            let factor = |x: usize, m: usize| kick.factor(-time * symbol.single(0, x.min(nodes - 1))[m]);
            let filters = (0..nodes).step_by(LANES).map(|x| self.fourier.filter(|lane, m| factor(x + lane, m)));
            self.tables.push(((kick, time), filters.collect()));
            self.tables.len() - 1
        });
        let (table, scratch) = (&self.tables[index].1, || (Batch::new(&layout), FourierWork::default()));
        f.each_strip(LANES, parallel, scratch, &|(batch, work), mut strip| match &table[strip.x2 / LANES] {
            LaneFilter::Paired(fourier, pairs) => in_pairs(fourier, &pairs[..], strip, work),
            filter => {
                batch.gather(&layout, &strip, 0);
                filter.apply(&mut batch.values, 1, work);
                batch.scatter(&layout, &mut strip, 0, false);
            }
        });
    }
}

/// Two neighbouring x points make one complex line, with no detour through the lanes.
fn in_pairs(fourier: &Fourier, multipliers: &[Multipliers], Strip { mut points, .. }: Strip, work: &mut FourierWork) {
    let (length, pairs) = (fourier.length(), points.ncols().div_ceil(2));
    let lines = work.lines(pairs * length);
    vectorized!(for (vector, plane) in points.rows().into_iter().enumerate() {
        for (pair, both) in plane.to_slice().expect("x is contiguous").chunks(2).enumerate() {
            interleave(both, &mut lines[pair * length + vector * LANES..(pair + 1) * length]);
        }
    });
    fourier.filter(&multipliers[..pairs], work);
    let lines = work.lines(pairs * length);
    vectorized!(for (vector, plane) in points.rows_mut().into_iter().enumerate() {
        for (pair, both) in plane.into_slice().expect("x is contiguous").chunks_mut(2).enumerate() {
            separate(&lines[pair * length + vector * LANES..(pair + 1) * length], both);
        }
    });
}

/// Makes one or two vectors the real and imaginary parts of the start of `line`.
#[inline(always)]
fn interleave(parts: &[Vector], line: &mut [Complex64]) {
    if let (Some(whole), [re, im]) = (line.first_chunk_mut::<LANES>(), parts) {
        for (lane, number) in whole.iter_mut().enumerate() {
            *number = Complex64::new(re.0[lane], im.0[lane]);
        }
    } else {
        for (lane, number) in line.iter_mut().take(LANES).enumerate() {
            *number = Complex64::new(parts[0].0[lane], parts.get(1).map_or(0.0, |im| im.0[lane]));
        }
    }
}

#[inline(always)]
fn separate(line: &[Complex64], parts: &mut [Vector]) {
    match (line.first_chunk::<LANES>(), parts) {
        (Some(whole), [re, im]) => {
            for (lane, number) in whole.iter().enumerate() {
                (re.0[lane], im.0[lane]) = (number.re, number.im);
            }
        }
        (_, parts) => {
            for (lane, number) in line.iter().take(LANES).enumerate() {
                parts.iter_mut().zip([number.re, number.im]).for_each(|(part, value)| part.0[lane] = value);
            }
        }
    }
}
