//! The differences between curves that the eye cannot tell apart in their panel.

use super::frame::Point;
use crate::project::spec::picture::{Curve, Style, THINNING, extremes};

/// Two curves coincide if they are nowhere further apart than this share of their panel's height.
const ALIKE: f64 = 0.02;

/// A curve, and its points in the coordinates of its axes.
pub struct Trace<'a> {
    pub curve: &'a Curve,
    pub points: Vec<Point>,
}

/// Some curves less one other, the base.
pub struct Differences<'a> {
    pub base: &'a Curve,
    pub traces: Vec<Trace<'a>>,
    /// How far a difference may be off, since a stored curve is thinned.
    pub doubt: f64,
}

impl<'a> Differences<'a> {
    /// All curves less the reference, or else the largest group of curves that coincide less the last of them.
    pub fn of(traces: &[Trace<'a>]) -> Option<Self> {
        let usable: Vec<&Trace> = traces.iter().filter(|trace| trace.is_graph()).collect();
        let [low, high] = extremes(usable.iter().flat_map(|trace| &trace.points).map(|point| point[1]));
        let from = |base: &&Trace<'a>| {
            let others = usable.iter().filter(|other| !std::ptr::eq(**other, *base));
            let is_shown = |gap: &Trace| {
                let is_close = gap.points.iter().all(|point| point[1].abs() < ALIKE * (high - low));
                gap.points.len() > 2 && (is_close || base.curve.style == Style::Reference)
            };
            let traces = others.map(|other| other.less(base)).filter(is_shown).collect();
            Self { base: base.curve, traces, doubt: base.tolerance() }
        };
        let reference = usable.iter().find(|trace| trace.curve.style == Style::Reference);
        let found = reference.map(from).or_else(|| usable.iter().map(from).max_by_key(|found| found.traces.len()));
        found.filter(|found| !found.traces.is_empty())
    }
}

impl Trace<'_> {
    /// Whether it has one finite value at each place, from left to right.
    fn is_graph(&self) -> bool {
        let is_finite = self.points.iter().flatten().all(|value| value.is_finite());
        is_finite && self.points.len() > 1 && self.points.is_sorted_by(|a, b| a[0] < b[0])
    }

    /// How far the whole curve may lie from the straight lines between its stored points.
    fn tolerance(&self) -> f64 {
        let [low, high] = extremes(self.points.iter().map(|point| point[1]));
        if self.curve.style == Style::Markers { 0.0 } else { THINNING * (high - low) }
    }

    /// The difference at each place where one of two lines has a point, or where both of two rows of markers have one.
    fn less(&self, base: &Self) -> Self {
        let mut places: Vec<f64> = self.points.iter().chain(&base.points).map(|point| point[0]).collect();
        places.sort_by(f64::total_cmp);
        let least = if self.curve.style == Style::Markers { 2 } else { 1 };
        let places = places.chunk_by(|a, b| a == b).filter(|same| same.len() >= least).map(|same| same[0]);
        let tolerances = [self, base].map(Self::tolerance);
        let points = places.filter_map(|x| Some([x, self.at(x, tolerances[0])? - base.at(x, tolerances[1])?]));
        Self { curve: self.curve, points: points.collect() }
    }

    /// The value at `x`. Between two points, the curve bends as it does on both sides of them, within the `tolerance`.
    fn at(&self, x: f64, tolerance: f64) -> Option<f64> {
        let next = self.points.partition_point(|point| point[0] < x).max(1);
        let (a, b) = (self.points[next - 1], *self.points.get(next)?);
        let slope = |a: Point, b: Point| (b[1] - a[1]) / (b[0] - a[0]);
        let bend = |first: usize| match self.points.get(first..first + 3)? {
            &[a, b, c] => Some((slope(b, c) - slope(a, b)) / (c[0] - a[0])),
            _ => None,
        };
        let bend = match (next.checked_sub(2).and_then(bend), bend(next - 1)) {
            (Some(left), Some(right)) if left * right > 0.0 => 2.0 * left * right / (left + right),
            (Some(only), None) | (None, Some(only)) => only,
            _ => 0.0,
        };
        let bulge = (bend * (x - a[0]) * (x - b[0])).clamp(-tolerance, tolerance);
        (x >= a[0]).then(|| a[1] + slope(a, b) * (x - a[0]) + bulge)
    }
}

#[cfg(test)]
#[test]
fn the_difference_of_thinned_curves_is_true_within_its_doubt_and_distant_curves_have_none() {
    use crate::numerics::field::{Axis, Field};
    let curve = |shift: f64| {
        let x: Vec<f64> = (0..=600).map(|i| f64::from(i) / 100.0).collect();
        let values = x.iter().map(|x| x.sin() + shift * (3.0 * x).cos()).collect();
        Curve::of_field(shift.to_string(), Style::Line, &Field::line(Axis::trapezoid("x", x), values), false)
    };
    let curves = [0.5, 0.01, 0.0].map(curve);
    let traces =
        curves.each_ref().map(|curve| Trace { curve, points: curve.points.iter().map(|p| p.map(f64::from)).collect() });
    let found = Differences::of(&traces).unwrap();
    assert_eq!((found.base.label.as_str(), found.traces.len()), ("0", 1));
    assert!(found.traces[0].points.iter().all(|[x, gap]| (gap - 0.01 * (3.0 * x).cos()).abs() < found.doubt));
    assert!(Differences::of(&traces[..2]).is_none());
}
