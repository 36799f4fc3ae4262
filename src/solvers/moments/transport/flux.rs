//! The HLL flux through one face: nrxx (3.15) and (4.14).

use crate::case::method::gas::RungeKutta;
use crate::numerics::hermite::times_velocity;
use crate::numerics::simd::Lanes;
use crate::solvers::moments::layout::Expansion;
use crate::solvers::moments::prefetching::Prefetching;
use crate::solvers::moments::scheme::MomentScheme;

pub struct Hll<V> {
    /// For the left and the right state, the moments alpha + e_axis that the closure supplies, |alpha| = M.
    pub closed: [Vec<V>; 2],
    /// The flux, about the left state's centre.
    pub flux: Vec<V>,
    right: Vec<V>,
}

impl<V: Lanes> Hll<V> {
    pub fn new(zero: V, scheme: &MomentScheme) -> Self {
        let (top, all) = (vec![zero; scheme.basis.top().len()], vec![zero; scheme.basis.size()]);
        Self { closed: [top.clone(), top], flux: all.clone(), right: all }
    }

    /// Takes two states in standard form, and returns their weights in the flux, which sum to one.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        scheme: &MomentScheme,
        projector: &mut Prefetching<V>,
        axis: usize,
        states: [Expansion<V>; 2],
    ) -> [V; 2] {
        let ([left, right], zero) = (states, states[0].f[0].splat(0.0));
        let (mut slowest, mut fastest) = (zero, zero);
        for state in states {
            // (3.63) and (3.64). Clipping at zero gives the two upwind cases of (3.15).
            let sound = state.centre.theta.sqrt() * scheme.root;
            slowest = slowest.min(state.centre.u[axis] - sound);
            fastest = fastest.max(state.centre.u[axis] + sound);
        }
        let left_weight = fastest / (fastest - slowest);
        let (weights, viscosity) = ([left_weight, zero.splat(1.0) - left_weight], zero - left_weight * slowest);
        for (side, (out, jump)) in
            [(&mut self.flux, viscosity), (&mut self.right, zero - viscosity)].into_iter().enumerate()
        {
            times_velocity(&scheme.basis, axis, states[side].centre, &[weights[side], jump], states[side].f, out);
            if scheme.is_parabolic() {
                // Unequal weights make the diffusion dispersive, which leaves RKC's narrow region of stability.
                let weight = if scheme.integrator == RungeKutta::Rkc { zero.splat(0.5) } else { weights[side] };
                let supplied = self.closed[side].iter().zip(&scheme.raised[axis]);
                for (out, (&moment, &(_, count))) in out[scheme.basis.top()].iter_mut().zip(supplied) {
                    *out = (weight * count).mul_add(moment, *out); // (4.15)
                }
            }
        }
        projector.project(&scheme.basis, right.centre, left.centre, &mut self.right);
        for (flux, &right) in self.flux.iter_mut().zip(&self.right) {
            *flux = *flux + right;
        }
        weights
    }
}
