//! The velocities along one axis of the grid.

use crate::case::{Interval, Line, Problem};
use crate::numerics::legendre::gauss_legendre;
use std::f64::consts::PI;

/// A half of the range is mapped by s (SLOPE + (1 - SLOPE) s), which crowds its points towards zero.
const SLOPE: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quadrature {
    /// The midpoint rule, which is spectral for a smooth distribution.
    Uniform(Line),
    /// A Gauss rule on each side of zero, given by its length and its points. Beside a wall or an inflow the
    /// distribution jumps at zero, and has a thin layer among the slow velocities.
    Halves([(f64, usize); 2]),
}

impl Quadrature {
    /// A wall mirrors velocities, and so gets the same on both sides.
    pub fn new(problem: &Problem, range @ Interval { low, high }: Interval, count: usize) -> Self {
        if problem.sides().any(|side| side.wall().is_some()) {
            Self::Halves([(high.max(-low), count.div_ceil(2)); 2])
        } else if problem.has_kinetic_side() && low < 0.0 && 0.0 < high && count > 1 {
            let negative = ((count as f64 / (1.0 + (high / -low).sqrt())).round() as usize).clamp(1, count - 1);
            Self::Halves([(-low, negative), (high, count - negative)])
        } else {
            Self::Uniform(Line { span: range, cells: count })
        }
    }

    pub fn count(self) -> usize {
        match self {
            Self::Uniform(line) => line.cells,
            Self::Halves([(_, negative), (_, positive)]) => negative + positive,
        }
    }

    pub fn span(self) -> Interval {
        match self {
            Self::Uniform(line) => line.span,
            Self::Halves([(low, _), (high, _)]) => Interval { low: -low, high },
        }
    }

    /// The rising velocities, and their weights.
    pub fn rule(self) -> (Vec<f64>, Vec<f64>) {
        let half = |(length, count): (f64, usize)| {
            let point = move |s: f64, weight: f64| {
                (length * s * (SLOPE + (1.0 - SLOPE) * s), length * weight * (SLOPE + 2.0 * (1.0 - SLOPE) * s))
            };
            gauss_legendre(count).into_iter().map(move |(x, weight)| point((1.0 + x) / 2.0, weight / 2.0))
        };
        match self {
            Self::Uniform(line) => (0..line.cells).map(|j| (line.centre(j), line.dx())).unzip(),
            Self::Halves([negative, positive]) => {
                half(negative).map(|(xi, weight)| (-xi, weight)).chain(half(positive).rev()).unzip()
            }
        }
    }

    /// The spacing that a Maxwellian with this mean and thermal speed meets.
    pub fn spacing(self, mean: f64, thermal: f64) -> f64 {
        let of_half = |(length, count): (f64, usize), speed: f64| {
            let (at, bend) = ((speed / length).clamp(0.0, 0.6), 1.0 - SLOPE);
            let slope = (SLOPE * SLOPE + 4.0 * bend * at).sqrt();
            let s = (slope - SLOPE) / (2.0 * bend);
            length * slope * PI * (s * (1.0 - s)).sqrt() / count as f64
        };
        match self {
            Self::Uniform(line) => line.dx(),
            Self::Halves([negative, positive]) => {
                of_half(negative, thermal - mean).max(of_half(positive, thermal + mean))
            }
        }
    }
}

#[cfg(test)]
#[test]
fn the_halves_integrate_a_layer_at_zero_that_the_midpoint_rule_misses() {
    let error = |rule: Quadrature| {
        let (speeds, weights) = rule.rule();
        let term =
            |(xi, weight): (&f64, f64)| if *xi > 0.0 { weight * (-xi * xi - 1e-4 / (xi * xi)).exp() } else { 0.0 };
        (speeds.iter().zip(weights).map(term).sum::<f64>() - PI.sqrt() / 2.0 * (-0.02_f64).exp()).abs()
    };
    assert!(error(Quadrature::Halves([(5.0, 48); 2])) < 1e-5);
    assert!(error(Quadrature::Uniform(Line { span: Interval { low: -5.0, high: 5.0 }, cells: 96 })) > 1e-2);
}
