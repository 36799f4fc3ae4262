//! Where a formula is lowest or largest, in the domain or on one of its sides.

use crate::numerics::search::{self, Lowest};
use crate::problem::manufactured::Prescribed;
use crate::problem::symbolic::{Symbolic, Tape};

/// Of a function of the formula's values.
pub fn lowest(prescribed: &Prescribed, formula: Symbolic, spans: &[[f64; 2]], of: fn(f64) -> f64) -> Lowest {
    let tape = Tape::new(&prescribed.variables, &[formula]);
    search::lowest(&|columns| tape.values(columns).swap_remove(0).into_iter().map(of).collect(), spans)
}

/// Its largest magnitude, which is infinite if it is not a number somewhere, and the place.
pub fn largest(prescribed: &Prescribed, formula: Symbolic, spans: &[[f64; 2]]) -> (f64, Vec<f64>) {
    match formula.constant().filter(|value| value.is_finite()) {
        Some(value) => (value.abs(), spans.iter().map(|span| span[0]).collect()),
        None => {
            let found = lowest(prescribed, formula, spans, |value| -value.abs());
            (-found.value, found.point)
        }
    }
}

/// A point as messages name it, with the time last.
pub fn place(prescribed: &Prescribed, point: &[f64]) -> String {
    let part = |d: usize| {
        let ([low, high], name) = (prescribed.spans[d], prescribed.variables[d].name().unwrap_or_default());
        let unit = 10_f64.powf((high - low).max(1e-30).log10().floor() - 4.0);
        format!("{name} = {}", ((point[d] / unit).round() * unit + 0.0) as f32)
    };
    (1..point.len()).chain([0]).map(part).collect::<Vec<_>>().join(", ")
}
