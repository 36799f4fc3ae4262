//! What each closure supplies in place of the moments of order M + 1.

use super::layout::Cell;
use super::scheme::Scheme;
use crate::numerics::hermite::{Projector, times_velocity};
use crate::numerics::lanes::Lanes;
use crate::problem::gas::{Fault, Slopes};

/// Sum over d of du_d f_(alpha - e_d) + dtheta f_(alpha - 2 e_d) / 2: how a coefficient of order M + 1 changes
/// when the centre moves under fixed coefficients.
#[inline(always)]
fn centre_term<V: Lanes>(scheme: &Scheme, alpha: usize, du: &[V; 3], dtheta: V, f: &[V]) -> V {
    let (mut sum, half) = (dtheta.splat(0.0), dtheta * 0.5);
    for (d, du) in du.iter().enumerate() {
        if let Some(once) = scheme.extended.lower(alpha, d) {
            sum = du.mul_add(f[once], sum);
            if let Some(twice) = scheme.extended.lower(once, d) {
                sum = half.mul_add(f[twice], sum);
            }
        }
    }
    sum
}

/// The hyperbolic correction integrated along the straight path from `left` to `right`, for each moment of order M:
/// wigner-moments (3.15), and its form for several velocities.
#[inline(always)]
pub fn path_integral<V: Lanes>(scheme: &Scheme, axis: usize, left: Cell<V>, right: Cell<V>, out: &mut [V]) {
    let (a, b) = (left.centre, right.centre);
    let (du, dtheta) = ([b.u[0] - a.u[0], b.u[1] - a.u[1], b.u[2] - a.u[2]], b.theta - a.theta);
    let half = if scheme.fault == Some(Fault::RegularizationSign) { -0.5 } else { 0.5 };
    for (out, &(alpha, count)) in out.iter_mut().zip(&scheme.raised[axis]) {
        let sum = centre_term(scheme, alpha, &du, dtheta, left.f) + centre_term(scheme, alpha, &du, dtheta, right.f);
        *out = sum * (half * count);
    }
}

/// One term of a derivative: the difference of two cells' coefficients, over their distance along an axis.
#[derive(Clone, Copy)]
pub struct Difference<'a, V> {
    pub low: &'a [V],
    pub high: &'a [V],
    pub distance: f64,
}

/// Adds one axis's term of efficient-nrxx (2.9) to the moments alpha + e_normal, for the alpha of order M.
#[inline(always)]
pub fn add_linearized<V: Lanes>(
    scheme: &Scheme,
    [normal, axis]: [usize; 2],
    cell: Cell<V>,
    by: Difference<V>,
    out: &mut [V],
) {
    let factor = cell.centre.theta * scheme.collision_time(cell.f[0]) * (-1.0 / by.distance);
    for (out, &(alpha, _)) in out.iter_mut().zip(&scheme.raised[normal]) {
        if let Some(lower) = scheme.extended.lower(alpha, axis) {
            *out = factor.mul_add(by.high[lower] - by.low[lower], *out);
        }
    }
}

/// The Chapman-Enskog estimate of nrxx section 4, and its scratch memory.
pub struct Regularizer<V> {
    fluxes: [Vec<V>; 3],
    divergence: Vec<V>,
}

impl<V: Lanes> Regularizer<V> {
    pub fn new(zero: V, scheme: &Scheme) -> Self {
        let buffer = || vec![zero; scheme.extended.size()];
        Self { fluxes: [buffer(), buffer(), buffer()], divergence: buffer() }
    }

    /// Adds the derivative of xi f along an axis, from three cells in a row: nrxx (4.19) to (4.22).
    #[inline(always)]
    pub fn differentiate(&mut self, scheme: &Scheme, projector: &mut Projector<V>, axis: usize, cells: [Cell<V>; 3]) {
        let (zero, top) = (cells[1].f[0].splat(0.0), scheme.extended.top());
        for (side, (flux, cell)) in self.fluxes.iter_mut().zip(cells).enumerate() {
            if side == 1 && scheme.slopes == Slopes::Central {
                continue;
            }
            times_velocity(&scheme.basis, axis, cell.centre, [zero.splat(1.0), zero], cell.f, flux);
            flux[top.clone()].fill(zero);
            for (&(alpha, _), &f) in scheme.raised[axis].iter().zip(&cell.f[scheme.basis.top()]) {
                flux[alpha] = cell.centre.theta * f;
            }
            if side != 1 {
                projector.project(&scheme.extended, cell.centre, cells[1].centre, flux);
            }
        }
        let ([low, own, high], inverse_dx) = (&self.fluxes, 1.0 / scheme.mesh[axis].dx());
        // The conservation laws need the orders up to 2 as well.
        for range in [1..scheme.basis.power(scheme.basis.dimension() - 1, 2) + 1, top] {
            for i in range {
                let slope = match scheme.slopes {
                    Slopes::Central => (high[i] - low[i]) * 0.5,
                    Slopes::VanLeer => {
                        let (a, b) = (high[i] - own[i], own[i] - low[i]);
                        (a.abs() * b + b.abs() * a) / (a.abs() + b.abs()).max(zero.splat(f64::MIN_POSITIVE))
                    }
                };
                self.divergence[i] = slope * inverse_dx + if axis == 0 { zero } else { self.divergence[i] };
            }
        }
    }

    /// The moments of order M + 1: nrxx (4.23). Its time derivatives come from the conservation laws in place of
    /// (4.16), which keeps them Galilean invariant and free of the integrator.
    #[inline(always)]
    pub fn finish(&self, scheme: &Scheme, Cell { centre, f }: Cell<V>, out: &mut [V]) {
        let (basis, zero) = (&scheme.basis, f[0].splat(0.0));
        let scale = zero.splat(-1.0) / f[0];
        let (mut du, mut dtheta) = ([zero; 3], zero);
        for (d, du) in du[..basis.dimension()].iter_mut().enumerate() {
            *du = self.divergence[basis.power(d, 1)] * scale;
            dtheta = dtheta + self.divergence[basis.power(d, 2)] * scale * (2.0 / basis.dimension() as f64);
        }
        if scheme.fault == Some(Fault::TimeDerivative) {
            let stretch = dtheta * 0.5 / centre.theta;
            (du, dtheta) = ([0, 1, 2].map(|d| du[d] - centre.u[d] * stretch), zero);
        }
        let factor = scheme.collision_time(f[0]) * -1.0;
        for (out, alpha) in out.iter_mut().zip(scheme.extended.top()) {
            *out = (self.divergence[alpha] + centre_term(scheme, alpha, &du, dtheta, f)) * factor;
        }
    }
}
