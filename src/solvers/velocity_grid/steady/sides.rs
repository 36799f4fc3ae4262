//! What the walls and inflows send into the mesh. What has hit a wall is among the unknowns.

use super::elements::ElementMesh;
use super::ordinates::Quadrant;
use crate::case::Boundary;
use crate::numerics::anderson::add;
use crate::numerics::simd::Lanes;
use crate::solvers::gas::Observed;
use crate::solvers::velocity_grid::reduced::{COUNT, RawMoments};

/// For each of its nodes a wall has the density of its Maxwellian, and then all that it mirrors, group by group.
pub struct Side<V> {
    zero: V,
    pub axis: usize,
    pub end: usize,
    /// A wall's accommodation. An inflow has none.
    pub accommodation: Option<f64>,
    /// The side's Maxwellian in each group of velocities, and the moments that it carries into the mesh.
    emitted: Vec<Vec<V>>,
    pub influx: RawMoments,
    /// Where the side's unknowns start, how many a node has, and how many of those a group has.
    pub first: usize,
    pub per_node: usize,
    mirrored: usize,
    pub nodes: usize,
}

impl<V: Lanes> Side<V> {
    pub fn new(
        zero: V,
        groups: &[Quadrant<V>],
        mesh: &ElementMesh,
        [axis, end]: [usize; 2],
        boundary: &Boundary,
        first: usize,
    ) -> Self {
        let accommodation = boundary.wall().map(|wall| wall.accommodation(Default::default()));
        let emit = |group: &Quadrant<V>| match boundary.emitted(Default::default()) {
            Some(state) => group.distribution(&Observed::equilibrium(state)),
            None => vec![zero; group.size()],
        };
        let mirrored = if accommodation.is_some_and(|share| share < 1.0) { groups[0].size() * V::WIDTH } else { 0 };
        let per_node = accommodation.map_or(0, |_| 1 + mirrored * groups.len() / 2);
        let (emitted, nodes) = (groups.iter().map(emit).collect(), mesh.across(axis));
        let mut side =
            Self { zero, axis, end, accommodation, emitted, influx: [0.0; COUNT], first, per_node, mirrored, nodes };
        for (number, group) in groups.iter().enumerate().filter(|(number, _)| number >> axis & 1 == end) {
            add(&mut side.influx, 1.0, &group.flux(axis, &side.emitted[number]));
        }
        side
    }

    #[inline(always)]
    pub fn lets_in(&self, group: usize) -> bool {
        group >> self.axis & 1 == self.end
    }

    /// The places of a node's unknowns.
    pub fn place(&self, node: usize) -> std::ops::Range<usize> {
        self.first + node * self.per_node..self.first + (node + 1) * self.per_node
    }

    /// The size of each of its unknowns, in a gas with this density and thermal speed.
    pub fn units(&self, group: &Quadrant<V>, density: f64, speed: f64) -> impl Iterator<Item = f64> {
        let degree = move |place: usize| match place.checked_sub(1) {
            None => 0,
            Some(mirrored) => group.reduced.weights[mirrored % self.mirrored / (group.xi.len() * V::WIDTH)].degree(),
        };
        (0..self.nodes * self.per_node).map(move |place| density * speed.powi(degree(place % self.per_node)))
    }

    /// Where the unknowns of a group and of its mirror image start, among a node's.
    fn offset(&self, group: usize) -> usize {
        1 + (group >> (1 - self.axis) & 1) * self.mirrored
    }

    /// What a group brings in at a node with these unknowns. For a wall it is linear in them.
    pub fn incoming(&self, group: usize, unknowns: &[f64], out: &mut [V]) {
        let Some(share) = self.accommodation else { return out.copy_from_slice(&self.emitted[group]) };
        self.zero.vectorize(
            #[inline(always)]
            || {
                for (out, &emitted) in out.iter_mut().zip(&self.emitted[group]) {
                    *out = emitted * (share * unknowns[0]);
                }
                for (out, mirrored) in
                    out.iter_mut().zip(unknowns[self.offset(group)..][..self.mirrored].chunks_exact(V::WIDTH))
                {
                    *out = *out + self.zero.load(mirrored) * (1.0 - share);
                }
            },
        );
    }

    /// Adds what a group takes out to a node's unknowns.
    pub fn absorb(&self, number: usize, group: &Quadrant<V>, values: &[V], unknowns: &mut [f64]) {
        if self.accommodation.is_some_and(|share| share > 0.0) {
            unknowns[0] += group.flux(self.axis, values)[0] / self.influx[0];
        }
        if self.mirrored > 0 {
            let own = unknowns[self.offset(number)..].iter_mut();
            own.zip(values.iter().flat_map(V::lanes)).for_each(|(sum, value)| *sum += value);
        }
    }
}
