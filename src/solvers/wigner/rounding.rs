//! A potential's jumps, rounded off to what a lattice can hold.
//!
//! Samples of a jump tell only between which two points it lies, so a barrier's width, and its transmission, would
//! wander with the mesh. Each jump is therefore convolved with a Gaussian times a polynomial whose moments up to the
//! fifth are those of a delta function. Long waves feel the true jump at its true place, and the short waves that the
//! lattice would fold onto them are gone.

use crate::formula::{Function, Jump};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// The Gaussian's width, in spacings. Of a wave as short as one spacing it leaves 3e-4.
const WIDTH: f64 = 0.8;
/// The widths beyond which a rounded jump equals the sharp one to round-off.
const REACH: f64 = 9.0;
/// A wave that dies out within less than this many spacings meets a wall. That is left sharp: the kernel's undershoot
/// would dig a well in front of it.
const WALL_DEPTH: f64 = 0.5;

#[derive(Debug, Clone, Default)]
pub struct Rounding {
    jumps: Vec<Jump>,
    width: f64,
}

impl Rounding {
    /// The rounding for samples `spacing` apart within `[low, high]`. A wave's kinetic energy is `stiffness` times k².
    pub fn new(potential: &Function, [low, high]: [f64; 2], spacing: f64, stiffness: f64) -> Self {
        let width = WIDTH * spacing;
        let mut jumps = potential.jumps(low - REACH * width, high + REACH * width);
        jumps.retain(|jump| (stiffness / jump.height.abs()).sqrt() >= WALL_DEPTH * spacing);
        Self { jumps, width }
    }

    /// The highest jump that is rounded.
    pub fn highest(&self) -> f64 {
        self.jumps.iter().fold(0.0, |most, jump| most.max(jump.height.abs()))
    }

    /// The rounded potential at x. Away from the jumps this is `potential` itself, to the bit.
    pub fn at(&self, potential: &Function, x: f64) -> f64 {
        let first = self.jumps.partition_point(|jump| jump.at < x - REACH * self.width);
        let near = || self.jumps[first..].iter().take_while(|jump| jump.at <= x + REACH * self.width);
        let x = near().find(|jump| (x - jump.at).abs() < jump.clearance).map_or(x, |jump| jump.at + jump.clearance);
        near().fold(potential.at(&[x]), |value, jump| value + jump.height * excess((x - jump.at) / self.width))
    }
}

/// The rounded unit step less the sharp one, `u` widths from the jump.
fn excess(u: f64) -> f64 {
    let bell = (-0.5 * u * u).exp() / TAU.sqrt();
    bell * u * (7.0 - u * u) / 8.0 - 0.5 * u.signum() * libm::erfc(u.abs() * FRAC_1_SQRT_2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Expression;
    use num_complex::Complex64;

    #[test]
    fn samples_have_the_barriers_own_long_waves_wherever_it_lies() {
        for (low, high) in [(-0.5, 0.5), (-0.47, 0.56), (0.31, 0.3101)] {
            let text = format!("if(x >= {low}, 1, 0) * (x < {high})");
            let barrier = Expression::parse(&text).unwrap().bind("test", &["x"]).unwrap();
            let rounding = Rounding::new(&barrier, [-3.0, 3.0], 0.1, 1.0);
            let wave = |x: f64| Complex64::cis(2.0 * x);
            let points = (-30..=30).map(|i| f64::from(i) * 0.1);
            let sum: Complex64 = points.map(|x| 0.1 * rounding.at(&barrier, x) * wave(x)).sum();
            let integral = (wave(high) - wave(low)) / Complex64::new(0.0, 2.0);
            assert!((sum / integral - 1.0).norm() < 1e-3, "{text}: {sum} against {integral}");
            assert_eq!(rounding.at(&barrier, 2.0), 0.0);
        }
    }
}
