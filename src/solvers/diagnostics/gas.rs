//! What the two solvers for a gas read from their fields.

use super::advice::{ErrorCause, finite};
use super::sides::Drive;
use super::smear::{bulge, left_by_minmod, smear};
use crate::case::{GasState, Line};
use crate::solvers::gas::Gas;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The errors of a weak flow are measured against so many times its amplitude, and no amplitude counts as less than this.
const AMPLITUDES: f64 = 5.0;
const FAINTEST: f64 = 1e-9;

/// What the errors of a flow are measured against, in units of the gas's own state. A weak flow is thus judged as a
/// strong one of the same shape. `amplitude` is the largest [`Profile::amplitude`] of the run.
pub fn unit_of_errors(amplitude: f64) -> f64 {
    (AMPLITUDES * amplitude.max(FAINTEST)).min(1.0)
}

/// The fields of a gas in units of their means, with the thermal speed for a velocity.
pub struct Profile {
    /// The density, the temperature, and each component of the velocity.
    pub fields: Vec<ArrayD<f64>>,
    mesh: Vec<Line>,
    periodic: [bool; 2],
    /// Whether each axis has a wall at both ends.
    walled: [bool; 2],
    drive: Drive,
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
    /// The largest error that remains at an output, from readings that each come with the time left until then. A wave
    /// that the scheme has wiped out shows only in the earlier readings.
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
        let field = |of: &dyn Fn(&GasState) -> f64, unit: f64| {
            ArrayD::from_shape_vec(shape.clone().f(), cells.iter().map(|cell| of(cell) / unit).collect())
                .expect("there is a state for each cell")
        };
        let mut fields = vec![field(&|cell| cell.density, density), field(&|cell| cell.temperature, temperature)];
        fields.extend((0..gas.velocity_dimension().max(mesh.len())).map(|d| field(&|cell| cell.velocity[d], thermal)));
        Self {
            fields,
            mesh: mesh.to_vec(),
            periodic: [0, 1].map(|axis| gas.problem.boundary.is_periodic(axis)),
            walled: [0, 1].map(|axis| gas.problem.boundary.along(axis).iter().all(|side| side.wall().is_some())),
            drive: Drive::new(gas, mesh, cells),
            thermal,
            flow: [mean(|cell| cell.velocity[0].abs()), mean(|cell| cell.velocity[1].abs())],
            frequency: gas.collisions.frequency(density, temperature),
        }
    }

    /// The mean distance from its mean, of the field that varies most.
    pub fn variation(&self) -> f64 {
        self.fields.iter().map(variation).fold(0.0, f64::max)
    }

    /// The mean distance of the flow from the uniform gas that it would be if nothing drove it.
    pub fn amplitude(&self) -> f64 {
        finite(self.variation().max(self.drive.shift))
    }

    /// The part of that amplitude which molecules carry straight from a wall. Their distribution has a jump.
    pub fn carried_from_walls(&self) -> f64 {
        finite(self.amplitude() * self.drive.slip)
    }

    /// Between two walls, friction or a force bends a field until diffusion carries as much away. This is how much of that
    /// bend a numerical diffusion has removed by `time`. `rate` gives it in squared cells per unit of time for an axis,
    /// and with `minmod` only the share counts that the reconstruction leaves.
    pub fn flattening(&self, time: f64, minmod: bool, rate: impl Fn(usize) -> f64) -> f64 {
        let of = |(axis, n): (usize, usize)| {
            let Line { span, cells } = self.mesh[axis];
            let remembered = time.min(self.frequency * (span.length() / (PI * self.thermal)).powi(2));
            let lost = if n == 1 { self.lost_to_shear(axis) } else { 0.0 };
            let left = if minmod { left_by_minmod(self.fields[n].view(), axis) + lost } else { 1.0 };
            bulge(self.fields[n].view(), axis) * left * rate(axis) * (PI / cells as f64).powi(2) * remembered
        };
        let axes = (0..self.mesh.len()).filter(|&axis| self.walled[axis]);
        finite(axes.flat_map(|axis| (1..self.fields.len()).map(move |n| (axis, n))).map(of).fold(0.0, f64::max))
    }

    /// The share of the temperature's slope that minmod drops because the velocity changes. Seen from a cell, both its
    /// neighbours are hotter by the square of that change.
    fn lost_to_shear(&self, axis: usize) -> f64 {
        let changes =
            |field: &ArrayD<f64>| field.diff(usize::from(self.mesh[axis].cells > 1), ndarray::Axis(axis)).abs();
        let (heat, velocities) = (changes(&self.fields[1]), &self.fields[2..]);
        let lost = |velocity| changes(velocity).iter().zip(&heat).map(|(du, heat)| heat.min(du * du)).sum::<f64>();
        velocities.iter().map(lost).sum::<f64>() / (velocities.len() as f64 * heat.sum() + f64::MIN_POSITIVE)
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

    /// The largest [`left_by_minmod`] of the fields that vary much.
    pub fn left_by_minmod(&self, axis: usize) -> f64 {
        let least = 0.3 * self.variation();
        self.fields
            .iter()
            .filter(|field| variation(field) >= least)
            .map(|field| left_by_minmod(field.view(), axis))
            .fold(0.0, f64::max)
    }

    /// A gas that crosses the ends of a periodic line does not feel a step of the potential there.
    pub fn seam(&self, gas: &Gas) -> Option<ErrorCause> {
        let (potential, problem) = (gas.potential().filter(|_| self.periodic[0])?, gas.problem);
        let (Line { span, cells }, wavelength) = (self.mesh[0], problem.hbar() / (problem.mass() * self.thermal));
        let mismatch = |side: f64| (potential.at(&[span.high + side]) - potential.at(&[span.low + side])).abs();
        let step = [-0.5, 0.0, 0.5].map(|side| mismatch(side * wavelength)).into_iter().fold(0.0, f64::max);
        let crossed = (self.thermal + self.flow[0]) * problem.end() / span.length();
        let at_ends = self.fields[0][[0]].max(self.fields[0][[cells - 1]]);
        let felt = step / (problem.mass() * self.thermal.powi(2));
        Some(ErrorCause::not_periodic(felt.min(1.0) * crossed.min(1.0) * at_ends))
    }
}

/// The mean distance of a field from its mean.
fn variation(field: &ArrayD<f64>) -> f64 {
    let mean = field.mean().unwrap_or_default();
    field.fold(0.0, |sum, value| sum + (value - mean).abs()) / field.len() as f64
}
