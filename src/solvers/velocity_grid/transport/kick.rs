//! The potential's action on the velocities of each cell.
//!
//! In the Fourier variable eta of the velocity, the Wigner term multiplies by i (V(x + s) - V(x - s)) / hbar with
//! s = hbar eta / 2m. That takes values of V alone, where the moment system takes its derivatives.

use super::spectral::Filter;
use crate::case::method::gas::Transport;
use crate::case::{Line, position};
use crate::error::{Error, Result};
use crate::formula::Function;
use crate::solvers::gas::Gas;
use crate::solvers::velocity_grid::distribution::ReducedDistribution;
use crate::solvers::wigner::rounding::Rounding;
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

pub struct VelocityKick {
    grid: Line,
    /// For each cell, the acceleration that upwind differences take care of. Empty for the other transports.
    accelerations: Vec<f64>,
    /// For each cell and Fourier mode, the rate at which the rest of the operator turns the phase.
    rates: Vec<f64>,
    /// The phase factors, and the step that they are for.
    factors: (f64, Vec<Complex64>),
    filter: Filter,
}

impl VelocityKick {
    pub fn new(gas: &Gas, potential: &Function, line: Line, grid: Line, transport: Transport) -> Result<Self> {
        let (hbar, mass, upwind) = (gas.problem.hbar(), gas.problem.mass(), transport == Transport::Upwind);
        // s goes in steps of this length, one for each mode.
        let step = hbar * TAU / (2.0 * mass * grid.span.length());
        let reach = step * (grid.cells / 2) as f64;
        let ends = [line.span.low - reach, line.span.high + reach];
        let rounding = Rounding::new(potential, ends, line.dx().max(step), hbar * hbar / (2.0 * mass));
        let value = |x: f64| rounding.at(potential, x);
        let (mut accelerations, mut rates) = (Vec::new(), Vec::new());
        for x in (0..line.cells).map(|cell| line.centre(cell)) {
            let acceleration = -potential.taylor(x, 1)[1] / mass;
            let rate = |mode: usize| {
                let eta = TAU * mode as f64 / grid.span.length();
                let (classical, s) = (-acceleration * eta, hbar * eta / (2.0 * mass));
                let whole = if hbar == 0.0 { classical } else { (value(x + s) - value(x - s)) / hbar };
                if upwind { whole - classical } else { whole }
            };
            let row: Vec<f64> = (0..=grid.cells / 2).map(rate).collect();
            if !row.iter().all(|rate| rate.is_finite()) {
                return Err(Error::key("problem.potential", format!("is not finite around {}", position(&[x]))));
            }
            rates.extend(row);
            accelerations.extend(upwind.then_some(acceleration));
        }
        Ok(Self { grid, accelerations, rates, factors: (f64::NAN, Vec::new()), filter: Filter::new(grid.cells) })
    }

    pub fn apply(&mut self, f: &mut ReducedDistribution, dt: f64) {
        if self.factors.0 != dt {
            self.factors = (dt, self.rates.par_iter().map(|rate| Complex64::cis(rate * dt)).collect());
        }
        let (grid, modes) = (f.grid, self.grid.cells / 2 + 1);
        let work = || (self.filter.clone(), vec![0.0; self.grid.cells]);
        f.by_band().for_each_init(work, |(filter, g), (first, mut rows)| {
            for (offset, cell) in (0..rows[0].len()).filter_map(|offset| Some((offset, grid.row.cell(first + offset)?)))
            {
                let factors = &self.factors.1[cell * modes..][..modes];
                let turns = factors.iter().any(|&factor| factor != Complex64::ONE);
                for component in 0..grid.reduced.weights.len() {
                    let column = rows[component..].iter().step_by(grid.reduced.weights.len());
                    g.iter_mut().zip(column).for_each(|(g, row)| *g = row[offset]);
                    if let Some(acceleration) = self.accelerations.get(cell) {
                        upwind(g, acceleration * dt / self.grid.dx());
                    }
                    if turns {
                        filter.apply(g, factors);
                    }
                    let column = rows[component..].iter_mut().step_by(grid.reduced.weights.len());
                    g.iter().zip(column).for_each(|(g, row)| row[offset] = *g);
                }
            }
        });
    }
}

/// Moves `g` by `shift` points with upwind fluxes and closed ends, in as many parts as stability asks for.
fn upwind(g: &mut [f64], shift: f64) {
    let parts = shift.abs().ceil().clamp(1.0, g.len() as f64);
    let courant = (shift.abs() / parts).min(1.0);
    if shift < 0.0 {
        g.reverse();
    }
    for _ in 0..parts as usize {
        let mut inflow = 0.0;
        for value in g.iter_mut() {
            let outflow = courant * *value;
            *value += inflow - outflow;
            inflow = outflow;
        }
        g[g.len() - 1] += inflow;
    }
    if shift < 0.0 {
        g.reverse();
    }
}
