//! Grad's 13-moment distribution, from fields that are formulas.

use crate::case::COORDINATES;
use crate::formula::symbolic::Symbolic;

/// Both lists have an entry for each velocity.
pub struct GradFields<'a> {
    pub density: Symbolic<'a>,
    pub velocity: Vec<Symbolic<'a>>,
    pub temperature: Symbolic<'a>,
    pub heat_flux: Vec<Symbolic<'a>>,
    pub stress_xy: Symbolic<'a>,
}

impl<'a> GradFields<'a> {
    /// The density, the three velocities and the temperature, then the three heat fluxes and the stress.
    pub fn numbers(&self) -> Vec<Symbolic<'a>> {
        let zero = self.density.algebra.number(0.0);
        let [[u, v, w], [qx, qy, qz]] =
            [&self.velocity, &self.heat_flux].map(|list| [0, 1, 2].map(|d| list.get(d).copied().unwrap_or(zero)));
        vec![self.density, u, v, w, self.temperature, qx, qy, qz, self.stress_xy]
    }

    /// The directions in which f is not even.
    pub fn moving(&self) -> [bool; 3] {
        let all = self.numbers();
        [0, 1, 2].map(|d| !all[1 + d].is_zero() || !all[5 + d].is_zero() || (d < 2 && !self.stress_xy.is_zero()))
    }

    /// Grad's 13-moment distribution at the velocity `v`.
    pub fn distribution(&self, v: &[Symbolic<'a>]) -> Symbolic<'a> {
        let (c, pressure) = (self.peculiar(v), (self.density * self.temperature).named("pressure"));
        let shear = c.get(1).map(|&cy| self.stress_xy * c[0] * cy / (pressure * self.temperature));
        let shear = self.density.algebra.sum(shear).named("shear");
        (self.maxwellian(v) * (shear + self.skew(v) + 1.0)).named("f")
    }

    pub fn peculiar(&self, v: &[Symbolic<'a>]) -> Vec<Symbolic<'a>> {
        (0..v.len()).map(|d| (v[d] - self.velocity[d]).named(format!("c{}", COORDINATES[d]))).collect()
    }

    /// |c|² / theta
    fn square(&self, v: &[Symbolic<'a>]) -> Symbolic<'a> {
        (self.density.algebra.sum(self.peculiar(v).iter().map(|c| c.pow(2.0))) / self.temperature).named("square")
    }

    pub fn maxwellian(&self, v: &[Symbolic<'a>]) -> Symbolic<'a> {
        let volume = (self.temperature * std::f64::consts::TAU).pow(v.len() as f64 / 2.0);
        (self.density / volume * (self.square(v) * -0.5).exp()).named("maxwellian")
    }

    /// What the heat flux adds to f, over the Maxwellian.
    pub fn skew(&self, v: &[Symbolic<'a>]) -> Symbolic<'a> {
        let along = self.density.algebra.sum(self.peculiar(v).into_iter().zip(&self.heat_flux).map(|(c, &q)| q * c));
        let shape = self.square(v) / (v.len() + 2) as f64 - 1.0;
        (along / (self.density * self.temperature * self.temperature) * shape).named("skew")
    }
}
