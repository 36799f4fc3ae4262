use super::*;
use crate::numerics::simd::Lanes;
use crate::numerics::simd::{WithLanes, with_lanes};
use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn centres() -> impl Strategy<Value = Centre<f64>> {
    ([-1.0..1.0, -1.0..1.0, -1.0..1.0], 0.5..2.0).prop_map(|(u, theta)| Centre { u, theta })
}

fn expansions(dimensions: std::ops::RangeInclusive<usize>, top: usize) -> impl Strategy<Value = (Basis, Vec<f64>)> {
    (dimensions, 2..=top).prop_flat_map(|(dimension, order)| {
        (Just(Basis::new(dimension, order)), prop::collection::vec(-1.0..1.0, Basis::count(dimension, order)))
    })
}

fn projected(basis: &Basis, from: &Centre<f64>, to: &Centre<f64>, f: &[f64]) -> Vec<f64> {
    let mut f = f.to_vec();
    Projector::new(0.0, basis.order()).project(basis, from, to, &mut f);
    f
}

fn assert_close(a: &[f64], b: &[f64], tolerance: f64) {
    let scale = a.iter().fold(1.0, |scale, a| a.abs().max(scale));
    assert_abs_diff_eq!(a, b, epsilon = tolerance * scale);
}

struct Fast<'a>(&'a Basis, [Centre<f64>; 2], &'a [f64]);

impl WithLanes for Fast<'_> {
    type Output = Vec<f64>;
    fn run<V: Lanes>(self, zero: V) -> Vec<f64> {
        let [from, to] = self.1.map(|c| Centre { u: c.u.map(|u| zero.splat(u)), theta: zero.splat(c.theta) });
        let mut f: Vec<V> = self.2.iter().map(|&f| zero.splat(f)).collect();
        Projector::new(zero, self.0.order()).project(self.0, &from, &to, &mut f);
        f.iter().map(|f| f.lanes()[V::WIDTH - 1]).collect()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn projection_keeps_every_moment((basis, f) in expansions(1..=3, 7), a in centres(), b in centres()) {
        assert_close(&moments(&basis, &a, &f), &moments(&basis, &b, &projected(&basis, &a, &b, &f)), 1e-11);
    }

    #[test]
    fn projection_inverts((basis, f) in expansions(1..=2, 30), a in centres(), b in centres()) {
        assert_close(&f, &projected(&basis, &b, &a, &projected(&basis, &a, &b, &f)), 1e-11);
    }

    #[test]
    fn the_closed_form_solves_the_papers_ode((basis, mut f) in expansions(1..=3, 6), a in centres(), b in centres()) {
        let closed = projected(&basis, &a, &b, &f);
        project_by_ode(&basis, &a, &b, &mut f, 200);
        assert_close(&closed, &f, 1e-7);
    }

    #[test]
    fn the_fast_projection_equals_the_plain_one((basis, f) in expansions(1..=3, 17), a in centres(), b in centres()) {
        assert_close(&projected(&basis, &a, &b, &f), &with_lanes(Fast(&basis, [a, b], &f)), 1e-13);
    }

    #[test]
    fn an_even_expansion_needs_no_odd_coefficients((all, mut f) in expansions(3..=3, 17), mut a in centres(), mut b in centres()) {
        let (even, is_even) = (Basis::even_in_z(all.order()), |at: &usize| all.indices()[*at][2] % 2 == 0);
        let kept = |f: &[f64]| (0..f.len()).filter(is_even).map(|at| f[at]).collect::<Vec<_>>();
        (0..all.size()).filter(|at| !is_even(at)).for_each(|at| f[at] = 0.0);
        (a.u[2], b.u[2]) = (0.0, 0.0);
        assert_close(&kept(&projected(&all, &a, &b, &f)), &with_lanes(Fast(&even, [a, b], &kept(&f))), 1e-13);
    }

    #[test]
    fn the_flux_raises_each_moment((basis, f) in expansions(1..=3, 6), a in centres()) {
        let mut flux = f.clone();
        times_velocity(&basis, 0, &a, &[1.0, 0.0], &f, &mut flux);
        let (of_f, of_flux) = (moments(&basis, &a, &f), moments(&basis, &a, &flux));
        for (position, &moment) in of_f.iter().enumerate() {
            if let Some(lower) = basis.lower(position, 0) {
                assert_close(&[moment], &[of_flux[lower]], 1e-10);
            }
        }
    }
}

#[test]
fn largest_roots_match_their_closed_forms() {
    assert_abs_diff_eq!(largest_root(3), 3f64.sqrt(), epsilon = 1e-15);
    assert_abs_diff_eq!(largest_root(4), (3.0 + 6f64.sqrt()).sqrt(), epsilon = 1e-15);
    assert_abs_diff_eq!(largest_root(5), (5.0 + 10f64.sqrt()).sqrt(), epsilon = 1e-15);
}
