//! The integrals over k of a Wigner function that is known at any point.

use super::flow::Flow;
use crate::case::initial::packets::TERMS;
use crate::case::{Interval, Line};
use crate::error::Result;
use crate::solvers::wigner::support::Support;
use ndarray::{Array3, s};
use rayon::prelude::*;

const FEWEST_CELLS: f64 = 64.0;
/// The most doublings of the cells. A rule that needs more has met a kink or a jump, and gains too little.
const DOUBLINGS: usize = 5;
/// The change, over the largest density, at which the rule has settled. For a smooth f the error is about its square.
const SETTLED: f64 = 1e-7;

/// For each particle: by x point and term, the integrals of the term's factor and of k times it.
pub struct Integrals {
    pub moments: Vec<Array3<f64>>,
    /// What the last doubling changed, over the largest density.
    pub change: f64,
}

/// The cells on which the rule has about eight digits.
pub fn cells(support: Support, span: Interval) -> usize {
    (span.length() / support.spacings[1]).ceil().clamp(FEWEST_CELLS, 1e15) as usize
}

/// The trapezoidal rule on the given cells, or else on ever more until it has settled.
pub fn integrate(flow: &Flow, time: f64, x: &[f64], span: Interval, given: Option<usize>) -> Result<Integrals> {
    let mut line = Line { span, cells: given.unwrap_or_else(|| cells(flow.support(time), span)) };
    let ends = |j: usize| if j == 0 || j == line.cells { 0.5 } else { 1.0 };
    let nodes: Vec<_> = (0..=line.cells).map(|j| (line.node(j), ends(j) * line.dx())).collect();
    let mut integrals = Integrals { moments: sums(flow, time, x, &nodes)?, change: 0.0 };
    for _ in 0..if given.is_some() { 0 } else { DOUBLINGS } {
        let centres: Vec<_> = (0..line.cells).map(|j| (line.centre(j), line.dx())).collect();
        integrals.change = 0.0;
        for (moments, between) in integrals.moments.iter_mut().zip(sums(flow, time, x, &centres)?) {
            let step = (between - &*moments) / 2.0;
            *moments += &step;
            let largest = |of: &Array3<f64>| of.slice(s![.., .., 0]).fold(0.0, |most, value| value.abs().max(most));
            integrals.change = integrals.change.max(largest(&step) / largest(moments));
        }
        if integrals.change < SETTLED {
            break;
        }
        line.cells *= 2;
    }
    Ok(integrals)
}

/// `rule` holds wavenumbers and their weights.
fn sums(flow: &Flow, time: f64, x: &[f64], rule: &[(f64, f64)]) -> Result<Vec<Array3<f64>>> {
    let of_particle = |particle: usize| {
        let origin = flow.origin(particle, time);
        let at = |&x: &f64| {
            let mut sums = [[0.0; 2]; TERMS];
            let points: Vec<_> = rule.iter().map(|&(k, _)| origin(x, k)).collect();
            for (&(k, weight), factors) in rule.iter().zip(flow.initial.along(particle, &points)?) {
                for (sum, factor) in sums.iter_mut().zip(factors) {
                    *sum = [sum[0] + weight * factor, sum[1] + weight * k * factor];
                }
            }
            Ok(sums)
        };
        let rows = x.par_iter().map(at).collect::<Result<Vec<_>>>()?;
        Ok(Array3::from_shape_fn((x.len(), flow.initial.terms, 2), |(i, term, power)| rows[i][term][power]))
    };
    (0..flow.hamiltonian.particles()).map(of_particle).collect()
}
