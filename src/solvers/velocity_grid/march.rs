//! Strang splitting: half of the collisions and forces, flight, and the other half, merged where steps meet.

use super::distribution::ReducedDistribution;
use super::gradients::Gradients;
use super::initial::InitialCells;
use super::kick::VelocityKick;
use super::moments::RawMoments;
use super::relaxation::{Relaxation, Unphysical};
use super::setup::VelocitySetup;
use super::spectral::{self, FourierFlight};
use super::transport::Fluxes;
use super::warnings::Monitor;
use crate::error::Result;
use crate::problem::GasState;
use crate::problem::gas::{GridSplitting, Transport};
use crate::solvers::Solution;
use crate::solvers::gas::{self, Observed, SourceTerm};
use crate::solvers::time::steps_within;
use std::time::Instant;

enum Mover {
    Fluxes(Fluxes),
    Fourier(FourierFlight),
}

/// All that acts within a cell.
struct WithinCells {
    relaxation: Relaxation,
    kicks: Vec<VelocityKick>,
}

impl WithinCells {
    /// `halves` are those of the flight before and of the flight after.
    fn apply(&mut self, f: &mut ReducedDistribution, halves: [f64; 2]) -> std::result::Result<(), Unphysical> {
        if self.kicks.is_empty() {
            return self.relaxation.apply(f, halves);
        }
        // Collisions commute with a classical force, but not with the quantum terms.
        let quarters = halves.map(|half| half / 2.0);
        self.relaxation.apply(f, quarters)?;
        self.kicks.iter_mut().for_each(|kick| kick.apply(f, halves[0] + halves[1]));
        self.relaxation.apply(f, quarters)
    }
}

pub fn march(setup: &VelocitySetup, progress: &(dyn Fn(f64) + Sync)) -> Result<Solution> {
    let VelocitySetup { case, method, gas, mesh, velocities, output, .. } = setup;
    let cells = InitialCells::new(setup)?;
    let grid = &cells.grid(setup);
    let mut f = cells.distribution(grid);
    let kick = |source: &SourceTerm| match source {
        SourceTerm::Potential(potential) => VelocityKick::new(gas, potential, mesh[0], *velocities, method.transport),
    };
    let gradients = (setup.splitting == GridSplitting::Corrected).then(|| Gradients::new(grid));
    let mut local = WithinCells {
        relaxation: Relaxation::new(grid, gas.collisions, gradients),
        kicks: gas.sources.iter().map(kick).collect::<Result<_>>()?,
    };
    let mut mover = match method.transport {
        Transport::Upwind => Mover::Fluxes(Fluxes::upwind()),
        Transport::FifthOrder => Mover::Fluxes(Fluxes::fifth_order(false)),
        Transport::Positive => Mover::Fluxes(Fluxes::fifth_order(true)),
        Transport::Spectral => Mover::Fourier(FourierFlight::new(grid)),
    };
    let (mut solution, mut time, end) = (Solution::default(), 0.0, case.problem.end_time.0);
    let record = |solution: &mut Solution, time: f64, moments: &[RawMoments]| {
        let states: Vec<GasState> = moments.iter().map(|moments| moments.observe(grid.dimension).state).collect();
        solution.history.push(time, gas::totals(mesh, grid.dimension, states.iter().copied()));
        let bad = states.iter().position(|state| !(state.density > 0.0 && state.temperature > 0.0));
        bad.map_or(Ok(()), |cell| Err(gas::unphysical(solution.steps, time, &gas::centre(mesh, cell), &states[cell])))
    };
    record(&mut solution, 0.0, &RawMoments::of_cells(&f))?;
    let mut monitor = Monitor::new(setup);
    monitor.note(&f, (0.0, 0, setup.dt), false);
    for until in case.output_times() {
        let (start, steps) = (time, steps_within(until - time, setup.dt));
        let (dt, clock) = ((until - start) / steps as f64, Instant::now());
        for step in 1..=steps {
            solution.steps += 1;
            time = if step == steps { until } else { start + step as f64 * dt };
            let diverged = |(cell, state)| gas::unphysical(solution.steps, time, &gas::centre(mesh, cell), &state);
            local.apply(&mut f, [if step == 1 { 0.0 } else { dt / 2.0 }, dt / 2.0]).map_err(diverged)?;
            match &mut mover {
                Mover::Fluxes(fluxes) => fluxes.apply(&mut f, dt),
                Mover::Fourier(flight) => flight.apply(&mut f, dt),
            }
            if step == steps {
                local.apply(&mut f, [dt / 2.0, 0.0]).map_err(diverged)?;
            }
            monitor.note(&f, (time, solution.steps, dt), step == steps);
            progress(time / end);
        }
        solution.step_seconds += clock.elapsed().as_secs_f64();
        let mut moments = RawMoments::of_cells(&f);
        if steps > 0 {
            record(&mut solution, until, &moments)?;
            local.relaxation.restore_heat_flux(grid, &mut moments);
        }
        let moments = spectral::resample(moments, mesh, output);
        let cells: Vec<Observed> = moments.iter().map(|moments| moments.observe(grid.dimension)).collect();
        solution.snapshots.push(gas::snapshot(until, output, setup.field_components(), &cells));
    }
    solution.warnings = monitor.warnings();
    solution.numbers.insert("operator_evaluations".to_owned(), solution.steps as f64);
    Ok(solution)
}
