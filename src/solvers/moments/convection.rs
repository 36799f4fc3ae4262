//! The finite-volume rate of change of a tile: nrxx (3.46), one line of cells at a time along each axis.

use super::closure::{Difference, Regularizer, add_linearized, path_integral};
use super::flux::Hll;
use super::layout::{Blocks, Cell, Layout};
use super::reconstruction::minmod;
use super::scheme::Scheme;
use super::tile::{StageState, Tile};
use crate::numerics::hermite::Projector;
use crate::numerics::lanes::Lanes;
use crate::problem::gas::{Closure, Reconstruction};
use std::ops::Range;

/// One thread's scratch memory.
pub struct Convection<V> {
    zero: V,
    tile: Tile<V>,
    pub projector: Projector<V>,
    regularizer: Regularizer<V>,
    /// The regularized closure's moments of order M + 1, for each block of the tile.
    closed: Vec<V>,
    /// The reconstructed states of the cell behind a face, and of the cell ahead.
    faces: [Blocks<V>; 2],
    hll: Hll<V>,
    path: Vec<V>,
    rates: Vec<V>,
}

impl<V: Lanes> Convection<V> {
    pub fn new(zero: V, scheme: &Scheme, layout: &Layout) -> Self {
        let tile = Tile::new(zero, scheme, layout);
        let closed = if scheme.closure == Closure::Regularized { scheme.extended.top().len() } else { 0 };
        Self {
            zero,
            projector: Projector::new(zero, scheme.extended.order()),
            regularizer: Regularizer::new(zero, scheme),
            closed: vec![zero; tile.fixed.len() * closed],
            faces: [(); 2].map(|()| Blocks::new(zero, 2, scheme.basis.size())),
            hll: Hll::new(zero, scheme),
            path: vec![zero; scheme.basis.top().len()],
            rates: tile.states.f.clone(),
            tile,
        }
    }

    /// Finds df/dt for the blocks and rows of `area`.
    #[inline(never)]
    pub fn evaluate(&mut self, scheme: &Scheme, layout: &Layout, state: StageState<V>, area: &[Range<usize>; 2]) {
        self.zero.vectorize(
            #[inline(always)]
            || {
                self.tile.load(scheme, layout, &mut self.projector, state, area);
                if scheme.closure == Closure::Regularized {
                    self.regularize(scheme);
                }
                for axis in 0..scheme.mesh.len() {
                    for across in 0..self.tile.extent[1 - axis] as isize {
                        self.sweep(scheme, axis, self.tile.place(if axis == 0 { [-1, across] } else { [across, -1] }));
                    }
                }
            },
        );
    }

    /// df/dt about the fixed centres, for a block counted from the area's corner.
    #[inline(always)]
    pub fn rate(&self, x: usize, y: usize) -> &[V] {
        let size = self.tile.states.size;
        &self.rates[self.tile.place([x as isize, y as isize]) * size..][..size]
    }

    #[inline(always)]
    fn regularize(&mut self, scheme: &Scheme) {
        let (tile, count, rim) = (&self.tile, scheme.extended.top().len(), scheme.mesh.len() as isize - 1);
        for y in -rim..tile.extent[1] as isize + rim {
            for x in -1..=tile.extent[0] as isize {
                let place = tile.place([x, y]);
                let closed = &mut self.closed[place * count..][..count];
                closed.fill(self.zero);
                for axis in 0..scheme.mesh.len() {
                    self.regularizer.add(scheme, &mut self.projector, axis, tile.three(place, axis), closed);
                }
            }
        }
    }

    /// Goes along a line, from the halo's cell at `start` to the one beyond the tile.
    #[inline(always)]
    fn sweep(&mut self, scheme: &Scheme, axis: usize, start: usize) {
        let (length, stride) = (self.tile.extent[axis], self.tile.stride[axis]);
        for n in 0..=length + 1 {
            let place = start + n * stride;
            if scheme.reconstruction == Reconstruction::Minmod {
                self.faces.swap(0, 1);
                minmod(&scheme.basis, &mut self.projector, self.tile.three(place, axis), &mut self.faces[1]);
            }
            if n > 0 {
                self.cross(scheme, axis, [place - stride, place], [n > 1, n <= length]);
            }
        }
    }

