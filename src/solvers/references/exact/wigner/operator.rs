//! The truncated pseudo-differential term of the initial state, summed as (59) of Xiong, Chen and Shao (2016) reads.
//!
//! It uses no k grid, no parity and no table of the potential, so it shares nothing with the operator that it checks.

use crate::case::initial::packets::TERMS;
use crate::case::{Interval, Problem};
use crate::error::{Error, Result};
use crate::physics::wigner_state::InitialWigner;
use crate::solvers::wigner::{Hamiltonian, PhaseSpace, Points, Sampler};
use ndarray::{Array2, aview1};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, TAU};

const MAX_MODES: f64 = 1000.0;

pub struct OperatorSeries {
    hamiltonian: Hamiltonian,
    initial: InitialWigner,
    span: Interval,
    dy: f64,
    ys: Vec<f64>,
}

impl OperatorSeries {
    pub fn new(problem: &Problem, y_max: f64) -> Result<Self> {
        let (hamiltonian, span) = (Hamiltonian::new(problem)?, problem.k_span()?);
        let dy = TAU / span.length();
        let last = (y_max / dy + 1e-9).floor();
        if problem.end() != 0.0 || last > MAX_MODES {
            return Err(Error::key(
                "method.operator_y_max",
                format!("needs `end_time = 0`, and at most {MAX_MODES} times dy"),
            ));
        }
        let ys = (-last as i32..=last as i32).map(|m| f64::from(m) * dy).collect();
        Ok(Self { hamiltonian, initial: InitialWigner::new(problem)?, span, dy, ys })
    }

    /// The integrals over k of each factor times exp(iky), by y and term, from the tanh-sinh rule. For a cosine they are (60).
    fn integrals(&self, particle: usize, x: f64) -> Result<Array2<Complex64>> {
        let (centre, half) = ((self.span.low + self.span.high) / 2.0, self.span.length() / 2.0);
        let count = 8 * self.ys.len() as i32 + 400;
        let step = 3.3 / f64::from(count);
        let mut sums = Array2::zeros((self.ys.len(), TERMS));
        for t in (-count..=count).map(|i| f64::from(i) * step) {
            let u = FRAC_PI_2 * t.sinh();
            let (k, weight) = (centre + half * u.tanh(), step * half * FRAC_PI_2 * t.cosh() / u.cosh().powi(2));
            let factors = self.initial.factors(particle, x, k)?.map(Complex64::from);
            for (mut sums, y) in sums.rows_mut().into_iter().zip(&self.ys) {
                sums.scaled_add(Complex64::from_polar(weight, k * y), &aview1(&factors));
            }
        }
        Ok(sums)
    }
}

impl PhaseSpace for OperatorSeries {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        let (particles, xs) = (self.hamiltonian.particles(), points.x.to_vec());
        let by_x = |particle| xs.iter().map(|&x| self.integrals(particle, x)).collect::<Result<Vec<_>>>();
        let waves = |ks: &&[f64]| {
            Array2::from_shape_fn((ks.len(), self.ys.len()), |(j, m)| Complex64::cis(-ks[j] * self.ys[m]))
        };
        let mut integrals = (0..particles).map(by_x).collect::<Result<Vec<_>>>()?;
        let mut waves: Vec<_> = points.k.iter().map(waves).collect();
        if particles == 1 {
            integrals.insert(0, vec![Array2::ones((1, TERMS))]);
            waves.insert(0, Array2::ones((1, 1)));
        }
        let scale = (self.dy / TAU).powi(particles as i32) / self.hamiltonian.hbar;
        Ok(Some(Box::new(move |[x1, x2], out| {
            let mut spectrum = integrals[0][x1].dot(&integrals[1][x2].t());
            for ((m, n), value) in spectrum.indexed_iter_mut() {
                let side = |sign: f64| [xs[x1] + sign * self.ys[m] / 2.0, xs[x2] + sign * self.ys[n] / 2.0];
                // The solver that is being checked has already refused a potential that is not finite.
                let potential = |sign| self.hamiltonian.potential(&side(sign)[2 - particles..]).unwrap_or(f64::MAX);
                *value *= potential(1.0) - potential(-1.0);
            }
            let sums = waves[0].dot(&spectrum).dot(&waves[1].t());
            out.iter_mut().zip(&sums).for_each(|(out, sum)| *out = scale * sum.im);
        })))
    }
}
