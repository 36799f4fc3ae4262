//! The unknowns of the steady velocity grid, and their correction: a sweep, and the linear model's guess at what is left.
//!
//! They are the moments at each node, and then what has hit the walls.

use super::drift::VelocityDrift;
use super::elements::ElementMesh;
use super::ordinates::Quadrant;
use super::sides::Side;
use super::sweep::GroupSweep;
use super::synthetic::{self, Synthetic};
use crate::case::GasState;
use crate::numerics::anderson::add;
use crate::numerics::blocks::BlockFactors;
use crate::numerics::simd::Lanes;
use crate::solvers::driver::steady::{Scales, SteadySystem};
use crate::solvers::gas::{Gas, Observed};
use crate::solvers::velocity_grid::quadrature::Quadrature;
use crate::solvers::velocity_grid::reduced::{COUNT, RawMoments, Reduced, SQUARE};
use rayon::prelude::*;
use std::collections::BTreeMap;

pub struct KineticSystem<'a, V> {
    zero: V,
    gas: &'a Gas<'a>,
    reduced: &'a Reduced,
    /// The place of each moment that is an unknown, and its size.
    slots: Vec<(usize, f64)>,
    /// The size of every unknown.
    units: Vec<f64>,
    mesh: &'a ElementMesh,
    velocities: Quadrature,
    groups: Vec<Quadrant<'a, V>>,
    sides: Vec<Side<V>>,
    size: usize,
    coarse: ElementMesh,
    /// Along each axis, the coarse functions at each node.
    transfer: [Vec<Vec<(usize, f64)>>; 2],
    /// The coarse nodes' Maxwellians, and the linear model about them.
    base: Vec<GasState>,
    factors: Option<BlockFactors>,
}

impl<'a, V: Lanes> KineticSystem<'a, V> {
    pub fn new(
        zero: V,
        gas: &'a Gas,
        reduced: &'a Reduced,
        velocities: Quadrature,
        mesh: &'a ElementMesh,
        scales: Scales,
    ) -> Self {
        let unit = |slot: usize| (slot, synthetic::unit(slot, scales.density, scales.speed));
        let (groups, slots) =
            (Quadrant::all(zero, reduced, velocities), reduced.slots().into_iter().map(unit).collect::<Vec<_>>());
        let (mut sides, mut size) = (Vec::new(), mesh.nodes() * slots.len());
        for (number, boundary) in gas.problem.sides().enumerate() {
            let side = Side::new(zero, &groups, mesh, [number / 2, number % 2], boundary, size);
            size += side.nodes * side.per_node;
            sides.push(side);
        }
        let lengths: Vec<f64> = gas.problem.x.iter().map(|span| span.length()).collect();
        let coarse = mesh.coarsened(&synthetic::widths(&lengths, scales.path));
        let transfer = [0, 1].map(|axis| mesh.within(&coarse, axis));
        let at_nodes = (0..mesh.nodes()).flat_map(|_| slots.iter().map(|&(_, unit)| unit));
        let at_walls = sides.iter().flat_map(|side| side.units(&groups[0], scales.density, scales.speed));
        let (units, base) = (at_nodes.chain(at_walls).collect(), Vec::new());
        Self {
            zero,
            gas,
            reduced,
            slots,
            units,
            mesh,
            velocities,
            groups,
            sides,
            size,
            coarse,
            transfer,
            base,
            factors: None,
        }
    }

    /// The unknowns of a gas with these Maxwellians at the nodes.
    pub fn start(&self, states: &[GasState]) -> Vec<f64> {
        let moments: Vec<RawMoments> =
            states.iter().map(|&state| self.reduced.raw(&Observed::equilibrium(state))).collect();
        let mut walls = vec![0.0; self.size];
        for (side, number, group) in self.leaving() {
            for node in 0..side.nodes {
                let nearest = Observed::equilibrium(states[self.mesh.trace(side.axis, side.end, node)[0].0]);
                side.absorb(number, group, &group.distribution(&nearest), &mut walls[side.place(node)]);
            }
        }
        self.scaled(&moments, walls)
    }

    pub fn moments(&self, x: &[f64]) -> Vec<RawMoments> {
        let of = |own: &[f64]| {
            let mut moments = [0.0; COUNT];
            self.slots.iter().zip(own).for_each(|(&(slot, unit), value)| moments[slot] = value * unit);
            moments
        };
        x.chunks_exact(self.slots.len()).take(self.mesh.nodes()).map(of).collect()
    }

