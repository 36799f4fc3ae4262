//! A run of one or two particles on a line.

use super::distribution::{Distribution, Layout};
use super::doubts::{self, Potential};
use super::march::{Look, Model, march};
use super::outputs::{Log, Observer};
use super::phase_space::{PhaseSpace, Points, Products, Stored};
use super::setup::Setup;
use super::stepper::{Evolving, Stepper};
use super::tally::Tally;
use crate::error::Result;
use crate::numerics::simd::LANES;
use crate::problem::characteristics::{Diagnostic, Outcome};
use crate::solvers::{Axis, Run, Solution};
use std::ops::Range;
use std::sync::Arc;

/// The side of a square of wavenumbers that is streamed.
pub const TILE: usize = 2 * LANES;

struct OnLine<'a> {
    setup: &'a Setup<'a>,
    reference: Option<&'a dyn PhaseSpace>,
    observer: Observer<'a>,
    /// This rank's x points of each particle.
    own: Vec<Axis>,
    /// The wavenumbers that evolve together: all of them, or a square and its mirror image.
    parts: Vec<Vec<Arc<Layout>>>,
}

pub fn solve(setup: &Setup, run: Run) -> Result<Solution> {
    let model = OnLine {
        setup,
        reference: run.reference.and_then(|solution| solution.phase_space.as_deref()),
        observer: Observer::new(setup)?,
        own: setup.own_axes(),
        parts: parts(setup, setup.streams() && !run.is_reference),
    };
    let (solution, f) = march(&model, &setup.schedule, setup.stepper()?, run)?;
    let Observer { x, k, .. } = model.observer;
    let stored = Stored { f, time: solution.snapshots.last().map_or(0.0, |last| last.time), x: x.points, k: k.points };
    Ok(Solution { phase_space: run.is_reference.then(|| Arc::new(stored) as _), ..solution })
}

pub fn whole_layout(setup: &Setup) -> Arc<Layout> {
    let rows = if setup.particles() == 2 { setup.k.points } else { 1 };
    layout(setup, 0..rows, 0..setup.k.points, setup.exchanges())
}

fn layout(setup: &Setup, rows: Range<usize>, columns: Range<usize>, exchange: bool) -> Arc<Layout> {
    let nodes: Vec<usize> = (0..setup.particles()).map(|particle| setup.partition.nodes(particle).len()).collect();
    Layout::new(&nodes, rows, columns, exchange, setup.method.storage)
}

fn parts(setup: &Setup, streamed: bool) -> Vec<Vec<Arc<Layout>>> {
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
pub fn initial(setup: &Setup, layout: &Arc<Layout>) -> Result<Distribution> {
    let (own, k) = (setup.own_axes(), setup.k.axis().points);
    let x: Vec<&[f64]> = own.iter().map(|axis| &axis.points[..]).collect();
    Products::on(&setup.initial, &x, &wavenumbers(layout, &k), |_, x, k| (x, k))?.distribution(layout, setup.parallel())
}

fn wavenumbers<'a>(layout: &Layout, k: &'a [f64]) -> Vec<&'a [f64]> {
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

    fn initial(&self, part: usize) -> Result<Vec<Distribution>> {
        self.parts[part].iter().map(|layout| initial(self.setup, layout)).collect()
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

    fn observe(&self, look: Look, stepper: &mut Stepper, states: &mut [Evolving], log: &mut Log) -> Result<()> {
        let (setup, Observer { x, k, .. }) = (self.setup, &self.observer);
        let (index, leg, fresh) = (look.leg, &setup.schedule.legs[look.leg], || Tally::new(&self.own, k));
        log.open.resize(setup.schedule.legs.len(), None);
        let mut tally = log.open[index].take().unwrap_or_else(fresh);
        let reference = self.reference.filter(|_| leg.output);

        if setup.wants(Diagnostic::OperatorMass) {
            let mut of_rate = fresh();
            stepper.with_rate(&mut states[0], |g| of_rate.add(g, &self.own, k, None))?;
            tally.operator_mass = Some(of_rate.density.iter().fold(0.0, |most, value| value.abs().max(most)));
        }
        if setup.method.result == Outcome::Operator && index + 1 == setup.schedule.legs.len() {
            stepper.rate(&mut states[0].f);
        }
        for Evolving { f, .. } in &*states {
            let points = Points { time: leg.end, x: &x.points, k: &wavenumbers(&f.layout, &k.points) };
            tally.add(
                f,
                &self.own,
                k,
                reference.map(|reference| reference.sampler(points)).transpose()?.flatten().as_ref(),
            );
        }
        if setup.wants(Diagnostic::Symmetry) {
            tally.add_asymmetry(&states[0].f, &states[states.len() - 1].f);
        }

        if !look.last_part {
            log.open[index] = Some(tally);
        } else if let Some(tally) = tally.join(&setup.partition) {
            let points = Points { time: leg.end, x: &x.points, k: &[&k.points] };
            let reduced = reference.and_then(|reference| reference.reduced(points));
            self.observer.record(leg, tally, reduced, log);
        }
        Ok(())
    }

    fn warnings(&self, log: &Log) -> Vec<String> {
        let Setup { method, hamiltonian, mesh, .. } = self.setup;
        if method.result == Outcome::Operator {
            return Vec::new();
        }
        let line = mesh.lines[0];
        let sharper =
            hamiltonian.rounds().then(|| hamiltonian.clone().sampled([line.span.low, line.span.high], line.dx() / 4.0));
        let [read, sharper] = [Some(hamiltonian), sharper.as_ref()]
            .map(|terms| terms.map(|terms| move |x: &[f64]| terms.potential(x).unwrap_or(f64::NAN)));
        let potential = read.as_ref().map(|read| Potential {
            read,
            sharper: sharper.as_ref().map(|sharper| sharper as _),
            unrounded: hamiltonian.coupling.as_ref(),
        });
        doubts::warnings(&self.observer.gauge, log, potential)
    }
}
