//! The potential's operator as the integrators see it, and the functions of it that they apply.

use crate::solvers::characteristics::grid::WignerArray;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The function of the operator Θ that a kick of the duration t applies to f.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KickKind {
    /// t Θ
    Rate,
    /// 1 + t Θ
    Explicit,
    /// The inverse of 1 - t Θ.
    Implicit,
    /// exp(t Θ)
    Exact,
}

impl KickKind {
    /// Whether the result is f plus a change. The part of f that the Fourier modes do not represent is then left as it
    /// is.
    pub fn keeps(self) -> bool {
        self != Self::Rate
    }

    /// Whether the kick needs only Θ itself, and neither its exponential nor an inverse.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Rate | Self::Explicit)
    }

    /// The multiplier of a mode on which t Θ is -i angle.
    pub fn factor(self, angle: f64) -> Complex64 {
        let rate = Complex64::new(0.0, -angle);
        match self {
            Self::Rate => rate,
            Self::Explicit => 1.0 + rate,
            Self::Implicit => 1.0 / (1.0 - rate),
            Self::Exact => rate.exp(),
        }
    }

    /// Writes `factor` for each angle `time * frequency`, less one if the kick keeps f, in a form that vectorises.
    #[inline(always)]
    pub fn changes(self, time: f64, frequencies: &[f64], re: &mut [f64], im: &mut [f64]) {
        let modes = frequencies.iter().map(|frequency| time * frequency).zip(re.iter_mut().zip(im));
        match self {
            Self::Rate | Self::Explicit => {
                for (angle, (re, im)) in modes {
                    (*re, *im) = (0.0, -angle);
                }
            }
            Self::Implicit => {
                for (angle, (re, im)) in modes {
                    *im = -angle / (1.0 + angle * angle);
                    *re = angle * *im;
                }
            }
            Self::Exact => {
                for (angle, (re, im)) in modes {
                    (*re, *im) = turn_less_one(-angle);
                }
            }
        }
    }
}

/// Computes exp(i angle) - 1. Two particles need it for every mode at every x point, and the standard library's version
/// does not vectorise.
#[inline(always)]
fn turn_less_one(angle: f64) -> (f64, f64) {
    // Taylor series for a sixteenth of the reduced angle, then (1 + z)² - 1 four times.
    let x = (angle - TAU * (angle * (1.0 / TAU)).round_ties_even()) / 16.0;
    let series =
        |divisors: [f64; 5]| divisors.iter().rev().fold(1.0, |rest, divisor| 1.0 - x * x * (1.0 / divisor) * rest);
    let mut z = (-0.5 * x * x * series([12.0, 30.0, 56.0, 90.0, 132.0]), x * series([6.0, 20.0, 42.0, 72.0, 110.0]));
    for _ in 0..4 {
        z = (z.0 * (2.0 + z.0) - z.1 * z.1, 2.0 * z.1 * (1.0 + z.0));
    }
    z
}

/// A discretisation of the operator, as the stepper uses it.
pub trait Operator: Send + Sync {
    /// The fastest angular frequency that an integrator has to follow: on a line, the largest |D| / hbar.
    fn radius(&self) -> f64;

    /// Applies the function `kick` of the operator, for the duration `time`, to f in place.
    fn apply(&mut self, kick: KickKind, time: f64, f: &mut WignerArray);

    /// Drops any tables made for the kicks so far.
    fn forget(&mut self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_form_equals_the_plain_one() {
        let angles: Vec<f64> = (-400..=400).map(|i| f64::from(i) * 0.031).collect();
        for kick in [KickKind::Rate, KickKind::Explicit, KickKind::Implicit, KickKind::Exact] {
            let (mut re, mut im) = (angles.clone(), angles.clone());
            kick.changes(1.0, &angles, &mut re, &mut im);
            for (i, &angle) in angles.iter().enumerate() {
                let fast = Complex64::new(re[i] + f64::from(kick.keeps()), im[i]);
                assert!((fast - kick.factor(angle)).norm() < 3e-15, "{kick:?} at {angle}");
            }
        }
    }
}
