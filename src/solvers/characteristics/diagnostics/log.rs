//! What a run has given so far.

use super::gauge::GaugeReadings;
use super::reductions::Reductions;
use crate::solvers::Axis;
use ndarray::{Array1, Array2, aview1};
use serde::{Deserialize, Serialize};

/// All that has been seen of a run so far.
#[derive(Default, Serialize, Deserialize)]
pub struct RunLog {
    pub edges: Edges,
    #[serde(default)]
    pub readings: GaugeReadings,
    /// For a run that evolves f in parts, the sums at the end of each interval to which later parts have yet to add.
    pub open: Vec<Option<Reductions>>,
}

/// The outer part of a range, at each end, that counts as its edge.
const EDGE: f64 = 0.02;

/// The largest share of the mass seen so far at the edges of x or beyond them, with its time.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Edges {
    pub x: (f64, f64),
}

impl Edges {
    /// `outflow` is the mass that has gone through the ends of x.
    pub fn note(&mut self, time: f64, projection: &Array2<f64>, x: &Axis, k: &Axis, outflow: f64) {
        let (gone, by_x) = (outflow.max(0.0), projection.dot(&aview1(&k.weights)));
        let lost = gone / (by_x.abs().dot(&aview1(&x.weights)) + gone);
        let share = edge_share(&by_x, x).max(lost);
        if share > self.x.0 {
            self.x = (share, time);
        }
    }
}

fn edge_share(density: &Array1<f64>, axis: &Axis) -> f64 {
    let (low, high) = (axis.points[0], axis.points[axis.points.len() - 1]);
    let masses =
        || axis.points.iter().zip(&axis.weights).zip(density).map(|((&at, weight), value)| (at, weight * value.abs()));
    let outer = masses().filter(|(at, _)| (at - low).min(high - at) <= EDGE * (high - low));
    outer.map(|(_, mass)| mass).sum::<f64>() / masses().map(|(_, mass)| mass).sum::<f64>()
}
