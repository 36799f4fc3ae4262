//! What a potential scatters, by first-order perturbation theory, into waves that a grid cannot hold.
//!
//! This need leave no trace in f: a kick by a whole k box lands where it started, and a ripple as short as the mesh is
//! sampled as a constant. So it is worked out from the potential itself, on a finer mesh.

use super::waves::{fast_length, quantiles};
use crate::case::Interval;
use crate::numerics::fourier::Fourier;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The points of the finer mesh in each cell.
const FINER: usize = 4;
/// The wavenumbers that stand for the state.
const WAVES: usize = 16;
const INTERFERENCE: f64 = 12.0;

/// One coordinate of a grid in phase space, and the run on it.
pub struct PhaseGrid<'a> {
    pub x: &'a [f64],
    pub k: &'a [f64],
    pub span: Interval,
    pub hbar: f64,
    pub mass: f64,
    pub dt: f64,
    pub time: f64,
}

/// The errors that come of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scattering {
    pub beyond_mesh: f64,
    pub beyond_box: f64,
    /// What kicks that come once a step scatter, though the true potential does not.
    pub by_steps: f64,
    /// If all that is scattered is an error.
    pub all: f64,
}

impl PhaseGrid<'_> {
    /// The spacing at which [`Self::scattering`] reads the potential.
    pub fn fine_spacing(&self) -> f64 {
        (self.x[1] - self.x[0]) / FINER as f64
    }

    /// `positions` and `momenta` are the shares of the mass at each x and k, as means over the run.
    pub fn scattering(&self, potential: impl Fn(f64) -> f64, positions: &[f64], momenta: &[f64]) -> Scattering {
        let shortest = PI / (self.x[1] - self.x[0]);
        let slowest = shortest.min(self.span.length() / 4.0);
        let (power, dq) = self.spectrum(potential, positions, 5.0 / slowest);
        // A level that lasts for the run has this width, and is filled at the golden rule's rate.
        let (width, turn) = (2.0 / self.time, TAU / self.dt);
        let filled = |detuning: f64| 4.0 / (detuning * detuning + width * width) / (WAVES as f64 * self.hbar.powi(2));
        let (waves, inside) = (quantiles(momenta, WAVES), self.span.low..=self.span.high);
        let mut errors = Scattering::default();
        let modes = power.iter().enumerate().skip(1).take(power.len() / 2 - 1);
        let both_ways = modes.flat_map(|(mode, &power)| [-1.0, 1.0].map(|sign| (sign * dq * mode as f64, power)));
        for (q, power) in both_ways.filter(|(q, power)| q.abs() >= slowest && power * filled(0.0) > 1e-9) {
            for k in waves.iter().map(|&j| self.k[j]) {
                let detuning = self.hbar * q * (k + q / 2.0) / self.mass;
                // A scattered wave interferes with the rest, so the error is well above its mass. f holds that
                // interference at k + q/2, and the wave itself at k + q.
                let error = INTERFERENCE * power * filled(detuning);
                let [interferes, lands] = [q / 2.0, q].map(|kick| inside.contains(&(k + kick)));
                errors.all += error;
                errors.beyond_mesh += error * f64::from(q.abs() > shortest);
                errors.beyond_box += error * if interferes { f64::from(!lands) } else { 12.0 };
                if interferes && q.abs() <= shortest {
                    let off_resonance = detuning.abs() - turn * (detuning.abs() / turn).round().max(1.0);
                    errors.by_steps += 0.7 * INTERFERENCE * power * filled(off_resonance);
                }
            }
        }
        errors
    }

    /// The power in each mode of the potential times the state's amplitude, and the modes' spacing. The amplitude is
    /// blurred over `blur`, so that the short waves are the potential's own.
    fn spectrum(&self, potential: impl Fn(f64) -> f64, positions: &[f64], blur: f64) -> (Vec<f64>, f64) {
        let spacing = self.fine_spacing();
        let margin = ((7.0 * blur / spacing) as usize).min(8 * FINER * self.x.len());
        let count = fast_length(FINER * self.x.len() + 2 * margin);
        let (fourier, dq) = (Fourier::new(count), TAU / (count as f64 * spacing));
        let mut wave = vec![Complex64::ZERO; count];
        for (point, share) in wave[margin..].iter_mut().step_by(FINER).zip(positions) {
            point.re = (FINER as f64 * share.max(0.0)).sqrt() / count as f64;
        }
        fourier.forward.process(&mut wave);
        for (mode, number) in wave.iter_mut().enumerate() {
            let widths = blur * dq * mode.min(count - mode) as f64;
            *number *= if widths < 9.0 { (-0.5 * widths * widths).exp() } else { 0.0 };
        }
        fourier.inverse.process(&mut wave);
        for (i, number) in wave.iter_mut().enumerate() {
            let felt = (number.re > 1e-12).then(|| potential(self.x[0] + (i as f64 - margin as f64) * spacing));
            *number *= felt.filter(|value| value.is_finite()).unwrap_or(0.0);
        }
        fourier.forward.process(&mut wave);
        (wave.iter().map(|number| number.norm_sqr() / count as f64).collect(), dq)
    }
}
