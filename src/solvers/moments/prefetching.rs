//! A projector that also prefetches memory. Projections come at even intervals, so each asks the processor for a little
//! of the memory that the solver will need next.

use crate::numerics::hermite::{Basis, Centre, Projector};
use crate::numerics::simd::{Lanes, Lookahead};

pub struct Prefetching<V> {
    projector: Projector<V>,
    pub lookahead: Lookahead,
}

impl<V: Lanes> Prefetching<V> {
    pub fn new(zero: V, order: usize) -> Self {
        Self { projector: Projector::new(zero, order), lookahead: Lookahead::default() }
    }

    #[inline(always)]
    pub fn project(&mut self, basis: &Basis, from: &Centre<V>, to: &Centre<V>, f: &mut [V]) {
        self.projector.project_after(
            #[inline(always)]
            |coefficients| self.lookahead.fetch(coefficients / 12 + 1),
            basis,
            from,
            to,
            f,
        );
    }

    /// Moves `f` to its own velocity and temperature, so that nrxx (3.6) holds.
    #[inline(always)]
    pub fn standardize(&mut self, basis: &Basis, centre: &mut Centre<V>, f: &mut [V]) {
        let own = centre.of(basis, f);
        self.project(basis, centre, &own, f);
        *centre = own;
    }
}
