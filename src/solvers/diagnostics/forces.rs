//! How strongly, and how unevenly, a density feels a potential. A time step is judged against that.

use super::advice::finite;
use ndarray::{ArrayD, ArrayViewD, Axis, Slice, Zip};
use serde::{Deserialize, Serialize};

/// A potential on a mesh of any dimension, with the squares of its slope and of its curvature.
pub struct Forces {
    pub potential: ArrayD<f64>,
    slope: ArrayD<f64>,
    curvature: ArrayD<f64>,
}

/// The angular frequencies that a step has to follow, as means over a state.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Frequencies {
    /// At which the potential turns the state.
    kick: f64,
    /// The frequency of an oscillation in the potential's curvature.
    swing: f64,
    /// At which the force changes along a flight.
    sweep: f64,
    /// The cube of that at which dt² F² / m, which splitting adds to the potential, turns the state.
    splitting: f64,
}

/// An integrator's order, and the factors of its error for each of the [`Frequencies`].
#[derive(Debug, Clone, Copy)]
pub struct StepError(pub i32, pub [f64; 4]);

impl StepError {
    pub const STRANG: Self = Self(2, [0.0, 0.0, 0.004, 0.03]);

    /// The error that is made in a unit of time.
    pub fn rate(self, Frequencies { kick, swing, sweep, splitting }: Frequencies, dt: f64) -> f64 {
        let Self(order, [by_kick, by_swing, by_sweep, by_splitting]) = self;
        let terms = [(by_kick, kick), (by_swing, swing), (by_sweep, sweep)];
        let terms = terms.map(|(factor, frequency)| factor * kick * (frequency * dt).powi(order));
        terms.into_iter().fold(by_splitting * splitting * dt * dt, f64::hypot)
    }
}

impl Forces {
    pub fn new(potential: ArrayD<f64>, spacings: &[f64]) -> Self {
        let (mut slope, mut curvature) = (ArrayD::zeros(potential.raw_dim()), ArrayD::zeros(potential.raw_dim()));
        for (axis, dx) in spacings.iter().enumerate().filter(|(axis, _)| potential.shape()[*axis] > 2) {
            let (axis, inner) = (Axis(axis), Slice::new(1, Some(-1), 1));
            Zip::from(slope.slice_axis_mut(axis, inner))
                .and(curvature.slice_axis_mut(axis, inner))
                .and(potential.slice_axis(axis, Slice::from(..-2)))
                .and(potential.slice_axis(axis, inner))
                .and(potential.slice_axis(axis, Slice::from(2..)))
                .for_each(|slope: &mut f64, curvature: &mut f64, left, here, right| {
                    *slope += ((right - here).powi(2) + (here - left).powi(2)) / (2.0 * dx * dx);
                    *curvature += ((left - 2.0 * here + right) / (dx * dx)).powi(2);
                });
        }
        Self { potential, slope, curvature }
    }

    /// For a state of this mean `speed`, whose coherences reach as far as hbar times `coherence`.
    pub fn frequencies(
        &self,
        density: ArrayViewD<f64>,
        [speed, coherence]: [f64; 2],
        [hbar, mass]: [f64; 2],
    ) -> Frequencies {
        let all = Zip::from(&density).and(&self.potential).and(&self.slope).and(&self.curvature);
        let sums = all.fold([0.0; 6], |sums, density, &potential, &slope, &curvature| {
            let terms = [1.0, potential, potential * potential, slope, slope * slope, curvature];
            std::array::from_fn(|i| sums[i] + density * terms[i])
        });
        let [_, potential, square, slope, slope_squared, curvature] = sums.map(|sum| sum / sums[0]);
        let root = |square: f64| square.abs().sqrt();
        let (force, curvature) = (root(slope), root(curvature));
        // A pure state is turned by the spread of the potential, and a mixed one by less.
        let kick = (root(2.0 * (square - potential * potential)) / hbar).min(force * coherence);
        let splitting = (root(slope_squared - slope * slope) / hbar).min(2.0 * force * curvature * coherence) / mass;
        let [kick, swing, sweep, splitting] =
            [kick, root(curvature / mass), speed * curvature / force, splitting].map(finite);
        Frequencies { kick, swing, sweep, splitting }
    }
}
