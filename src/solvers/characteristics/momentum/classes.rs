//! The operator for two particles on Chebyshev elements, by the classes of modes of `ElementSquare`, at eight x points
//! at a time.

use super::symbol::Symbol;
use crate::numerics::chebyshev::{ElementSquare, OddSymbol, SquareWork};
use crate::numerics::simd::LANES;
use crate::solvers::characteristics::grid::{Batch, WignerArray};

/// Replaces f by `time` Θ f, or with `keeps`, adds that to f.
pub fn apply_by_classes(
    square: &ElementSquare,
    symbol: &Symbol,
    (time, keeps): (f64, bool),
    f: &mut WignerArray,
    parallel: bool,
) {
    let layout = f.layout.clone();
    let scratch = || (Batch::new(&layout), OddSymbol::default(), SquareWork::default());
    f.each_strip(layout.nodes[1], parallel, scratch, &|(batch, angles, work), mut strip| {
        for first in (0..strip.points.ncols()).step_by(LANES) {
            batch.gather(&layout, &strip, first);
            symbol.batch([strip.x1, strip.x2 + first], time, angles);
            square.apply(angles, &mut batch.values, batch.stride, work);
            batch.scatter(&layout, &mut strip, first, keeps);
        }
    });
}
