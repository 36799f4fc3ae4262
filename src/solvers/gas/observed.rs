//! The fields and totals that a solver for a gas returns.

use crate::error::Error;
use crate::problem::{COORDINATES, GasState, Line, Observable, position};
use crate::solvers::{Axis, Field, Snapshot};
use ndarray::{ArrayD, IxDyn, ShapeBuilder};

/// What a cell shows of its distribution.
#[derive(Debug, Clone, Copy)]
pub struct Observed {
    pub state: GasState,
    pub heat_flux: [f64; 3],
}

/// The error for a cell whose density or temperature is no longer positive and finite.
pub fn unphysical(step: usize, time: f64, point: &[f64], state: &GasState) -> Error {
    let cause = format!("density {:.3e}, temperature {:.3e}", state.density, state.temperature);
    Error::Diverged { step, time, position: position(point), cause }
}

/// What a snapshot holds for each cell. On a line, each field's axis is twice as large as its values.
pub fn numbers_per_cell(dimensions: usize, components: [usize; 2]) -> usize {
    (2 + components[0] + components[1]) * if dimensions == 1 { 3 } else { 1 }
}

/// The fields of cells counted with x running fastest. `components` are those of velocity and of heat flux.
pub fn snapshot(time: f64, mesh: &[Line], components: [usize; 2], cells: &[Observed]) -> Snapshot {
    let axes: Vec<Axis> = mesh.iter().zip(COORDINATES).map(|(&line, name)| Axis::centres(name, line)).collect();
    let shape: Vec<usize> = mesh.iter().map(|line| line.cells).collect();
    let mut snapshot = Snapshot { time, ..Snapshot::default() };
    let mut add = |observable: Observable, value: &dyn Fn(&Observed) -> f64| {
        let mut values = ArrayD::zeros(IxDyn(&shape).f());
        values.view_mut().reversed_axes().iter_mut().zip(cells).for_each(|(slot, cell)| *slot = value(cell));
        snapshot.fields.insert(observable.into(), Field { axes: axes.clone(), values });
    };
    add(Observable::Density, &|cell| cell.state.density);
    for (d, &component) in Observable::VELOCITY[..components[0]].iter().enumerate() {
        add(component, &|cell| cell.state.velocity[d]);
    }
    add(Observable::Temperature, &|cell| cell.state.temperature);
    for (d, &component) in Observable::HEAT_FLUX[..components[1]].iter().enumerate() {
        add(component, &|cell| cell.heat_flux[d]);
    }
    snapshot
}

/// The integrals that the equation conserves without a potential or an open boundary.
pub fn totals(mesh: &[Line], dimension: usize, states: impl Iterator<Item = GasState>) -> Vec<(&'static str, f64)> {
    totals_with(mesh, dimension, dimension as f64, states)
}

/// The same for a molecule with so many degrees of freedom, the internal ones included.
pub fn totals_with(
    mesh: &[Line],
    dimension: usize,
    freedom: f64,
    states: impl Iterator<Item = GasState>,
) -> Vec<(&'static str, f64)> {
    let volume: f64 = mesh.iter().map(|line| line.dx()).product();
    let mut sums = [0.0; 5];
    for GasState { density, velocity: u, temperature } in states {
        let energy = (u.iter().map(|u| u * u).sum::<f64>() + freedom * temperature) / 2.0;
        sums.iter_mut().zip([1.0, energy, u[0], u[1], u[2]]).for_each(|(sum, value)| *sum += density * value);
    }
    let names = ["mass", "energy", "momentum_x", "momentum_y", "momentum_z"];
    names.into_iter().zip(sums.map(|sum| sum * volume)).take(2 + dimension).collect()
}
