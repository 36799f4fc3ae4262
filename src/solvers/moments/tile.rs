//! A cache-sized piece of the mesh with its halo, copied out and put in standard form.

use super::layout::{Blocks, Cell, Layout};
use super::scheme::Scheme;
use crate::numerics::hermite::{Centre, Projector};
use crate::numerics::lanes::Lanes;
use std::ops::Range;

/// What a tile's states may take up, so that they stay in a core's second-level cache with their rates.
const BYTES: usize = 300 << 10;

/// The coefficients of a Runge-Kutta stage, about the centres that the step began with.
#[derive(Clone, Copy)]
pub struct StageState<'a, V> {
    pub centres: &'a [Centre<V>],
    pub f: &'a [V],
    /// Whether the centres are still the cells' own, as in a step's first stage.
    pub is_standard: bool,
}

pub struct Tile<V> {
    /// Blocks along x and rows along y, without the halo.
    pub extent: [usize; 2],
    pub halo: [usize; 2],
    pub stride: [usize; 2],
    pub states: Blocks<V>,
    /// The centres about which the stages of a step are added up.
    pub fixed: Vec<Centre<V>>,
    pub is_standard: bool,
}

impl<V: Lanes> Tile<V> {
    /// The largest extent that a tile should have.
    pub fn shape(scheme: &Scheme, layout: &Layout) -> [usize; 2] {
        let blocks = BYTES / (scheme.basis.size() * size_of::<V>());
        let side = if scheme.mesh.len() == 1 { blocks.max(32) } else { blocks.isqrt().max(12) };
        [layout.width, layout.cells[1]].map(|length| length.div_ceil(length.div_ceil(side)))
    }

    pub fn new(zero: V, scheme: &Scheme, layout: &Layout) -> Self {
        let extent = Self::shape(scheme, layout);
        let halo = [scheme.halo(), if scheme.mesh.len() > 1 { scheme.halo() } else { 0 }];
        let stride = [1, extent[0] + 2 * halo[0]];
        let blocks = stride[1] * (extent[1] + 2 * halo[1]);
        let states = Blocks::new(zero, blocks, scheme.basis.size());
        Self { extent, halo, stride, fixed: states.centres.clone(), states, is_standard: true }
    }

    /// The place of a block, counted from the first one inside.
    #[inline(always)]
    pub fn place(&self, [x, y]: [isize; 2]) -> usize {
        (x + self.halo[0] as isize) as usize + (y + self.halo[1] as isize) as usize * self.stride[1]
    }

    /// A block between its two neighbours along an axis.
    #[inline(always)]
    pub fn three(&self, place: usize, axis: usize) -> [Cell<'_, V>; 3] {
        [
            self.states.cell(place - self.stride[axis]),
            self.states.cell(place),
            self.states.cell(place + self.stride[axis]),
        ]
    }

    #[inline(always)]
    pub fn load(
        &mut self,
        scheme: &Scheme,
        layout: &Layout,
        projector: &mut Projector<V>,
        from: StageState<V>,
        area: &[Range<usize>; 2],
    ) {
        (self.extent, self.is_standard) = ([area[0].len(), area[1].len()], from.is_standard);
        let size = self.states.size;
        for y in -(self.halo[1] as isize)..(self.extent[1] + self.halo[1]) as isize {
            let row = layout.inside(1, area[1].start as isize + y);
            for x in -(self.halo[0] as isize)..(self.extent[0] + self.halo[0]) as isize {
                let (place, along) = (self.place([x, y]), area[0].start as isize + x);
                let (centre, f) = self.states.cell_mut(place);
                if (0..layout.width as isize).contains(&along) {
                    let block = row * layout.width + along as usize;
                    *centre = from.centres[block];
                    f.copy_from_slice(&from.f[block * size..][..size]);
                } else {
                    for lane in 0..V::WIDTH {
                        let slot = layout.slot(layout.column(along, lane), row);
                        let source = &from.centres[slot.block];
                        copy_lane(&mut centre.u, lane, &source.u, slot.lane);
                        centre.theta.lanes_mut()[lane] = source.theta.lanes()[slot.lane];
                        copy_lane(f, lane, &from.f[slot.block * size..][..size], slot.lane);
                    }
                }
                self.fixed[place] = *centre;
                if !from.is_standard {
                    projector.standardize(&scheme.basis, centre, f);
                }
            }
        }
    }
}

#[inline(always)]
fn copy_lane<V: Lanes>(to: &mut [V], to_lane: usize, from: &[V], from_lane: usize) {
    for (to, from) in to.iter_mut().zip(from) {
        to.lanes_mut()[to_lane] = from.lanes()[from_lane];
    }
}
