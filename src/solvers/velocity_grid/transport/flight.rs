//! Free flight for one time step, as differences of fluxes. Flights along two axes commute, so one follows the other.

use crate::numerics::simd::{self, LANES, Simd, Vector, WithSimd, flat_mut};
use crate::solvers::velocity_grid::boundaries::ghosts::DEPTH;
use crate::solvers::velocity_grid::boundaries::walls::Emitter;
use crate::solvers::velocity_grid::distribution::{PhaseMesh, ReducedDistribution};
use crate::solvers::velocity_grid::reduced::Weight;
use rayon::prelude::*;
use std::ops::Range;

/// The cells that an outflow reads.
const TAPS: usize = 2 * DEPTH - 1;

pub struct Fluxes {
    /// The points of the interpolation either side of a characteristic's foot. One gives the upwind flux.
    reach: isize,
    limited: bool,
    /// The time step, and for that step a stencil for each axis and each velocity along it.
    stencils: (f64, Vec<Vec<Stencil>>),
    /// For each axis, its walls and inflows.
    emitters: Vec<Vec<Emitter>>,
    /// What has left the mesh through the walls and inflows in the last flight.
    exits: Vec<f64>,
}

/// What leaves a cell through its downwind face in one step.
#[derive(Clone, Copy)]
struct Stencil {
    weights: [f64; TAPS],
    /// The distance flown, in cells.
    shift: f64,
}

impl Stencil {
    /// Lagrange interpolation at the foot of the characteristic.
    fn new(shift: f64, reach: isize) -> Self {
        let lagrange = |own: isize| -> f64 {
            let others = (-reach..reach).filter(|&node| node != own);
            others.map(|node| (-shift.abs() - node as f64) / (own - node) as f64).product()
        };
        let (mut weights, mut sum) = ([0.0; TAPS], 0.0);
        for node in (1 - reach..reach).rev() {
            sum += f64::from(node == 0) - lagrange(node);
            weights[((TAPS / 2) as isize + if shift > 0.0 { node } else { -node }) as usize] = sum;
        }
        Self { weights, shift }
    }

    #[inline(always)]
    fn outflow<S: Simd>(&self, simd: S, cells: [Vector; TAPS]) -> Vector {
        let ([a, b, c, d, e], [v, w, x, y, z]) = (cells, self.weights);
        let below = b.mul_add(simd, Vector::splat(w), a.mul(simd, Vector::splat(v)));
        let above = d.mul_add(simd, Vector::splat(y), e.mul_add(simd, Vector::splat(z), c.mul(simd, Vector::splat(x))));
        below.add(simd, above)
    }
}

impl Fluxes {
    pub fn upwind(grid: &PhaseMesh) -> Self {
        Self { reach: 1, ..Self::fifth_order(grid, false) }
    }

    pub fn fifth_order(grid: &PhaseMesh, limited: bool) -> Self {
        let emitters = |axis: usize| (0..2).filter_map(|end| Emitter::new(grid, axis, end)).collect();
        let emitters = (0..grid.mesh.len()).map(emitters).collect();
        Self { reach: DEPTH as isize, limited, stencils: (f64::NAN, Vec::new()), emitters, exits: Vec::new() }
    }

    pub fn apply(&mut self, f: &mut ReducedDistribution, [time, dt]: [f64; 2]) {
        let grid = f.grid;
        if self.stencils.0 != dt {
            let along = |dx: f64| grid.speeds.iter().map(|xi| Stencil::new(xi * dt / dx, self.reach)).collect();
            self.stencils = (dt, grid.mesh.iter().map(|line| along(line.dx())).collect());
        }
        let (components, limited, stencils) = (grid.reduced.weights.len(), self.limited, &self.stencils.1);
        let work = || Vector::zeros(components * grid.row.length);
        let sweep = |axis: usize, velocity: usize, rows: &mut [Vector], outflows: &mut [Vector], exits: &mut [f64]| {
            let stencil = stencils[axis][grid.index(velocity, axis)];
            simd::dispatch(Sweep { grid, axis, stencil, limited, rows, outflows, exits });
        };
        if self.emitters.iter().all(Vec::is_empty) {
            return f.by_velocity().for_each_init(work, |outflows, (velocity, rows)| {
                (0..stencils.len()).for_each(|axis| sweep(axis, velocity, rows, outflows, &mut []));
            });
        }
        // A wall joins all velocities, so each axis must end before the next starts.
        for (axis, emitters) in self.emitters.iter_mut().enumerate() {
            let across = grid.row.cells[1 - axis];
            self.exits.resize(grid.rows() * across, 0.0);
            let all = f.by_velocity().zip(self.exits.par_chunks_mut(components * across));
            all.for_each_init(work, |outflows, ((velocity, rows), exits)| sweep(axis, velocity, rows, outflows, exits));
            emitters.iter_mut().for_each(|emitter| emitter.emit(f, &self.exits, [time, dt]));
        }
    }
}

/// One velocity's flight along one axis.
struct Sweep<'a> {
    grid: &'a PhaseMesh,
    axis: usize,
    stencil: Stencil,
    limited: bool,
    rows: &'a mut [Vector],
    outflows: &'a mut [Vector],
    exits: &'a mut [f64],
}

