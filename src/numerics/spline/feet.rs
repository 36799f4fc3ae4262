//! The feet of the characteristics: the points from which the shift carries values to the nodes.

use super::slopes::Spline;
use crate::numerics::simd::LANES;

/// A foot's offset from its node: the whole cells, and the fraction of the next cell.
pub(super) type Foot = (isize, f64);

/// The foot of each lane.
#[derive(Clone, Copy)]
pub struct Feet(pub(super) [Foot; LANES]);

impl Feet {
    pub(super) fn new(spline: &Spline, distances: [f64; LANES]) -> Self {
        let cells = spline.cells as f64;
        Self(distances.map(|distance| {
            // Round-off must not decide whether a foot lies on the last node or outside.
            let foot = if (distance - distance.round()).abs() < 1e-12 { -distance.round() } else { -distance };
            let (whole, half) = (foot.floor(), (cells / 2.0).floor());
            let offset = if spline.periodic {
                (whole + half).rem_euclid(cells) - half
            } else {
                whole.clamp(-cells - 1.0, cells + 1.0)
            };
            (offset as isize, foot - whole)
        }))
    }

    /// The least and the greatest number of whole cells from a node to its foot.
    pub fn offsets(self) -> [isize; 2] {
        let widen = |[least, most]: [isize; 2], (offset, _): Foot| [least.min(offset), most.max(offset)];
        self.0.into_iter().fold([isize::MAX, isize::MIN], widen)
    }
}

/// The weights of f[i], f[i+1], d[i] and d[i+1] at the fraction `t` of cell i.
pub(super) fn hermite_weights(t: f64) -> [f64; 4] {
    let rise = t * t * (3.0 - 2.0 * t);
    [1.0 - rise, rise, t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0)]
}
