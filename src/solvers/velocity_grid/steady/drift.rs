//! A force along the mesh's axes, which carries f - target from one velocity to the next.
//!
//! The differences are upwind and of second order. The velocities are swept one by one, the way the force points.

use crate::solvers::velocity_grid::quadrature::Quadrature;

pub struct VelocityDrift {
    pub acceleration: [f64; 2],
    widths: Vec<f64>,
    /// The components, and the lines of velocities along one axis.
    components: usize,
    lines: usize,
    /// For each axis, node, line and component: the flux out of the last velocity, and its density in velocity.
    carried: [Vec<[f64; 2]>; 2],
}

impl VelocityDrift {
    pub fn new(acceleration: &[f64], velocities: Quadrature, nodes: usize, components: usize) -> Option<Self> {
        let (widths, lines) = (velocities.rule().1, velocities.count().pow(acceleration.len() as u32 - 1));
        let acceleration = [0, 1].map(|axis| acceleration.get(axis).copied().unwrap_or(0.0));
        let carried = acceleration.map(|a| vec![[0.0; 2]; if a == 0.0 { 0 } else { nodes * lines * components }]);
        (acceleration != [0.0; 2]).then_some(Self { acceleration, widths, components, lines, carried })
    }

    /// A key that rises the way the force points, for a velocity with these indices.
    pub fn rank(&self, indices: [usize; 2]) -> [isize; 2] {
        [1, 0].map(|axis| indices[axis] as isize * if self.acceleration[axis] < 0.0 { -1 } else { 1 })
    }

    /// For each axis with a force: the place of what is carried, the force, the velocity's width, and the share of the
    /// difference from the last velocity by which the value at its far edge exceeds its own.
    fn terms(
        &self,
        indices: [usize; 2],
        node: usize,
        component: usize,
    ) -> impl Iterator<Item = (usize, usize, [f64; 3])> + use<> {
        let term = |axis: usize| {
            let (a, own) = (self.acceleration[axis], indices[axis]);
            let last = self.widths.get(own.wrapping_add_signed(if a > 0.0 { -1 } else { 1 }));
            let (width, place) =
                (self.widths[own], (node * self.lines + indices[1 - axis]) * self.components + component);
            (a != 0.0).then(|| (axis, place, [a.abs(), width, last.map_or(0.0, |last| width / (width + last))]))
        };
        [term(0), term(1)].into_iter().flatten()
    }

    /// The rate at which a velocity loses what it has.
    pub fn loss(&self, indices: [usize; 2]) -> f64 {
        self.terms(indices, 0, 0).map(|(.., [a, width, share])| a * (1.0 + share) / width).sum()
    }

    /// What the velocities that were swept earlier bring to a velocity.
    pub fn gain(&self, indices: [usize; 2], node: usize, component: usize) -> f64 {
        let term = |(axis, place, [a, _, share]): (usize, usize, [f64; 3])| {
            let [flux, last] = self.carried[axis][place];
            flux + a * share * last
        };
        self.terms(indices, node, component).map(term).sum()
    }

    /// Stores a velocity's value, once that is solved, for the next velocity along the force.
    pub fn pass_on(&mut self, indices: [usize; 2], node: usize, component: usize, value: f64) {
        for (axis, place, [a, width, share]) in self.terms(indices, node, component) {
            let (carried, own) = (&mut self.carried[axis][place], value / width);
            *carried = [a * (own + share * (own - carried[1])), own];
        }
    }
}
