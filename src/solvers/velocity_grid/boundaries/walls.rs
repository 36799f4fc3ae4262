//! What enters the mesh through a wall or an inflow during one flight.

use crate::case::{Boundary, Line};
use crate::formula::{Dependence, Event};
use crate::numerics::simd::flat_mut;
use crate::solvers::velocity_grid::collisions::gaussian::Gaussian;
use crate::solvers::velocity_grid::distribution::{PhaseMesh, ReducedDistribution};
use crate::solvers::velocity_grid::reduced::MOST;
use rayon::prelude::*;

pub struct Emitter {
    axis: usize,
    end: usize,
    boundary: Boundary,
    varies_in_time: bool,
    /// The points of the side at which its values are taken: one, or one beside each cell if they vary in place.
    places: Vec<[f64; 3]>,
    /// A wall's accommodation at each of the `places`. An inflow has none.
    accommodations: Vec<f64>,
    /// For each of the `places` and each row, the flux of the side's Maxwellian into the mesh. A wall's carries the mass 1.
    flux: Vec<f64>,
}

impl Emitter {
    pub fn new(grid: &PhaseMesh, axis: usize, end: usize) -> Option<Self> {
        let boundary = Some(grid.boundaries.along(axis)[end]).filter(|boundary| boundary.is_kinetic())?;
        let place = |cell: usize| {
            let along = |d: usize, line: &Line| if d == axis { line.node(end * line.cells) } else { line.centre(cell) };
            [0, 1, 2].map(|d| grid.mesh.get(d).map_or(0.0, |line| along(d, line)))
        };
        let Dependence { place: varies_in_place, time: varies_in_time } = boundary.dependence();
        let places: Vec<_> = (0..if varies_in_place { grid.row.cells[1 - axis] } else { 1 }).map(place).collect();
        let flux = vec![0.0; places.len() * grid.rows()];
        let mut emitter =
            Self { axis, end, boundary: boundary.clone(), varies_in_time, places, accommodations: Vec::new(), flux };
        emitter.tabulate(grid, 0.0);
        Some(emitter)
    }

    /// Takes the side's values at a time.
    fn tabulate(&mut self, grid: &PhaseMesh, time: f64) {
        let (components, wall) = (grid.reduced.weights.len(), self.boundary.wall());
        let events = || self.places.iter().map(|&place| Event { place, time });
        self.accommodations = events().filter_map(|event| Some(wall?.accommodation(event))).collect();
        for (flux, state) in
            self.flux.chunks_exact_mut(grid.rows()).zip(events().map_while(|event| self.boundary.emitted(event)))
        {
            let (maxwellian, mut values) = (Gaussian::maxwellian(0.0, &grid.reduced, state), [0.0; MOST]);
            for (velocity, flux) in flux.chunks_exact_mut(components).enumerate() {
                let xi = grid.velocity(velocity);
                let inwards = if self.end == 0 { xi[self.axis] } else { -xi[self.axis] };
                maxwellian.at(&grid.reduced, xi, inwards.max(0.0) * grid.width(velocity), &mut values);
                flux.copy_from_slice(&values[..components]);
            }
            let mass: f64 = if wall.is_some() { flux.iter().step_by(components).sum() } else { 1.0 };
            flux.iter_mut().for_each(|flux| *flux /= mass);
        }
    }

    /// Adds what enters in a flight from `time` for `dt`. The side is read in the middle of the flight.
    ///
    /// `exits` has, for each row and each cell along the side, what has left the mesh at the row's downwind end.
    pub fn emit(&mut self, f: &mut ReducedDistribution, exits: &[f64], [time, dt]: [f64; 2]) {
        let (grid, axis) = (f.grid, self.axis);
        if self.varies_in_time {
            self.tabulate(grid, time + dt / 2.0);
        }
        let (layout, components, across) = (&grid.row, grid.reduced.weights.len(), grid.row.cells[1 - axis]);
        let enters = |velocity: usize| (grid.velocity(velocity)[axis] > 0.0) == (self.end == 0);
        let exit = |velocity: usize, component: usize| &exits[(velocity * components + component) * across..][..across];
        // For each cell along the side: the mass or the time for which the Maxwellian enters, and the mirrored share.
        let (mut amounts, mut specular) = (vec![dt / grid.mesh[axis].dx(); across], vec![0.0; across]);
        if !self.accommodations.is_empty() {
            let shares = || self.accommodations.iter().cycle();
            amounts.fill(0.0);
            specular.iter_mut().zip(shares()).for_each(|(specular, share)| *specular = 1.0 - share);
            for velocity in (0..grid.rows() / components).filter(|&velocity| !enters(velocity)) {
                for ((amount, mass), share) in amounts.iter_mut().zip(exit(velocity, 0)).zip(shares()) {
                    *amount += share * mass;
                }
            }
        }
        let next_place = if self.places.len() > 1 { grid.rows() } else { 0 };
        f.by_velocity().filter(|(velocity, _)| enters(*velocity)).for_each(|(velocity, rows)| {
            for (component, row) in flat_mut(rows).chunks_exact_mut(layout.length).enumerate() {
                let (flux, mirrored) =
                    (&self.flux[velocity * components + component..], exit(grid.mirror(velocity, axis), component));
                for (cell, place) in layout.side(axis, self.end).enumerate() {
                    row[place] += amounts[cell] * flux[cell * next_place] + specular[cell] * mirrored[cell];
                }
            }
        });
    }
}
