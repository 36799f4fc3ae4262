//! A run of one or two particles on a line.

use super::end_state::EndState;
use super::outputs::Observer;
use super::setup::LineSetup;
use crate::error::Result;
use crate::numerics::simd::LANES;
use crate::problem::characteristics::{Diagnostic, Outcome};
use crate::solvers::characteristics::diagnostics::{ReadPotential, Reductions, RunLog, resolution_warnings};
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray, each};
use crate::solvers::characteristics::integrator::{Evolving, WignerStepper};
use crate::solvers::characteristics::march::{Look, Model, march};
use crate::solvers::wigner::{PhaseSpace, Points, Products};
use crate::solvers::{Axis, Run, Solution};
use std::ops::Range;
use std::sync::Arc;

/// The side of a square of wavenumbers that is streamed.
pub const TILE: usize = 2 * LANES;

struct OnLine<'a> {
    setup: &'a LineSetup<'a>,
    reference: Option<&'a dyn PhaseSpace>,
    observer: Observer<'a>,
    /// This rank's x points of each particle.
    own: Vec<Axis>,
    /// The wavenumbers that evolve together: all of them, or a square and its mirror image.
    parts: Vec<Vec<Arc<PlaneLayout>>>,
}

pub fn solve_on_line(setup: &LineSetup, run: Run) -> Result<Solution> {
    let model = OnLine {
        setup,
        reference: run.reference.and_then(|solution| solution.phase_space.as_deref()),
        observer: Observer::new(setup)?,
        own: setup.own_axes(),
        parts: parts(setup, setup.streams() && !run.is_reference),
    };
    let (solution, f) = march(&model, &setup.schedule, setup.stepper()?, run)?;
    let Observer { x, k, .. } = model.observer;
    let stored =
        EndState { f, time: solution.snapshots.last().map_or(0.0, |last| last.time), x: x.points, k: k.points };
    Ok(Solution { phase_space: run.is_reference.then(|| Arc::new(stored) as _), ..solution })
}

pub fn whole_layout(setup: &LineSetup) -> Arc<PlaneLayout> {
    let rows = if setup.particles() == 2 { setup.k.points } else { 1 };
    layout(setup, 0..rows, 0..setup.k.points, setup.exchanges())
}

fn layout(setup: &LineSetup, rows: Range<usize>, columns: Range<usize>, exchange: bool) -> Arc<PlaneLayout> {
    let nodes: Vec<usize> = (0..setup.particles()).map(|particle| setup.partition.nodes(particle).len()).collect();
    PlaneLayout::new(&nodes, rows, columns, exchange, setup.method.storage)
}

fn parts(setup: &LineSetup, streamed: bool) -> Vec<Vec<Arc<PlaneLayout>>> {
    if !streamed {
        return vec![vec![whole_layout(setup)]];
    }
    let starts = || (0..setup.k.points).step_by(TILE);
    let side = |start: usize| start..setup.k.points.min(start + TILE);
    let square = |row, column| layout(setup, side(row), side(column), false);
    let pair = |row, column| {
        if row == column { vec![square(row, row)] } else { vec![square(row, column), square(column, row)] }
    };
    starts()
        .flat_map(|row| starts().filter(move |&column| column <= row).map(move |column| pair(row, column)))
        .collect()
}

/// The initial state on the wavenumbers of a layout.
pub fn initial_on_line(setup: &LineSetup, layout: &Arc<PlaneLayout>) -> Result<WignerArray> {
    let (own, k) = (setup.own_axes(), setup.k.axis().points);
    let x: Vec<&[f64]> = own.iter().map(|axis| &axis.points[..]).collect();
    tabulated(&Products::on(&setup.initial, &x, &wavenumbers(layout, &k), |_, x, k| (x, k))?, layout, setup.parallel())
}

fn tabulated(products: &Products, layout: &Arc<PlaneLayout>, parallel: bool) -> Result<WignerArray> {
    let mut f = WignerArray::zeros(layout)?;
    each(parallel, layout.planes.iter().zip(f.planes_mut()), Vec::new, |scratch, (at, mut plane)| {
        let count = LANES.min(layout.columns.len() - at.vector * LANES);
        plane.edit(scratch, |plane| {
            for (x1, line) in plane.chunks_mut(layout.nodes[1]).enumerate() {
                for (x2, lanes) in line.iter_mut().enumerate() {
                    products.fill([x1, x2], at.row, at.vector * LANES, &mut lanes.0[..count]);
                }
            }
        });
    });
    Ok(f)
}

