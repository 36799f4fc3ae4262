//! Sums and maxima over f on a line, in an order that does not depend on the threads.
//!
//! Equation numbers are those of Xiong, Chen and Shao (2016).

use crate::numerics::simd::{LANES, flat, vectorized};
use crate::solvers::Axis;
use crate::solvers::characteristics::diagnostics::{Distances, Reductions};
use crate::solvers::characteristics::grid::WignerArray;
use crate::solvers::wigner::Sampler;
use ndarray::{Array1, Array2, ArrayView1, aview1, s};
use rayon::prelude::*;

/// The contribution of one node x1 to the sums.
struct Share {
    /// The sum over x2 and k2, for each k1.
    leading: Array1<f64>,
    /// The sum over k1, for each x2 and k2.
    last: Array2<f64>,
    errors: Distances,
}

/// Adds the projections and the density of f to `sums`, and its errors if there is a `reference`. `x` has an axis for
/// each particle.
pub fn reduce_on_line(f: &WignerArray, x: &[Axis], k: &Axis, reference: Option<&Sampler>, sums: &mut Reductions) {
    let layout = &f.layout;
    let (two, columns) = (layout.particles == 2, layout.columns.clone());
    let row_weights = if two { &k.weights[layout.rows.clone()] } else { &[1.0] };
    let column_weights = aview1(&k.weights[columns.clone()]);
    let share = |x1| Share::of(f, x1, &x[x.len() - 1].weights, aview1(row_weights), column_weights, reference);
    let shares: Vec<Share> = (0..layout.nodes[0]).into_par_iter().map(share).collect();

    for (x1, Share { leading, last, errors }) in shares.into_iter().enumerate() {
        let weight = if two { x[0].weights[x1] } else { 1.0 };
        if two {
            sums.projections[0].slice_mut(s![x1, layout.rows.clone()]).scaled_add(1.0, &leading);
        }
        sums.projections[layout.particles - 1].slice_mut(s![.., columns.clone()]).scaled_add(weight, &last);
        sums.density.row_mut(x1).scaled_add(1.0, &last.dot(&column_weights));
        if reference.is_some() {
            let total = sums.errors.get_or_insert(Distances { squared: 0.0, largest: 0.0, map: errors.map });
            total.squared += weight * errors.squared;
            total.largest = total.largest.max(errors.largest);
        }
    }
}

/// The largest |f(x1, x2, k1, k2) - f(x2, x1, k2, k1)|, which is (85). `mirror` holds the wavenumbers of `f` with k1
/// and k2 exchanged, and may be `f` itself.
pub fn exchange_error(f: &WignerArray, mirror: &WignerArray) -> f64 {
    let layout = &f.layout;
    let line = |x1: usize| {
        let (mut here, mut there, mut most) = (layout.matrix(), mirror.layout.matrix(), 0.0_f64);
        let (length, mirror_length) = (layout.width() * LANES, mirror.layout.width() * LANES);
        for x2 in 0..if std::ptr::eq(f, mirror) { x1 + 1 } else { layout.nodes[1] } {
            f.gather([x1, x2], &mut here);
            mirror.gather([x2, x1], &mut there);
            for (row, values) in flat(&here).chunks(length).take(layout.rows.len()).enumerate() {
                let others = flat(&there)[row..].iter().step_by(mirror_length).take(layout.columns.len());
                let differences = values.iter().zip(others).map(|(a, b)| (a - b).abs());
                most = differences.fold(most, |most, next| if next > most { next } else { most });
            }
        }
        most
    };
    (0..layout.nodes[0]).into_par_iter().map(line).reduce(|| 0.0, f64::max)
}

impl Share {
    fn of(
        f: &WignerArray,
        x1: usize,
        x_weights: &[f64],
        row_weights: ArrayView1<f64>,
        column_weights: ArrayView1<f64>,
        reference: Option<&Sampler>,
    ) -> Self {
        let layout = &f.layout;
        let (shape, length) = ((layout.rows.len(), layout.columns.len()), layout.width() * LANES);
        let mut matrix = layout.matrix();
        let mut last = Array2::zeros((layout.nodes[1], shape.1));
        let mut map = (reference.is_some() && layout.particles == 1).then(|| last.clone());
        // These are summed over x2 entry by entry, which vectorises, and over k at the end.
        let [mut across, mut wanted, mut squared, mut largest] = [(); 4].map(|()| vec![0.0; shape.0 * shape.1]);
        for (x2, (&weight, mut last)) in x_weights.iter().zip(last.rows_mut()).enumerate() {
            f.gather([x1, x2], &mut matrix);
            let rows = || flat(&matrix).chunks(length).map(|row| &row[..shape.1]);
            let last = last.as_slice_mut().expect("the array is in standard order");
            vectorized!(for ((row, across), row_weight) in rows().zip(across.chunks_mut(shape.1)).zip(&row_weights) {
                for ((value, across), last) in row.iter().zip(across).zip(&mut *last) {
                    *across += weight * value;
                    *last += row_weight * value;
                }
            });
            let Some(reference) = reference else { continue };
            reference([x1, x2], &mut wanted);
            vectorized!({
                for (row, wanted) in rows().zip(wanted.chunks_mut(shape.1)) {
                    row.iter().zip(wanted).for_each(|(value, wanted)| *wanted = value - *wanted);
                }
                for ((error, squared), largest) in wanted.iter().zip(&mut squared).zip(&mut largest) {
                    *squared += weight * error * error;
                    *largest = error.abs().max(*largest);
                }
            });
            map.iter_mut().for_each(|map| map.row_mut(x2).assign(&aview1(&wanted)));
        }
        let over_k2 =
            |sums: &[f64]| sums.chunks(shape.1).map(|row| aview1(row).dot(&column_weights)).collect::<Array1<f64>>();
        let errors = Distances {
            squared: over_k2(&squared).dot(&row_weights),
            largest: largest.into_iter().fold(0.0, f64::max),
            map,
        };
        Self { leading: over_k2(&across), last, errors }
    }
}
