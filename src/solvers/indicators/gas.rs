//! What the two solvers for a gas read from their fields.

use super::doubt::{Doubt, finite};
use super::smear::{left_by_minmod, smear};
use crate::problem::{GasState, Line};
use crate::solvers::gas::Gas;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use serde::{Deserialize, Serialize};

/// The fields of a gas in units of their means, with the thermal speed for a velocity.
pub struct Profile {
    /// The density, the temperature, and the velocity along each axis.
    pub fields: Vec<ArrayD<f64>>,
    mesh: Vec<Line>,
    periodic: [bool; 2],
    /// The means of the thermal speed, of the flow's speed along each axis, and of the collision frequency.
    pub thermal: f64,
    pub flow: [f64; 2],
    pub frequency: f64,
}

/// What numerical diffusion has done by one time.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Smearing {
    error: f64,
    /// The rate at which the gas itself damps its waves, and their error with them.
    decay: f64,
}

impl Smearing {
    /// Of several times up to an output, each with the time that is left until then. A wave that the scheme has wiped
    /// out shows only in the earlier ones.
    pub fn worst(all: impl Iterator<Item = (Self, f64)>) -> f64 {
        all.map(|(smearing, left)| smearing.error * (-smearing.decay * left).exp()).fold(0.0, f64::max)
    }
}

impl Profile {
    /// The cells are counted with x running fastest.
    pub fn new(gas: &Gas, mesh: &[Line], cells: &[GasState]) -> Self {
        let mean = |of: fn(&GasState) -> f64| cells.iter().map(of).sum::<f64>() / cells.len() as f64;
        let (density, temperature) = (mean(|cell| cell.density), mean(|cell| cell.temperature));
        let (shape, thermal) = (IxDyn(&mesh.iter().map(|line| line.cells).collect::<Vec<_>>()), temperature.sqrt());
        let field = |of: fn(&GasState) -> f64, unit: f64| {
            ArrayD::from_shape_vec(shape.clone().f(), cells.iter().map(|cell| of(cell) / unit).collect())
                .expect("there is a state for each cell")
        };
        let mut fields = vec![field(|cell| cell.density, density), field(|cell| cell.temperature, temperature)];
        fields.push(field(|cell| cell.velocity[0], thermal));
        fields.extend((mesh.len() > 1).then(|| field(|cell| cell.velocity[1], thermal)));
        Self {
            fields,
            mesh: mesh.to_vec(),
            periodic: [0, 1].map(|axis| gas.problem.boundary.is_periodic(axis)),
            thermal,
            flow: [mean(|cell| cell.velocity[0].abs()), mean(|cell| cell.velocity[1].abs())],
            frequency: gas.collisions.frequency(density, temperature),
        }
    }

    /// The mean distance from its mean, of the field that varies most.
    pub fn variation(&self) -> f64 {
        let of = |field: &ArrayD<f64>| {
            let mean = field.mean().unwrap_or_default();
            field.fold(0.0, |sum, value| sum + (value - mean).abs()) / field.len() as f64
        };
        self.fields.iter().map(of).fold(0.0, f64::max)
    }

    /// The effect of a diffusion of this `order`, whose strength for each axis is that of [`smear`] and took `time`.
    pub fn smearing(&self, order: i32, time: f64, strength: impl Fn(usize) -> f64) -> Smearing {
        let along = |axis: usize| {
            let strength = strength(axis) / (1.0 + self.steepening(axis) * time);
            let worst = |order, strength| {
                let each =
                    self.fields.iter().map(|field| smear(field.view(), axis, self.periodic[axis], order, strength));
                each.fold(0.0, f64::max)
            };
            (worst(order, strength), worst(2, 0.25) * 4.0 / self.mesh[axis].dx().powi(2))
        };
        let (error, curvature) = (0..self.mesh.len()).map(along).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let diffusivity = self.thermal.powi(2) * self.frequency.recip().min(time);
        Smearing { error: finite(error), decay: finite(diffusivity * curvature / self.variation()) }
    }

    /// The rate at which the flow converges, where it changes. That undoes diffusion, as it does in a shock.
    fn steepening(&self, axis: usize) -> f64 {
        let (mut converging, mut all) = (0.0, f64::MIN_POSITIVE);
        for lane in self.fields[2 + axis].lanes(ndarray::Axis(axis)) {
            for (left, right) in lane.iter().zip(lane.iter().skip(1)) {
                converging += (left - right).max(0.0).powi(2);
                all += (left - right).abs();
            }
        }
        converging / all * self.thermal / self.mesh[axis].dx()
    }

    /// The larger [`left_by_minmod`] of the density and the temperature.
    pub fn left_by_minmod(&self, axis: usize) -> f64 {
        self.fields[..2].iter().map(|field| left_by_minmod(field.view(), axis)).fold(0.0, f64::max)
    }

    /// A gas that crosses the ends of a periodic line does not feel a step of the potential there.
    pub fn seam(&self, gas: &Gas) -> Option<Doubt> {
        let (potential, problem) = (gas.potential().filter(|_| self.periodic[0])?, gas.problem);
        let (Line { span, cells }, wavelength) = (self.mesh[0], problem.hbar() / (problem.mass() * self.thermal));
        let mismatch = |side: f64| (potential.at(&[span.high + side]) - potential.at(&[span.low + side])).abs();
        let step = [-0.5, 0.0, 0.5].map(|side| mismatch(side * wavelength)).into_iter().fold(0.0, f64::max);
        let crossed = (self.thermal + self.flow[0]) * problem.end() / span.length();
        let at_ends = self.fields[0][[0]].max(self.fields[0][[cells - 1]]);
        let felt = step / (problem.mass() * self.thermal.powi(2));
        Some(Doubt::not_periodic(felt.min(1.0) * crossed.min(1.0) * at_ends))
    }
}
