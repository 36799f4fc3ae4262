//! What enters the mesh through a wall or an inflow during one flight.

use crate::case::Boundary;
use crate::numerics::simd::flat_mut;
use crate::solvers::velocity_grid::collisions::gaussian::Gaussian;
use crate::solvers::velocity_grid::distribution::{PhaseMesh, ReducedDistribution};
use crate::solvers::velocity_grid::reduced::MOST;
use rayon::prelude::*;

pub struct Emitter {
    axis: usize,
    end: usize,
    /// A wall's. An inflow has none.
    accommodation: Option<f64>,
    /// For each row, the flux of the side's Maxwellian into the mesh. A wall's carries the mass 1.
    flux: Vec<f64>,
}

impl Emitter {
    pub fn new(grid: &PhaseMesh, axis: usize, end: usize, boundary: Boundary) -> Option<Self> {
        let accommodation = match boundary {
            Boundary::Periodic | Boundary::Open => return None,
            Boundary::Wall(wall) => Some(wall.accommodation()),
            Boundary::Inflow(_) => None,
        };
        let (components, mut flux) = (grid.reduced.weights.len(), vec![0.0; grid.rows()]);
        if let Some(state) = boundary.emitted() {
            let (maxwellian, mut values) = (Gaussian::maxwellian(0.0, &grid.reduced, state), [0.0; MOST]);
            for (velocity, flux) in flux.chunks_exact_mut(components).enumerate() {
                let xi = grid.velocity(velocity);
                let inwards = if end == 0 { xi[axis] } else { -xi[axis] };
                maxwellian.at(&grid.reduced, xi, inwards.max(0.0) * grid.width(velocity), &mut values);
                flux.copy_from_slice(&values[..components]);
            }
            let mass: f64 = if accommodation.is_some() { flux.iter().step_by(components).sum() } else { 1.0 };
            flux.iter_mut().for_each(|flux| *flux /= mass);
        }
        Some(Self { axis, end, accommodation, flux })
    }

    /// `exits` has, for each row and each cell along the side, what has left the mesh at the row's downwind end.
    pub fn emit(&self, f: &mut ReducedDistribution, exits: &[f64], dt: f64) {
        let (grid, axis) = (f.grid, self.axis);
        let (layout, components, across) = (&grid.row, grid.reduced.weights.len(), grid.row.cells[1 - axis]);
        let enters = |velocity: usize| (grid.velocity(velocity)[axis] > 0.0) == (self.end == 0);
        let exit = |velocity: usize, component: usize| &exits[(velocity * components + component) * across..][..across];
        let mut amounts = vec![if self.accommodation.is_some() { 0.0 } else { dt / grid.mesh[axis].dx() }; across];
        if let Some(share) = self.accommodation {
            for velocity in (0..grid.rows() / components).filter(|&velocity| !enters(velocity)) {
                amounts.iter_mut().zip(exit(velocity, 0)).for_each(|(amount, mass)| *amount += share * mass);
            }
        }
        f.by_velocity().filter(|(velocity, _)| enters(*velocity)).for_each(|(velocity, rows)| {
            for (component, row) in flat_mut(rows).chunks_exact_mut(layout.length).enumerate() {
                let (flux, mirrored) =
                    (self.flux[velocity * components + component], exit(grid.mirror(velocity, axis), component));
                let specular = self.accommodation.map_or(0.0, |share| 1.0 - share);
                for ((place, amount), mirrored) in layout.side(axis, self.end).zip(&amounts).zip(mirrored) {
                    row[place] += amount * flux + specular * mirrored;
                }
            }
        });
    }
}
