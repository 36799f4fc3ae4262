//! The ghost cells and the face states beyond a wall or an inflow. They are made one cell at a time, without vectors.

use super::maxwell::MaxwellWall;
use crate::case::Boundary;
use crate::case::method::gas::Reconstruction;
use crate::formula::Event;
use crate::numerics::hermite::{Centre, Projector};
use crate::numerics::simd::Lanes;
use crate::solvers::moments::layout::{Blocks, Expansion, LaneLayout, Slot, StageState};
use crate::solvers::moments::scheme::MomentScheme;

/// A ghost continues the slope of the gas only while it keeps this share of the density and of the temperature.
const LEAST: f64 = 0.5;

enum Beyond {
    Wall(MaxwellWall),
    Inflow,
}

/// A wall or an inflow at one end of an axis.
struct Side {
    boundary: Boundary,
    at: [usize; 2],
    beyond: Beyond,
}

/// One cell's expansion.
#[derive(Clone)]
struct Lane {
    centre: Centre<f64>,
    f: Vec<f64>,
}

/// The face before block or row `index` of an axis, beside a `block`, at a time.
#[derive(Clone, Copy)]
pub struct Face {
    pub axis: usize,
    pub index: usize,
    pub block: [isize; 2],
    pub time: f64,
}

/// The walls and inflows of a mesh.
pub struct KineticSides([[Option<Side>; 2]; 2]);

impl Lane {
    fn of<V: Lanes>(Expansion { centre, f }: Expansion<V>, lane: usize) -> Self {
        let own = |value: &V| value.lanes()[lane];
        Self {
            centre: Centre { u: centre.u.each_ref().map(own), theta: own(&centre.theta) },
            f: f.iter().map(own).collect(),
        }
    }

    fn put<V: Lanes>(&self, blocks: &mut Blocks<V>, slot: Slot) {
        blocks.set_numbers(slot, self.centre.u.iter().chain([&self.centre.theta]).chain(&self.f).copied());
    }

    /// Extrapolates linearly: the result is other + times * (self - other).
    fn beyond(&self, other: &Self, times: f64) -> Self {
        let of = |own: f64, other: f64| own + (times - 1.0) * (own - other);
        let centre = Centre {
            u: [0, 1, 2].map(|d| of(self.centre.u[d], other.centre.u[d])),
            theta: of(self.centre.theta, other.centre.theta),
        };
        Self { centre, f: self.f.iter().zip(&other.f).map(|(&own, &other)| of(own, other)).collect() }
    }
}

impl Side {
    /// The point of the side that lies beside the cell with this `index`, at a time.
    fn event(&self, scheme: &MomentScheme, layout: &LaneLayout, index: [isize; 2], time: f64) -> Event {
        let ([axis, end], mut place) = (self.at, [0.0; 3]);
        for (d, line) in scheme.mesh.iter().enumerate() {
            place[d] = if d == axis { line.node(end * line.cells) } else { line.centre(layout.inside(d, index[d])) };
        }
        Event { place, time }
    }

    /// The ghost of `near`, such that the mean of both is the state at the side. The gas arrives there as `arriving`.
    /// The second result has the wall's own coefficients of order M + 1.
    fn ghost(&self, scheme: &MomentScheme, event: Event, near: &Lane, arriving: &Lane) -> (Lane, Vec<f64>) {
        let emitted = self.boundary.emitted(event);
        match &self.beyond {
            Beyond::Inflow => {
                let gas = emitted.expect("an inflow emits a Maxwellian");
                let f = (0..near.f.len()).map(|at| if at == 0 { gas.density } else { 0.0 }).collect();
                (Lane { centre: Centre { u: gas.velocity, theta: gas.temperature }, f }, Vec::new())
            }
            Beyond::Wall(wall) => {
                let chi = self.boundary.wall().map_or(1.0, |wall| wall.accommodation(event));
                let (mut centre, mut f) = (
                    arriving.centre,
                    wall.coefficients(&scheme.extended, (chi, emitted), &arriving.centre, &arriving.f),
                );
                let above = f.split_off(near.f.len());
                centre.u[wall.axis] = 0.0;
                (Lane { centre, f }.beyond(near, 2.0), above)
            }
        }
    }
}

impl KineticSides {
    pub fn new(scheme: &MomentScheme) -> Option<Self> {
        let side = |axis: usize, end: usize| {
            let boundary = scheme.gas.problem.boundary.along(axis)[end];
            let beyond = match boundary {
                _ if axis >= scheme.mesh.len() => return None,
                Boundary::Periodic | Boundary::Open => return None,
                Boundary::Wall(_) => Beyond::Wall(MaxwellWall::new(&scheme.extended, [axis, end])),
                Boundary::Inflow(_) => Beyond::Inflow,
            };
            Some(Side { boundary: boundary.clone(), at: [axis, end], beyond })
        };
        Some(Self([0, 1].map(|axis| [0, 1].map(|end| side(axis, end)))))
            .filter(|sides| sides.0.iter().flatten().any(Option::is_some))
    }

