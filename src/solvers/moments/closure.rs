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
    /// xi f of three cells in a row, about the middle one's centre.
    fluxes: [Vec<V>; 3],
}

impl<V: Lanes> Regularizer<V> {
    pub fn new(zero: V, scheme: &Scheme) -> Self {
        Self { fluxes: [(); 3].map(|()| vec![zero; scheme.extended.size()]) }
    }

    /// Adds one axis's share of the middle cell's moments of order M + 1 to `out`: nrxx (4.19) to (4.23).
    #[inline(always)]
    pub fn add(
        &mut self,
        scheme: &Scheme,
        projector: &mut Projector<V>,
        axis: usize,
        cells: [Cell<V>; 3],
        out: &mut [V],
    ) {
        let (own, zero) = (cells[1], cells[1].f[0].splat(0.0));
        for (side, (flux, cell)) in self.fluxes.iter_mut().zip(cells).enumerate() {
            if side == 1 && scheme.slopes == Slopes::Central {
                continue;
            }
            times_velocity(&scheme.basis, axis, cell.centre, [zero.splat(1.0), zero], cell.f, flux);
            flux[scheme.extended.top()].fill(zero);
            for (&(alpha, _), &f) in scheme.raised[axis].iter().zip(&cell.f[scheme.basis.top()]) {
                flux[alpha] = cell.centre.theta * f;
            }
            if side != 1 {
                projector.project(&scheme.extended, cell.centre, own.centre, flux);
            }
        }
        let ([low, middle, high], terms) = (&self.fluxes, out.iter_mut().zip(scheme.extended.top()));
        let factor = scheme.collision_time(own.f[0]) * (-1.0 / scheme.mesh[axis].dx());
        if scheme.slopes == Slopes::Central {
            let across = Residual::new(scheme, own, low, high);
            for (out, alpha) in terms {
                *out = (factor * 0.5).mul_add(across.at(scheme, alpha), *out);
            }
        } else {
            // The time derivatives offset part of the diffusion. Limited apart from it, they could outweigh it.
            let (behind, ahead) = (Residual::new(scheme, own, low, middle), Residual::new(scheme, own, middle, high));
            for (out, alpha) in terms {
                let (a, b) = (ahead.at(scheme, alpha), behind.at(scheme, alpha));
                *out = factor.mul_add(
                    (a.abs() * b + b.abs() * a) / (a.abs() + b.abs()).max(zero.splat(f64::MIN_POSITIVE)),
                    *out,
                );
            }
        }
    }
}

/// df/dt + d(xi f)/dx beyond order M, times the distance between the two fluxes that give the derivative.
struct Residual<'a, V> {
    f: &'a [V],
    fluxes: [&'a [V]; 2],
    du: [V; 3],
    dtheta: V,
}

impl<'a, V: Lanes> Residual<'a, V> {
    /// The centre's motion comes from the conservation laws in place of nrxx (4.16), which keeps it Galilean invariant
    /// and free of the integrator.
    #[inline(always)]
    fn new(scheme: &Scheme, Cell { centre, f }: Cell<'a, V>, low: &'a [V], high: &'a [V]) -> Self {
        let (basis, zero) = (&scheme.basis, f[0].splat(0.0));
        let (scale, mut du, mut dtheta) = (zero.splat(1.0) / f[0], [zero; 3], zero);
        for (d, du) in du[..basis.dimension()].iter_mut().enumerate() {
            let (first, second) = (basis.power(d, 1), basis.power(d, 2));
            *du = (low[first] - high[first]) * scale;
            dtheta = dtheta + (low[second] - high[second]) * scale * (2.0 / basis.dimension() as f64);
        }
        if scheme.fault == Some(Fault::TimeDerivative) {
            for (du, &u) in du.iter_mut().zip(&centre.u) {
                *du = *du - u * dtheta * 0.5 / centre.theta;
            }
            dtheta = zero;
        }
        Self { f, fluxes: [low, high], du, dtheta }
    }

    #[inline(always)]
    fn at(&self, scheme: &Scheme, alpha: usize) -> V {
        self.fluxes[1][alpha] - self.fluxes[0][alpha] + centre_term(scheme, alpha, &self.du, self.dtheta, self.f)
    }
}
