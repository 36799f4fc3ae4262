//! The waves in a field, and their return on a uniform grid of velocities.

use crate::numerics::fourier::Fourier;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Takes the spectra of lines of one length.
pub struct Spectrum {
    fourier: Fourier,
    periodic: bool,
}

impl Spectrum {
    pub fn new(points: usize, periodic: bool) -> Self {
        Self { fourier: Fourier::new(if periodic { points } else { fast_length(points) }), periodic }
    }

    /// The phase by which a mode turns from one point to the next.
    pub fn angle(&self, mode: usize) -> f64 {
        TAU * mode as f64 / self.fourier.length() as f64
    }

    /// The squared size of each mode, from the mean on. An open line loses the straight line through its ends first.
    pub fn power(&self, line: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut numbers: Vec<Complex64> = line.map(Complex64::from).collect();
        if !self.periodic {
            let (first, slope) = (numbers[0], (numbers[numbers.len() - 1] - numbers[0]) / (numbers.len() - 1) as f64);
            numbers.iter_mut().enumerate().for_each(|(i, number)| *number -= first + slope * i as f64);
        }
        numbers.resize(self.fourier.length(), Complex64::ZERO);
        self.fourier.forward.process(&mut numbers);
        numbers[..=numbers.len() / 2].iter().map(Complex64::norm_sqr).collect()
    }
}

/// A length of at least `points` whose transforms are fast.
pub fn fast_length(points: usize) -> usize {
    [2, 3, 5].map(|odd| odd * points.div_ceil(odd).next_power_of_two()).into_iter().fold(usize::MAX, usize::min)
}

/// How much of a wave shows, once free flight has moved it by `flown` in the Fourier variable of the velocity, if that
/// variable has a `period`. `spread` is that of the velocities. The true wave, near zero, is left out.
pub fn echo(flown: f64, period: f64, spread: f64) -> f64 {
    let nearest = (flown / period).round().max(1.0) * period;
    let widths = spread * (flown - nearest);
    if widths.abs() < 6.0 { (-0.5 * widths * widths).exp() } else { 0.0 }
}

/// The indices that cut `masses` into `count` equal shares, at the middle of each.
pub fn quantiles(masses: &[f64], count: usize) -> Vec<usize> {
    let (share, mut sum, mut indices) = (masses.iter().sum::<f64>() / count as f64, 0.0, Vec::with_capacity(count));
    for (index, mass) in masses.iter().enumerate() {
        sum += mass;
        while indices.len() < count && sum > (indices.len() as f64 + 0.5) * share {
            indices.push(index);
        }
    }
    indices
}