impl WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (layout, stencil, rightwards) = (&self.grid.row, self.stencil, self.stencil.shift > 0.0);
        let (length, next) = (layout.length / LANES, layout.strides[self.axis].div_ceil(LANES));
        let inner = layout.inner.start / LANES..layout.inner.end / LANES;
        let upwind =
            if rightwards { inner.start - next..inner.end - next } else { inner.start + next..inner.end + next };
        let both = inner.start.min(upwind.start)..inner.end.max(upwind.end);
        for (row, out) in self.rows.chunks_exact_mut(length).zip(self.outflows.chunks_exact_mut(length)) {
            layout.fill_ghosts(self.axis, flat_mut(row));
            let out = &mut out[both.clone()];
            if self.axis == 0 {
                let (mut before, mut own) = (row[both.start - 1], row[both.start]);
                for (out, &after) in out.iter_mut().zip(&row[both.start + 1..]) {
                    let left = [before.shifted::<S, 6>(simd, own), before.shifted::<S, 7>(simd, own)];
                    let right = [own.shifted::<S, 1>(simd, after), own.shifted::<S, 2>(simd, after)];
                    *out = stencil.outflow(simd, [left[0], left[1], own, right[0], right[1]]);
                    (before, own) = (own, after);
                }
            } else {
                let tap = |tap: usize| &row[both.start + tap * next - 2 * next..][..both.len()];
                let [a, b, c, d, e] = [tap(0), tap(1), tap(2), tap(3), tap(4)];
                for (i, out) in out.iter_mut().enumerate() {
                    *out = stencil.outflow(simd, [a[i], b[i], c[i], d[i], e[i]]);
                }
            }
        }
        if self.limited {
            self.limit(simd, both);
        }
        if !layout.kinetic[self.axis].is_empty() {
            self.close();
        }
        for (row, out) in self.rows.chunks_exact_mut(length).zip(self.outflows.chunks_exact(length)) {
            for (g, (&own, &other)) in
                row[inner.clone()].iter_mut().zip(out[inner.clone()].iter().zip(&out[upwind.clone()]))
            {
                let inflow = match (self.axis, rightwards) {
                    (0, true) => other.shifted::<S, 7>(simd, own),
                    (0, false) => own.shifted::<S, 1>(simd, other),
                    _ => other,
                };
                *g = g.add(simd, inflow.sub(simd, own));
            }
        }
    }
}

impl Sweep<'_> {
    /// Notes what leaves the mesh, and lets nothing in through a wall or an inflow. Their `Emitter` does that.
    fn close(&mut self) {
        let (layout, axis, upwind) = (&self.grid.row, self.axis, usize::from(self.stencil.shift <= 0.0));
        let exits = self.exits.chunks_exact_mut(layout.cells[1 - axis]);
        for (out, exits) in flat_mut(self.outflows).chunks_exact_mut(layout.length).zip(exits) {
            exits.iter_mut().zip(layout.side(axis, 1 - upwind)).for_each(|(exit, place)| *exit = out[place]);
            if layout.kinetic[axis].contains(&upwind) {
                layout
                    .side(axis, upwind)
                    .for_each(|place| out[place.wrapping_add_signed(layout.outwards(axis, upwind))] = 0.0);
            }
        }
    }

    /// Falls back on the upwind flux where what leaves a cell, or what stays, is no gas. A gas has a mass g >= 0 and a
    /// transverse energy h with g h >= |w|², where w is its transverse momentum. Sums of gases are gases, so density
    /// and temperature stay positive.
    #[inline(always)]
    fn limit<S: Simd>(&mut self, simd: S, places: Range<usize>) {
        let (weights, length) = (&self.grid.reduced.weights, self.grid.row.length / LANES);
        let energy = weights.iter().position(|&weight| weight == Weight::SpeedSquared).unwrap_or(0);
        let courant = Vector::splat(self.stencil.shift.abs());
        for place in places {
            let [g, h] = [self.parts(simd, place), self.parts(simd, energy * length + place)];
            let mut least = g[0].min(simd, g[1]).min(simd, h[0].min(simd, h[1]));
            if energy > 1 {
                let mut spare = [g[0].mul(simd, h[0]), g[1].mul(simd, h[1])];
                for component in 1..energy {
                    let w = self.parts(simd, component * length + place);
                    spare = [spare[0].sub(simd, w[0].mul(simd, w[0])), spare[1].sub(simd, w[1].mul(simd, w[1]))];
                }
                least = least.min(simd, spare[0].min(simd, spare[1]));
            }
            for component in 0..weights.len() {
                let (cell, out) =
                    (self.rows[component * length + place], &mut self.outflows[component * length + place]);
                *out = least.select(simd, *out, cell.mul(simd, courant));
            }
        }
    }

    /// The part of a value that leaves its cell, and the part that stays.
    #[inline(always)]
    fn parts<S: Simd>(&self, simd: S, place: usize) -> [Vector; 2] {
        [self.outflows[place], self.rows[place].sub(simd, self.outflows[place])]
    }
}
