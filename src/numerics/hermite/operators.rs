//! Operators that couple each Hermite coefficient to those of the neighbouring orders.

use super::pencils::{AxisWork, PencilWork, specialized};
use super::{Basis, Centre};
use crate::numerics::simd::Lanes;

/// Writes the coefficients of (a xi + b) f to `out`, where xi is the velocity along `axis`. By (3.17) of Cai and Li
/// (2010), with e the unit index of that axis,
///
/// ```text
/// (xi f)_alpha = theta f_(alpha - e) + u f_alpha + (alpha_axis + 1) f_(alpha + e).
/// ```
///
/// `f` may lack the highest order of `basis`, which then counts as zero.
#[inline(never)]
pub fn times_velocity<V: Lanes>(
    basis: &Basis,
    axis: usize,
    centre: &Centre<V>,
    [a, b]: &[V; 2],
    f: &[V],
    out: &mut [V],
) {
    specialized!(basis, V, a, {
        let (lower, middle) = (*a * centre.theta, a.mul_add(centre.u[axis], *b));
        let (f, top) = f.split_at(basis.top().start);
        let (top, out) = (top.get(..basis.top().len()), &mut out[..basis.size()]);
        basis.each_pencil(axis, &mut Recurrence { lower, middle, upper: *a, f, top, out });
    });
}

struct Recurrence<'a, V> {
    lower: V,
    middle: V,
    upper: V,
    f: &'a [V],
    top: Option<&'a [V]>,
    out: &'a mut [V],
}

impl<V: Lanes> PencilWork for Recurrence<'_, V> {
    #[inline(always)]
    fn visit(&mut self, pencil: &[u32]) {
        let (zero, last) = (self.upper.splat(0.0), pencil.len() - 1);
        let end = match self.top {
            Some(top) => top[pencil[last] as usize - self.f.len()],
            None => zero,
        };
        let (mut carried, mut here, mut upper) = (zero, if last == 0 { end } else { self.f[pencil[0] as usize] }, zero);
        for n in 0..last {
            let next = if n + 1 == last { end } else { self.f[pencil[n + 1] as usize] };
            upper = upper + self.upper;
            self.out[pencil[n] as usize] = upper.mul_add(next, self.middle.mul_add(here, carried));
            (carried, here) = (self.lower * here, next);
        }
        self.out[pencil[last] as usize] = self.middle.mul_add(here, carried);
    }
}

/// Adds to `top` the terms that a motion (du, dtheta) of the centre brings to the highest order of `basis`:
///
/// ```text
/// top_alpha += sum over d of (du_d f_(alpha - e_d) + dtheta f_(alpha - 2 e_d) / 2).
/// ```
#[inline(never)]
pub fn add_centre_terms<V: Lanes>(basis: &Basis, motion: &Centre<V>, f: &[V], top: &mut [V]) {
    specialized!(basis, V, motion.theta, {
        let (f, top) = (&f[..basis.top().start], &mut top[..basis.top().len()]);
        basis.each_axis(motion, &mut CentreTerms { weights: [motion.theta; 2], f, top });
    });
}

struct CentreTerms<'a, V> {
    weights: [V; 2],
    f: &'a [V],
    top: &'a mut [V],
}

impl<V: Lanes> AxisWork<V> for CentreTerms<'_, V> {
    #[inline(always)]
    fn turn_to(&mut self, [du, dtheta]: [V; 2]) {
        self.weights = [du, dtheta * 0.5];
    }
}

impl<V: Lanes> PencilWork for CentreTerms<'_, V> {
    #[inline(always)]
    fn visit(&mut self, pencil: &[u32]) {
        let [lower @ .., once, alpha] = pencil else { return };
        // A pencil of even powers may end one order short.
        let Some(place) = (*alpha as usize).checked_sub(self.f.len()) else { return };
        let sum = &mut self.top[place];
        let first = self.weights[0].mul_add(self.f[*once as usize], *sum);
        *sum = match lower {
            [.., twice] => self.weights[1].mul_add(self.f[*twice as usize], first),
            [] => first,
        };
    }
}
