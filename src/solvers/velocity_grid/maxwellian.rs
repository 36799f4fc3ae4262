//! Sums over the grid of velocities, and the Maxwellian whose sums are exact.

use crate::numerics::simd::LANES;
use crate::problem::{GasState, Line};

pub struct Velocities {
    pub points: Vec<f64>,
    spacing: f64,
}

impl Velocities {
    pub fn new(grid: Line) -> Self {
        Self { points: (0..grid.cells).map(|j| grid.centre(j)).collect(), spacing: grid.dx() }
    }

    /// The integrals of (xi - origin)^n g for n below N.
    #[inline(always)]
    pub fn power_sums<const N: usize>(&self, g: &[f64], origin: f64) -> [f64; N] {
        let ((blocks, rest), (speeds, last)) = (g.as_chunks::<LANES>(), self.points.as_chunks::<LANES>());
        let mut lanes = [[0.0; LANES]; N];
        for (&(mut term), xi) in blocks.iter().zip(speeds) {
            for sum in &mut lanes {
                for lane in 0..LANES {
                    sum[lane] += term[lane];
                    term[lane] *= xi[lane] - origin;
                }
            }
        }
        let mut sums = [0.0; N];
        for (sum, [a, b, c, d, e, f, g, h]) in sums.iter_mut().zip(lanes) {
            *sum = ((a + e) + (c + g)) + ((b + f) + (d + h));
        }
        for (&(mut term), xi) in rest.iter().zip(last) {
            for sum in &mut sums {
                *sum += term;
                term *= xi - origin;
            }
        }
        sums.map(|sum| sum * self.spacing)
    }

    /// The Maxwellian in the velocity along x. A quadratic factor gives it exactly the state's mass, momentum and
    /// energy on the grid.
    #[inline(always)]
    pub fn maxwellian(&self, state: &GasState, out: &mut [f64]) {
        let GasState { density, velocity: [u, ..], temperature } = *state;
        self.gaussian(u, temperature, out);
        let s = self.power_sums::<5>(out, u);
        let (columns, wanted) = ([0, 1, 2].map(|n| [s[n], s[n + 1], s[n + 2]]), [density, 0.0, density * temperature]);
        let scale = determinant(columns).recip();
        let [a, b, c] = [0, 1, 2].map(|n| {
            let mut replaced = columns;
            replaced[n] = wanted;
            determinant(replaced) * scale
        });
        for (value, xi) in out.iter_mut().zip(&self.points) {
            *value *= a + (xi - u) * (b + (xi - u) * c);
        }
    }

    /// Scaled to 1 at the point nearest to `mean`. From there outwards the ratios of neighbours fall geometrically,
    /// so two exponentials serve all points.
    #[inline(always)]
    fn gaussian(&self, mean: f64, variance: f64, out: &mut [f64]) {
        let nearest = (((mean - self.points[0]) / self.spacing).round() as usize).min(out.len() - 1);
        let rate = self.spacing / variance;
        let (half, tilt) = ((-0.5 * rate * self.spacing).exp(), (rate * (mean - self.points[nearest])).exp());
        let outwards = |ratio: f64| {
            let (mut value, mut ratio) = (1.0, ratio);
            move |out: &mut f64| {
                // Subnormal numbers are slow, and add nothing.
                (value, ratio) = if value < 1e-100 { (0.0, 0.0) } else { (value * ratio, ratio * (half * half)) };
                *out = value;
            }
        };
        out[nearest] = 1.0;
        out[nearest + 1..].iter_mut().for_each(outwards(half * tilt));
        out[..nearest].iter_mut().rev().for_each(outwards(half / tilt));
    }
}

#[inline(always)]
fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Interval;

    #[test]
    fn the_maxwellian_is_the_plain_formula_on_a_grid_that_holds_it() {
        let grid = Velocities::new(Line { span: Interval { low: -11.0, high: 14.0 }, cells: 93 });
        let mut values = vec![0.0; 93];
        grid.maxwellian(&GasState { density: 2.0, velocity: [1.3, 0.0, 0.0], temperature: 1.7 }, &mut values);
        for (value, xi) in values.iter().zip(&grid.points) {
            let plain = 2.0 * (-(xi - 1.3).powi(2) / 3.4).exp() / (3.4 * std::f64::consts::PI).sqrt();
            approx::assert_relative_eq!(*value, plain, max_relative = 1e-11, epsilon = 0.0);
        }
    }
}
