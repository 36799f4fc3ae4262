//! What a scheme's numerical diffusion has done to a field.

use ndarray::{ArrayView1, ArrayViewD, Axis};

/// The mean size of the change that damping each mode by exp(-`strength` angle^`order`) makes along an axis, where
/// the angle is the mode's phase from one cell to the next and `order` is even.
///
/// This is a central difference of that order, over as many cells as keep it from exceeding the field itself.
pub fn smear(field: ArrayViewD<f64>, axis: usize, periodic: bool, order: i32, strength: f64) -> f64 {
    let cells = field.shape()[axis];
    let stride = (2.0 * (strength / 2.0).powf(1.0 / f64::from(order))).round().clamp(1.0, cells.div_ceil(4) as f64);
    let (step, mut sum) = (stride as usize, 0.0);
    let (mut line, mut next) = (Vec::new(), vec![0.0; cells]);
    for lane in field.lanes(Axis(axis)) {
        line.clear();
        line.extend(lane);
        for _ in 0..order / 2 {
            for (i, next) in next.iter_mut().enumerate() {
                let left = if i >= step {
                    i - step
                } else if periodic {
                    i + cells - step
                } else {
                    0
                };
                let right = if i + step < cells {
                    i + step
                } else if periodic {
                    i + step - cells
                } else {
                    cells - 1
                };
                *next = line[left] - 2.0 * line[i] + line[right];
            }
            std::mem::swap(&mut line, &mut next);
        }
        sum += line.iter().map(|value| value.abs()).sum::<f64>();
    }
    (strength / stride.powi(order)).min(1.0) * sum / field.len() as f64
}

/// The share of the differences between neighbours that is left at the faces after a minmod reconstruction.
pub fn left_by_minmod(field: ArrayViewD<f64>, axis: usize) -> f64 {
    let minmod = |a: f64, b: f64| a.min(b).max(0.0) + a.max(b).min(0.0);
    let (mut left, mut all) = (0.0, f64::MIN_POSITIVE);
    for lane in field.lanes(Axis(axis)) {
        for first in 0..lane.len().saturating_sub(3) {
            let [before, across, after] = [0, 1, 2].map(|i| lane[first + i + 1] - lane[first + i]);
            left += (across - (minmod(before, across) + minmod(across, after)) / 2.0).abs();
            all += across.abs();
        }
    }
    left / all
}

/// The mean distance of a field from the straight lines through its ends along an axis.
pub fn bulge(field: ArrayViewD<f64>, axis: usize) -> f64 {
    let of = |lane: ArrayView1<f64>| {
        let slope = (lane[lane.len() - 1] - lane[0]) / (lane.len() - 1).max(1) as f64;
        lane.iter().enumerate().map(|(i, value)| (value - lane[0] - slope * i as f64).abs()).sum::<f64>()
    };
    field.lanes(Axis(axis)).into_iter().map(of).sum::<f64>() / field.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::Array1;
    use std::f64::consts::{PI, TAU};

    #[test]
    fn a_slightly_damped_wave_loses_what_the_heat_equation_says() {
        let angle = TAU / 200.0;
        let wave = Array1::from_shape_fn(200, |i| (angle * i as f64).sin()).into_dyn();
        for (order, strength) in [(2, 0.1), (2, 30.0), (6, 1e3)] {
            let lost = 2.0 / PI * strength * angle.powi(order);
            approx::assert_relative_eq!(smear(wave.view(), 0, true, order, strength), lost, max_relative = 0.02);
        }
    }
}
