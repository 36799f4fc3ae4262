use super::shift::hermite_weights;
use super::slopes::DECAY;
use super::*;
use crate::numerics::simd::{LANES, Lines, Vector};
use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use std::sync::Arc;

const ENDS: [Ends; 4] = [Ends::NotAKnot, Ends::Natural, Ends::Neumann, Ends::Periodic];

/// The plain form of `Shift`, for one line.
fn shifted(spline: &Spline, values: &[f64], distance: f64) -> Vec<f64> {
    let (slopes, cells) = (spline.slopes(values), spline.cells as f64);
    let at = |i: usize| {
        let foot = if spline.periodic { (i as f64 - distance).rem_euclid(cells) } else { i as f64 - distance };
        if !(0.0..=cells).contains(&foot) {
            return 0.0;
        }
        let cell = (foot as usize).min(spline.cells - 1);
        let [a, b, c, d] = hermite_weights(foot - cell as f64);
        a * values[cell] + b * values[(cell + 1) % values.len()] + c * slopes[cell] + d * slopes[cell + 1]
    };
    (0..values.len()).map(at).collect()
}

fn rough(count: usize, seed: usize) -> Vec<f64> {
    (0..count).map(|i| ((i * i + 7 * seed) as f64).sin()).collect()
}

#[test]
fn not_a_knot_is_exact_for_cubics() {
    for cells in [3, 4, 17] {
        let values: Vec<f64> = (0..=cells).map(|i| (i as f64 - 1.5).powi(3)).collect();
        for (i, slope) in Spline::new(cells, Ends::NotAKnot).slopes(&values).into_iter().enumerate() {
            assert_abs_diff_eq!(slope, 3.0 * (i as f64 - 1.5).powi(2), epsilon = 1e-11);
        }
    }
}

#[test]
fn curvature_is_continuous_and_each_end_meets_its_condition() {
    for (ends, cells) in ENDS.into_iter().flat_map(|ends| [(ends, 3), (ends, 41)]) {
        let spline = Spline::new(cells, ends);
        let f = rough(spline.nodes(), 1);
        let d = spline.slopes(&f);
        let rise = |i: usize| 6.0 * (f[(i + 1) % f.len()] - f[i]);
        let left = |cell: usize| rise(cell) - 4.0 * d[cell] - 2.0 * d[cell + 1];
        let right = |cell: usize| 2.0 * d[cell] + 4.0 * d[cell + 1] - rise(cell);
        let third = |cell: usize| right(cell) - left(cell);
        let mut residuals: Vec<f64> = (1..cells).map(|i| right(i - 1) - left(i)).collect();
        residuals.extend(match ends {
            Ends::NotAKnot => [third(0) - third(1), third(cells - 1) - third(cells - 2)],
            Ends::Natural => [left(0), right(cells - 1)],
            Ends::Neumann => [d[0], d[cells]],
            Ends::Periodic => [d[0] - d[cells], left(0) - right(cells - 1)],
        });
        assert!(residuals.iter().all(|residual| residual.abs() < 1e-13), "{ends:?}: {residuals:?}");
    }
}

#[test]
fn matched_patches_approach_the_whole_spline_at_its_decay_rate() {
    for ends in ENDS {
        let whole = Spline::new(130, ends);
        let values = rough(whole.nodes(), 2);
        for reach in [4, 10, 16, 22] {
            let patched = whole.in_patches(4, Junction::Matched(reach)).slopes(&values);
            let error = patched.iter().zip(whole.slopes(&values)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            let scale = DECAY.abs().powi(reach as i32);
            assert!((0.02 * scale..20.0 * scale).contains(&error), "{ends:?}, {reach}: {error:e}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn fast_shift_equals_the_plain_one_at_any_courant_number(
        cells in 3..50_usize,
        ends in 0..4_usize,
        count in 1..10_usize,
        patches in 1..3_usize,
        quarters in prop::array::uniform8(-220..220_i32),
        scale in prop::sample::select(vec![0.25, 0.003_1]),
    ) {
        let whole = Spline::new(cells, ENDS[ends]);
        let spline = Arc::new(if patches > 1 { whole.in_patches(patches, Junction::Matched(5)) } else { whole });
        let (nodes, distances) = (spline.nodes(), quarters.map(|quarter| f64::from(quarter) * scale));
        let line = |line: usize, lane: usize| rough(nodes, line * LANES + lane);
        let element = |at: usize| Vector(std::array::from_fn(|lane| line(at % count, lane)[at / count]));
        let data: Vec<Vector> = (0..nodes * count).map(element).collect();
        let (shift, lines) = (Shift::new(&spline, distances), Lines { count, gap: 1, stride: count });
        let ([mut moved, mut copied, mut added], work) = ([(); 3].map(|()| data.clone()), &mut ShiftWork::default());
        shift.apply(&mut moved, lines, work);
        shift.carry(Some(&data), None, &mut copied, lines, work);
        shift.carry(Some(&data), Some(0.3), &mut added, lines, work);
        prop_assert!(moved == copied);
        for (index, lane) in (0..count).flat_map(|index| (0..LANES).map(move |lane| (index, lane))) {
            for (i, plain) in shifted(&spline, &line(index, lane), distances[lane]).into_iter().enumerate() {
                let at = |values: &[Vector]| values[i * count + index].0[lane];
                prop_assert!((at(&moved) - plain).abs() < 1e-12 && (at(&added) - at(&data) - 0.3 * plain).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn a_stencil_as_long_as_a_patch_needs_only_the_neighbours() {
    for (ends, nodes) in [(Ends::Natural, 61), (Ends::Periodic, 60)] {
        let spline = std::sync::Arc::new(Spline::new(60, ends).in_patches(4, Junction::Matched(15)));
        let piece = Piece::new(&spline, &[0, 15, 30, 45, nodes], 1);
        let [values, slopes] = &piece.trades;
        assert_eq!((&values.taken[..], &slopes.taken[..]), (&[(2, 1)][..], &[(0, 1), (2, 1)][..]));
        assert_eq!(piece.traffic([-1, -1]), 4);
    }
}

#[test]
fn an_extended_spline_carries_a_cubic_in_from_beyond_its_ends() {
    let (cubic, distances) = (|x: f64| (x - 1.5).powi(3), [-2.5, -1.0, -0.3, 0.0, 0.4, 1.0, 2.0, 3.7]);
    let spline = Spline::new(9, Ends::NotAKnot).extrapolating();
    let mut data: Vec<Vector> = (0..10).map(|i| Vector::splat(cubic(f64::from(i)))).collect();
    let line = Lines { count: 1, gap: 10, stride: 1 };
    Shift::new(&Arc::new(spline), distances).apply(&mut data, line, &mut ShiftWork::default());
    for (i, moved) in (0..).zip(data) {
        assert_abs_diff_eq!(moved.0[..], distances.map(|distance| cubic(f64::from(i) - distance))[..], epsilon = 1e-10);
    }
}