fn wavenumbers<'a>(layout: &PlaneLayout, k: &'a [f64]) -> Vec<&'a [f64]> {
    [&k[layout.rows.clone()], &k[layout.columns.clone()]][2 - layout.particles..].to_vec()
}

impl Model for OnLine<'_> {
    fn coordinates(&self) -> usize {
        self.setup.particles()
    }

    fn points(&self) -> f64 {
        self.setup.points()
    }

    fn parts(&self) -> usize {
        self.parts.len()
    }

    fn initial(&self, part: usize) -> Result<Vec<WignerArray>> {
        self.parts[part].iter().map(|layout| initial_on_line(self.setup, layout)).collect()
    }

    fn place(&self, point: usize, row: usize, column: usize) -> String {
        let (first, last, k) = (&self.own[0].points, &self.own[self.own.len() - 1].points, &self.observer.k.points);
        let [x1, x2, k1, k2] =
            [first[point / last.len()], last[point % last.len()], k[row], k[column]].map(|value| value as f32);
        match self.setup.particles() {
            1 => format!("x = {x2}, k = {k2}"),
            _ => format!("x1 = {x1}, x2 = {x2}, k1 = {k1}, k2 = {k2}"),
        }
    }

    fn observe(
        &self,
        look: Look,
        stepper: &mut WignerStepper,
        states: &mut [Evolving],
        log: &mut RunLog,
    ) -> Result<()> {
        let (setup, Observer { x, k, .. }) = (self.setup, &self.observer);
        let (index, leg, fresh) = (look.leg, &setup.schedule.legs[look.leg], || Reductions::new(&self.own, k));
        log.open.resize(setup.schedule.legs.len(), None);
        let mut sums = log.open[index].take().unwrap_or_else(fresh);
        let reference = self.reference.filter(|_| leg.output);

        if setup.wants(Diagnostic::OperatorMass) {
            let mut of_rate = fresh();
            stepper.with_rate(&mut states[0], |g| of_rate.add(g, &self.own, k, None))?;
            sums.operator_mass = Some(of_rate.density.iter().fold(0.0, |most, value| value.abs().max(most)));
        }
        if setup.method.result == Outcome::Operator && index + 1 == setup.schedule.legs.len() {
            stepper.rate(&mut states[0].f);
        }
        for Evolving { f, .. } in &*states {
            let points = Points { time: leg.end, x: &x.points, k: &wavenumbers(&f.layout, &k.points) };
            sums.add(
                f,
                &self.own,
                k,
                reference.map(|reference| reference.sampler(points)).transpose()?.flatten().as_ref(),
            );
        }
        if setup.wants(Diagnostic::Symmetry) {
            sums.add_asymmetry(&states[0].f, &states[states.len() - 1].f);
        }

        if !look.last_part {
            log.open[index] = Some(sums);
        } else if let Some(sums) = sums.join(&setup.partition) {
            let points = Points { time: leg.end, x: &x.points, k: &[&k.points] };
            let reduced = reference.and_then(|reference| reference.reduced(points));
            self.observer.record(leg, sums, reduced, log);
        }
        Ok(())
    }

    fn warnings(&self, log: &RunLog) -> Vec<String> {
        let LineSetup { method, hamiltonian, mesh, .. } = self.setup;
        if method.result == Outcome::Operator {
            return Vec::new();
        }
        let line = mesh.lines[0];
        let sharper =
            hamiltonian.rounds().then(|| hamiltonian.clone().sampled([line.span.low, line.span.high], line.dx() / 4.0));
        let [read, sharper] = [Some(hamiltonian), sharper.as_ref()]
            .map(|terms| terms.map(|terms| move |x: &[f64]| terms.potential(x).unwrap_or(f64::NAN)));
        let potential = read.as_ref().map(|read| ReadPotential {
            read,
            sharper: sharper.as_ref().map(|sharper| sharper as _),
            unrounded: hamiltonian.coupling.as_ref(),
        });
        resolution_warnings(&self.observer.gauge, log, potential)
    }
}
