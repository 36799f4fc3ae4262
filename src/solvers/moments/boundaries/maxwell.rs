//! Maxwell's wall for an expansion, after Cai, Li and Qiao, "NRxx simulation of microflows with Shakhov model" (2012).
//!
//! The coefficients that are even in the normal velocity are the gas's own. The odd ones follow from Grad's conditions:
//! against each odd polynomial, what leaves the wall is what the wall emits.

use crate::case::GasState;
use crate::numerics::hermite::{Basis, Centre, HalfSpace};

pub struct MaxwellWall {
    pub axis: usize,
    /// 1 at the low end, and -1 at the high end.
    inwards: f64,
    half: HalfSpace,
}

impl MaxwellWall {
    pub fn new(extended: &Basis, [axis, end]: [usize; 2]) -> Self {
        Self { axis, inwards: 1.0 - 2.0 * end as f64, half: HalfSpace::new(extended.order()) }
    }

    /// The coefficients at the wall in the `extended` basis, beside a gas in standard form that lacks its last order.
    /// They are about the gas's centre without its normal velocity. The wall has the accommodation `chi`, and emits a
    /// Maxwellian unless it is specular.
    pub fn coefficients(
        &self,
        extended: &Basis,
        (chi, emitted): (f64, Option<GasState>),
        centre: &Centre<f64>,
        f: &[f64],
    ) -> Vec<f64> {
        let factor = 2.0 * chi / (2.0 - chi) * self.inwards;
        let mut at_wall = vec![0.0; extended.size()];
        let even = |pencil: &[u32]| {
            pencil.iter().step_by(2).map(|&at| at as usize).take_while(|&at| at < f.len()).collect::<Vec<_>>()
        };
        extended
            .indices()
            .iter()
            .zip(f)
            .zip(&mut at_wall)
            .filter(|((alpha, _), _)| alpha[self.axis] % 2 == 0)
            .for_each(|((_, f), own)| *own = *f);
        let Some(wall) = emitted else { return at_wall };
        let normal = self.half.of_gaussian(centre.theta, wall.temperature);
        // The wall's Maxwellian along each other axis: the series of exp(du z + dtheta z^2 / 2).
        let tangential = [0, 1, 2].map(|d| {
            let (du, dtheta) = (wall.velocity[d] - centre.u[d], wall.temperature - centre.theta);
            let mut series = vec![1.0, du];
            (2..=extended.order()).for_each(|n| series.push((du * series[n - 1] + dtheta * series[n - 2]) / n as f64));
            series
        });
        let mut density = 0.0;
        for pencil in extended.pencils(self.axis) {
            let (alpha, even) = (extended.indices()[pencil[0] as usize], even(pencil));
            let hitting = |m: usize| self.half.of_even(m, centre.theta, even.iter().map(|&at| f[at]));
            // The first pencil has the flux of mass, which must vanish.
            if alpha == [0; 3] {
                density = hitting(1) / normal[0];
            }
            let emitted = density * (0..3).map(|d| tangential[d][alpha[d]]).product::<f64>();
            for (m, &at) in pencil.iter().enumerate().skip(1).step_by(2) {
                at_wall[at as usize] = factor * (emitted * normal[m / 2] - hitting(m));
            }
        }
        at_wall[extended.power(self.axis, 1)] = 0.0;
        at_wall
    }
}
