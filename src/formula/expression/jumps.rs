//! Where a function jumps along a line, and by how much.
//!
//! It can jump only where an operation changes its branch. So the search is for the changes of sign of the quantities
//! that choose the branches, which finds a barrier however thin it is.

use super::Function;
use super::tree::{Binary, Node, Unary};
use crate::numerics::search::bisect;

pub(super) const SAMPLES: usize = 20_000;
/// Points that differ by less than this share of the interval's reach are one point.
const ROUND_OFF: f64 = 1e-13;

/// A discontinuity of a function along a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jump {
    pub at: f64,
    /// The value just above, less that just below.
    pub height: f64,
    /// The distance from `at` beyond which round-off cannot choose the wrong side.
    pub clearance: f64,
}

impl Function {
    /// The finite jumps in `[low, high]` of a function of one variable, from left to right.
    pub fn jumps(&self, low: f64, high: f64) -> Vec<Jump> {
        self.jumps_along(|x| [x], low, high)
    }

    /// The finite jumps in `[low, high]` of the function along a path through its arguments, from left to right.
    pub fn jumps_along<const N: usize>(&self, path: impl Fn(f64) -> [f64; N], low: f64, high: f64) -> Vec<Jump> {
        let clearance = ROUND_OFF * low.abs().max(high.abs());
        let jump = |at: f64| {
            let [far_below, below, above, far_above] =
                [-30.0, -1.0, 1.0, 30.0].map(|steps| self.at(&path(at + steps * clearance)));
            // At a kink or a pole the function changes more beside the point than across it.
            let (height, beside) = (above - below, (far_below - below).abs() + (far_above - above).abs());
            let clear = height.abs() > 1e3 * beside + 1e-10 * above.abs().max(below.abs());
            clear.then_some(Jump { at, height, clearance })
        };
        self.switches_along(&path, [low, high]).into_iter().filter_map(jump).collect()
    }

    /// The points of an interval at which an operation changes its branch along a path, from left to right.
    pub fn switches_along<const N: usize>(&self, path: impl Fn(f64) -> [f64; N], [low, high]: [f64; 2]) -> Vec<f64> {
        let (mut places, clearance) = (Vec::new(), ROUND_OFF * low.abs().max(high.abs()));
        self.0.each_switch(&mut |quantity| places.extend(sign_changes(|x| quantity(&path(x)), [low, high], SAMPLES)));
        places.sort_by(f64::total_cmp);
        places.dedup_by(|later, earlier| *later - *earlier < 100.0 * clearance);
        places
    }
}

type Switch<'a> = &'a dyn Fn(&[f64]) -> f64;

impl Node {
    /// Shows `visit` each quantity whose sign chooses a branch.
    fn each_switch(&self, visit: &mut dyn FnMut(Switch)) {
        use Binary::{Greater, GreaterOrEqual, Less, LessOrEqual, Max, Min};
        match self {
            _ if self.is_constant() => return,
            Self::Unary(Unary::Abs, a) => visit(&|x| a.at(x)),
            Self::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | Min | Max, pair) => {
                visit(&|x| pair[0].at(x) - pair[1].at(x));
            }
            // As in x / sqrt(x^2).
            Self::Binary(Binary::Divide, pair) if pair[1].has_root() => visit(&|x| pair[0].at(x)),
            _ => {}
        }
        self.children().iter().for_each(|child| child.each_switch(visit));
    }

    fn has_root(&self) -> bool {
        matches!(self, Self::Unary(Unary::Sqrt, _)) && !self.is_constant()
    }
}

/// The points where `g` changes sign, even if it changes back before the next sample.
pub(super) fn sign_changes(g: impl Fn(f64) -> f64, [low, high]: [f64; 2], cells: usize) -> Vec<f64> {
    let x = |i: usize| low + (high - low) * i as f64 / cells as f64;
    let mut samples: Vec<(f64, f64)> = (0..=cells).map(|i| (x(i), g(x(i)))).collect();
    let bottom_of_dip = |three: &[(f64, f64)]| {
        let (sign, (mut a, mut b)) = (three[0].1.signum(), (three[0].0, three[2].0));
        let [left, middle, right] = [0, 1, 2].map(|i| sign * three[i].1);
        // Only a dip that is no further from zero than it is deep can reach it.
        (middle < left && middle <= right && (0.0..left + right - 2.0 * middle).contains(&middle)).then(|| {
            for _ in 0..100 {
                let third = (b - a) / 3.0;
                if sign * g(a + third) < sign * g(b - third) { b -= third } else { a += third }
            }
            (a, g(a))
        })
    };
    let bottoms: Vec<_> = samples.windows(3).filter_map(bottom_of_dip).collect();
    samples.extend(bottoms);
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Zero is a side of its own, for a quantity such as max(x, 0) that rests there.
    let side = |value: f64| value.partial_cmp(&0.0);
    let changes = samples.windows(2).filter(|pair| side(pair[0].1) != side(pair[1].1));
    let ends = |pair: &[(f64, f64)]| {
        let [(a, first), (b, last)] = [pair[0], pair[1]];
        [bisect(a, b, |x| side(g(x)) == side(first)), bisect(a, b, |x| side(g(x)) != side(last))]
    };
    changes.flat_map(ends).collect()
}