    /// The vector of unknowns, each in its own unit. `walls` has the walls' unknowns in their places.
    fn scaled(&self, moments: &[RawMoments], mut walls: Vec<f64>) -> Vec<f64> {
        walls.iter_mut().zip(&self.units).for_each(|(value, unit)| *value /= unit);
        let own = moments.iter().flat_map(|moments| self.slots.iter().map(|&(slot, unit)| moments[slot] / unit));
        walls.iter_mut().zip(own).for_each(|(place, value)| *place = value);
        walls
    }

    /// Each wall with each group that hits it.
    fn leaving(&self) -> impl Iterator<Item = (&Side<V>, usize, &Quadrant<'a, V>)> {
        let walls = self.sides.iter().filter(|side| side.accommodation.is_some());
        let pairs =
            walls.flat_map(|side| self.groups.iter().enumerate().map(move |(number, group)| (side, number, group)));
        pairs.filter(|(side, number, _)| !side.lets_in(*number))
    }

    /// The coarse nodes whose functions reach a node, with their values there.
    fn reaching(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let [x, y] = [0, 1].map(|axis| &self.transfer[axis][self.mesh.along(node, axis)]);
        x.iter().flat_map(move |&(i, a)| y.iter().map(move |&(j, b)| (self.coarse.node(0, i, j), a * b)))
    }

    /// The integrals of a field against the coarse functions.
    fn tested(&self, field: &[RawMoments]) -> Vec<RawMoments> {
        let mut sums = vec![[0.0; COUNT]; self.coarse.nodes()];
        for (node, moments) in field.iter().enumerate() {
            let weight = self.mesh.weight(node);
            self.reaching(node).for_each(|(coarse, value)| accumulate(&mut sums[coarse], weight * value, moments));
        }
        sums
    }

    fn synthetic(&self) -> Synthetic<'_, V> {
        Synthetic {
            zero: self.zero,
            mesh: &self.coarse,
            groups: &self.groups,
            sides: &self.sides,
            reduced: self.reduced,
            base: &self.base,
        }
    }

    /// Adds the linear model's answer to a tested source to the moments and to the walls' unknowns.
    fn corrected(&self, mut coarse: Vec<RawMoments>, mut moments: Vec<RawMoments>, mut walls: Vec<f64>) -> Vec<f64> {
        let mut solved: Vec<f64> =
            coarse.iter().flat_map(|source| self.slots.iter().map(|&(slot, _)| source[slot])).collect();
        self.factors.iter().for_each(|factors| factors.solve(&mut solved));
        for (error, solved) in coarse.iter_mut().zip(solved.chunks_exact(self.slots.len())) {
            *error = [0.0; COUNT];
            self.slots.iter().zip(solved).for_each(|(&(slot, _), value)| error[slot] = *value);
        }
        for (node, moments) in moments.iter_mut().enumerate() {
            self.reaching(node).for_each(|(own, value)| accumulate(moments, value, &coarse[own]));
        }
        for (side, number, group) in self.leaving() {
            let hitting = |across: usize| {
                let mut unknowns = vec![0.0; side.per_node];
                for (node, share) in self.coarse.trace(side.axis, side.end, across) {
                    let change = self.synthetic().change(group, node, &coarse[node].map(|error| share * error));
                    side.absorb(number, group, &change, &mut unknowns);
                }
                unknowns
            };
            let hitting: Vec<Vec<f64>> = (0..self.coarse.across(side.axis)).map(hitting).collect();
            for (node, terms) in self.transfer[1 - side.axis].iter().enumerate() {
                terms.iter().for_each(|&(own, value)| add(&mut walls[side.place(node)], value, &hitting[own]));
            }
        }
        self.scaled(&moments, walls)
    }

    /// Adds what a change of the walls' unknowns sends into the mesh to a tested source.
    fn add_emission(&self, walls: &[f64], source: &mut [RawMoments]) {
        for (side, hitting, group) in self.leaving() {
            let (number, mut values) = (hitting ^ (1 << side.axis), vec![self.zero; group.size()]);
            for (node, terms) in self.transfer[1 - side.axis].iter().enumerate() {
                side.incoming(number, &walls[side.place(node)], &mut values);
                let (flux, area) =
                    (self.groups[number].flux(side.axis, &values), self.mesh.weight_along(1 - side.axis, node));
                for &(across, value) in terms {
                    let ends = self.coarse.trace(side.axis, side.end, across);
                    ends.into_iter().for_each(|(own, share)| accumulate(&mut source[own], area * value * share, &flux));
                }
            }
        }
    }
}