    /// Passes the flux through the face between two blocks to those of them that lie inside the tile.
    #[inline(always)]
    fn cross(&mut self, scheme: &Scheme, axis: usize, places: [usize; 2], inside: [bool; 2]) {
        let Self { zero, tile, projector, faces, hll, path, rates, closed, .. } = self;
        let (basis, size) = (&scheme.basis, scheme.basis.size());
        let reconstructed = scheme.reconstruction == Reconstruction::Minmod;
        let states = match reconstructed {
            true => [faces[0].cell(1), faces[1].cell(0)],
            false => [tile.states.cell(places[0]), tile.states.cell(places[1])],
        };
        for (side, out) in hll.closed.iter_mut().enumerate() {
            match scheme.closure {
                Closure::Grad | Closure::Hyperbolic => {}
                Closure::Linearized => linearize(scheme, tile, axis, places, side, states[side], out),
                Closure::Regularized => {
                    let closed = &closed[places[side] * scheme.extended.top().len()..];
                    for (out, &(alpha, _)) in out.iter_mut().zip(&scheme.raised[axis]) {
                        *out = closed[alpha - size];
                    }
                }
            }
        }
        let weights = hll.evaluate(scheme, projector, axis, states);
        let inverse_dx = zero.splat(1.0 / scheme.mesh[axis].dx());
        let mut about = states[0].centre;
        for side in 0..2 {
            if !inside[side] && side == 1 {
                break;
            }
            // The flux always travels by the left centre, so that no bit depends on where a tile ends.
            if side == 1 || reconstructed || !tile.is_standard {
                projector.project(basis, about, &tile.fixed[places[side]], &mut hll.flux);
                about = &tile.fixed[places[side]];
            }
            let rate = &mut rates[places[side] * size..][..size];
            match (side, axis) {
                _ if !inside[side] => {}
                (0, _) => add(rate, *zero - inverse_dx, &hll.flux),
                // A cell's low face along x is the first to reach it.
                (_, 0) => scale(rate, inverse_dx, &hll.flux),
                _ => add(rate, inverse_dx, &hll.flux),
            }
        }
        if scheme.closure == Closure::Hyperbolic {
            // wigner-moments (3.11) to (3.13), with the sign that (2.18) calls for.
            path_integral(scheme, axis, states[0], states[1], path);
            for side in (0..2).filter(|&side| inside[side]) {
                add(&mut rates[places[side] * size..][basis.top()], weights[1 - side] * inverse_dx, path);
            }
            if reconstructed && inside[1] {
                path_integral(scheme, axis, faces[1].cell(0), faces[1].cell(1), path);
                add(&mut rates[places[1] * size..][basis.top()], inverse_dx, path);
            }
        }
    }
}

/// The linearized closure for one side of a face: efficient-nrxx (3.11) with reconstruction, (2.18) without.
#[inline(always)]
fn linearize<V: Lanes>(
    scheme: &Scheme,
    tile: &Tile<V>,
    normal: usize,
    places: [usize; 2],
    side: usize,
    state: Cell<V>,
    out: &mut [V],
) {
    out.fill(state.f[0].splat(0.0));
    for (axis, line) in scheme.mesh.iter().enumerate() {
        let (low, high, distance) = if axis == normal && scheme.reconstruction == Reconstruction::Minmod {
            (places[0], places[1], line.dx())
        } else {
            (places[side] - tile.stride[axis], places[side] + tile.stride[axis], 2.0 * line.dx())
        };
        let difference = Difference { low: tile.states.cell(low).f, high: tile.states.cell(high).f, distance };
        add_linearized(scheme, [normal, axis], state, difference, out);
    }
}

#[inline(always)]
fn add<V: Lanes>(sum: &mut [V], factor: V, terms: &[V]) {
    for (sum, &term) in sum.iter_mut().zip(terms) {
        *sum = factor.mul_add(term, *sum);
    }
}

#[inline(always)]
fn scale<V: Lanes>(out: &mut [V], factor: V, terms: &[V]) {
    for (out, &term) in out.iter_mut().zip(terms) {
        *out = factor * term;
    }
}
