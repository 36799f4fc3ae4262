//! The peaks of an initial state that a formula gives, however far from the problem's box they lie.
//!
//! No grid can search the whole line. But a formula can put a separate part of a state only where one of its sums
//! vanishes, as x - c does in exp(-(x - c)^2), so the search starts from those centres.

/// The distances at which a peak is probed, as powers of two of the box's length.
const NEAR: std::ops::Range<i32> = -24..-2;
const FAR: std::ops::Range<i32> = -24..5;

/// A local maximum of |f| in the plane of x and k. A wave function depends on x alone.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    pub at: [f64; 2],
    pub height: f64,
}

/// The peak beside each centre that has one: the highest point nearby, if `size` = |f| falls to half of that on both
/// sides along an axis. An odd state vanishes at its very centre, and a tail falls on one side only.
pub fn peaks(size: impl Fn([f64; 2]) -> f64, centres: &[[f64; 2]], lengths: [f64; 2]) -> Vec<Peak> {
    let probe = |from: [f64; 2], way: [f64; 2], power: i32| {
        let at = [0, 1].map(|d| from[d] + way[d] * lengths[d] * 2.0_f64.powi(power));
        Peak { at, height: size(at) }
    };
    let climb = |&centre: &[f64; 2]| {
        let ways = [-1.0, 0.0, 1.0].into_iter().flat_map(|x| [-1.0, 0.0, 1.0].map(|k| [x, k]));
        let near = ways.flat_map(|way| NEAR.map(move |power| probe(centre, way, power)));
        near.filter(|peak| peak.height.is_finite()).max_by(|a, b| a.height.total_cmp(&b.height))
    };
    let stands_out = |peak: &Peak| {
        let falls = |way| FAR.into_iter().any(|power| probe(peak.at, way, power).height < peak.height / 2.0);
        (falls([-1.0, 0.0]) && falls([1.0, 0.0])) || (falls([0.0, -1.0]) && falls([0.0, 1.0]))
    };
    centres.iter().filter_map(climb).filter(stands_out).collect()
}