impl<V: Lanes> SteadySystem for KineticSystem<'_, V> {
    fn linearize(&mut self, x: &[f64], shift: f64) {
        let tested = self.tested(&self.moments(x));
        let state = |node: usize, sums: &RawMoments| {
            self.reduced.observe(&sums.map(|sum| sum / self.coarse.weight(node))).state
        };
        let mut base: Vec<GasState> = tested.iter().enumerate().map(|(node, sums)| state(node, sums)).collect();
        // The line through a jump may leave the gases, where its mean does not.
        for (cell, states) in base.chunks_exact_mut(self.coarse.corners()).enumerate() {
            if !states.iter().all(|state| state.density > 0.0 && state.temperature > 0.0) {
                let (first, mut mean) = (cell * states.len(), [0.0; COUNT]);
                tested[first..][..states.len()]
                    .iter()
                    .for_each(|sums| accumulate(&mut mean, 1.0 / states.len() as f64, sums));
                states.fill(state(first, &mean));
            }
        }
        (self.base, self.factors) = (base, None);
        self.factors = Some(self.synthetic().factor(self.gas.collisions, self.gas.problem.acceleration(), shift));
    }

    fn correction(&mut self, x: &[f64]) -> Vec<f64> {
        let (collisions, reduced, moments) = (self.gas.collisions, self.reduced, self.moments(x));
        let kept = [1.0 - collisions.decay().stress, 1.0 - collisions.decay().heat_flux];
        let relaxed: Vec<RawMoments> = moments.iter().map(|own| reduced.scaled(own, kept)).collect();
        let target = |own: Observed| (own, collisions.frequency(own.state.density, own.state.temperature));
        let targets: Vec<(Observed, f64)> = relaxed.iter().map(|own| target(reduced.observe(own))).collect();
        let (unknowns, forcing) = (
            x.iter().zip(&self.units).map(|(own, unit)| own * unit).collect::<Vec<_>>(),
            reduced.forcing(self.gas.problem.acceleration()),
        );
        let (zero, mesh, sides) = (self.zero, self.mesh, &self.sides[..]);
        let (forcing, unknowns, targets) = (&forcing[..], &unknowns[..], &targets[..]);
        let sweep = |number: usize| GroupSweep {
            zero,
            mesh,
            number,
            group: &self.groups[number],
            sides,
            forcing,
            targets,
            unknowns,
        };
        let mut numbers: Vec<usize> = (0..self.groups.len()).collect();
        let along = &self.gas.problem.acceleration()[..mesh.axes()];
        let swept: BTreeMap<usize, _> =
            match VelocityDrift::new(along, self.velocities, mesh.nodes(), reduced.weights.len()) {
                None => {
                    numbers.into_par_iter().with_max_len(1).map(|number| (number, sweep(number).run(None))).collect()
                }
                Some(mut drift) => {
                    numbers.sort_by_key(|&number| self.groups[number].indices.first().map(|&first| drift.rank(first)));
                    numbers.into_iter().map(|number| (number, sweep(number).run(Some(&mut drift)))).collect()
                }
            };

        let mut walls: Vec<f64> = unknowns.iter().map(|own| -own).collect();
        for (side, number, group) in self.leaving() {
            for (node, values) in swept[&number].leaving[side.axis].chunks_exact(group.size()).enumerate() {
                side.absorb(number, group, values, &mut walls[side.place(node)]);
            }
        }
        let step = |node: usize| {
            let mut step = relaxed[node];
            accumulate(&mut step, -1.0, &moments[node]);
            swept.values().for_each(|swept| accumulate(&mut step, 1.0, &swept.excess[node]));
            step
        };
        let steps: Vec<RawMoments> = (0..mesh.nodes()).map(step).collect();
        // The sweep has used the old targets, and so lacks their change as a source.
        let lacking = |node: usize| {
            let new = reduced.scaled(&std::array::from_fn(|slot| moments[node][slot] + steps[node][slot]), kept);
            let change = |slot: usize| if slot <= SQUARE { steps[node][slot] } else { new[slot] - relaxed[node][slot] };
            std::array::from_fn(|slot| targets[node].1 * change(slot))
        };
        let mut source = self.tested(&(0..mesh.nodes()).map(lacking).collect::<Vec<_>>());
        self.add_emission(&walls, &mut source);
        self.corrected(source, steps, walls)
    }

    fn response(&self, x: &[f64]) -> Vec<f64> {
        self.corrected(self.tested(&self.moments(x)), vec![[0.0; COUNT]; self.mesh.nodes()], vec![0.0; self.size])
    }

    fn mass(&self, x: &[f64]) -> f64 {
        (0..self.mesh.nodes()).map(|node| self.mesh.weight(node) * x[node * self.slots.len()]).sum()
    }

    fn states(&self, x: &[f64]) -> Vec<GasState> {
        self.moments(x).iter().map(|moments| self.reduced.observe(moments).state).collect()
    }
}

fn accumulate(sum: &mut RawMoments, factor: f64, terms: &RawMoments) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