    /// Writes the first ghosts among the lanes of a block, which lies at `place` of `states` in standard form.
    #[inline(never)]
    pub fn put_ghosts<V: Lanes>(
        &self,
        scheme: &MomentScheme,
        layout: &LaneLayout,
        from: StageState<V>,
        [along, row]: [isize; 2],
        states: &mut Blocks<V>,
        place: usize,
    ) {
        for lane in 0..V::WIDTH {
            let index = [(lane * layout.width) as isize + along, row];
            for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let cells = layout.cells[axis] as isize;
                let Some(side) = self.0[axis][end].as_ref().filter(|_| index[axis] == [-1, cells][end]) else {
                    continue;
                };
                let inwards = |depth: isize| {
                    let mut index = index;
                    index[axis] += depth * [1, -1][end];
                    let (slot, size) =
                        (layout.slot(layout.inside(0, index[0]), layout.inside(1, index[1])), scheme.basis.size());
                    let mut own = Lane::of(
                        Expansion { centre: &from.centres[slot.block], f: &from.f[slot.block * size..][..size] },
                        slot.lane,
                    );
                    if !from.is_standard {
                        let centre = own.centre.of(&scheme.basis, &own.f);
                        Projector::new(0.0, scheme.basis.order()).project(
                            &scheme.basis,
                            &own.centre,
                            &centre,
                            &mut own.f,
                        );
                        own.centre = centre;
                    }
                    own
                };
                let (near, event) = (inwards(1), side.event(scheme, layout, index, from.time));
                let extrapolated =
                    (scheme.reconstruction != Reconstruction::None).then(|| near.beyond(&inwards(2), 1.5));
                let is_gas =
                    |ghost: &Lane| ghost.f[0] > LEAST * near.f[0] && ghost.centre.theta > LEAST * near.centre.theta;
                let sloped = extrapolated.map(|arriving| side.ghost(scheme, event, &near, &arriving).0).filter(is_gas);
                sloped
                    .unwrap_or_else(|| side.ghost(scheme, event, &near, &near).0)
                    .put(states, Slot { block: place, lane });
            }
        }
    }

    /// The lanes of the face before this block or row that lie on a side, each with that side's end.
    #[inline(always)]
    pub fn on_face<V: Lanes>(
        &self,
        layout: &LaneLayout,
        axis: usize,
        index: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let (step, cells) = (if axis == 0 { layout.width } else { 0 }, layout.cells[axis]);
        let end = move |lane: usize| [0, cells].iter().position(|&face| face == lane * step + index);
        (0..V::WIDTH)
            .filter_map(move |lane| Some((lane, end(lane)?)))
            .filter(move |&(_, end)| self.0[axis][end].is_some())
    }

    /// Copies the states either side of a face to `out`, with the ghost of the inner one in place of the outer one
    /// where the face lies on a side. No mass then passes a wall. `closed` has the closure's moments of both.
    #[inline(never)]
    pub fn put_faces<V: Lanes>(
        &self,
        scheme: &MomentScheme,
        layout: &LaneLayout,
        Face { axis, index, block: [along, row], time }: Face,
        states: [Expansion<V>; 2],
        closed: &mut [Vec<V>; 2],
        out: &mut Blocks<V>,
    ) {
        for (block, state) in states.iter().enumerate() {
            let (centre, f) = out.cell_mut(block);
            *centre = *state.centre;
            f.copy_from_slice(state.f);
        }
        for (lane, end) in self.on_face::<V>(layout, axis, index) {
            let (inner, Some(side)) = (Lane::of(states[1 - end], lane), &self.0[axis][end]) else { continue };
            let event = side.event(scheme, layout, [(lane * layout.width) as isize + along, row], time);
            let (ghost, above) = side.ghost(scheme, event, &inner, &inner);
            ghost.put(out, Slot { block: end, lane });
            for (n, &(position, count)) in scheme.raised[axis].iter().enumerate() {
                let own = closed[1 - end][n].lanes()[lane];
                let at_wall = above.get(position - inner.f.len()).filter(|_| count % 2.0 == 1.0);
                closed[end][n].lanes_mut()[lane] = at_wall.map_or(own, |at_wall| 2.0 * at_wall - own);
            }
        }
    }
}
