//! The conservative projection from one centre to another: nrxx Proposition 1.
//!
//! The ODE (3.34) has a closed solution: the series sum f_a z^a is multiplied by
//! exp((u1 - u2).z + (theta1 - theta2) |z|^2 / 2), which is one short convolution along each velocity axis.

use super::{Basis, Centre, Lanes};

/// Projects in place, and owns the scratch memory for it.
pub struct Projector<V> {
    factor: Vec<V>,
    line: Vec<V>,
    reciprocals: Vec<f64>,
}

impl<V: Lanes> Projector<V> {
    /// Serves every basis up to `order`.
    pub fn new(zero: V, order: usize) -> Self {
        let reciprocals = (0..=order).map(|n| 1.0 / n.max(1) as f64).collect();
        Self { factor: vec![zero.splat(1.0); order + 1], line: vec![zero; order + 1], reciprocals }
    }

    #[inline(never)]
    pub fn project(&mut self, basis: &Basis, from: &Centre<V>, to: &Centre<V>, f: &mut [V]) {
        from.theta.vectorize(
            #[inline(always)]
            || {
                for axis in 0..basis.dimension() {
                    self.expand(basis.order(), from.u[axis] - to.u[axis], from.theta - to.theta);
                    self.convolve(basis, axis, f);
                }
            },
        );
    }

    /// Moves `f` to its own velocity and temperature, so that nrxx (3.6) holds.
    #[inline(always)]
    pub fn standardize(&mut self, basis: &Basis, centre: &mut Centre<V>, f: &mut [V]) {
        let own = centre.of(basis, f);
        self.project(basis, centre, &own, f);
        *centre = own;
    }

    /// The Taylor coefficients of exp(du z + dtheta z^2 / 2): n c_n = du c_(n-1) + dtheta c_(n-2).
    #[inline(always)]
    fn expand(&mut self, order: usize, du: V, dtheta: V) {
        let (mut before, mut last) = (du.splat(0.0), du.splat(1.0));
        for (c, &reciprocal) in self.factor[1..=order].iter_mut().zip(&self.reciprocals[1..]) {
            *c = (du * reciprocal).mul_add(last, dtheta * reciprocal * before);
            (before, last) = (last, *c);
        }
    }

    #[inline(always)]
    fn convolve(&mut self, basis: &Basis, axis: usize, f: &mut [V]) {
        for &(length, ref pencils) in basis.bundles(axis) {
            match length {
                1 => {}
                _ if V::WIDTH == 1 => self.plain(pencils, length, f),
                2 => self.in_registers::<2>(pencils, f),
                3 => self.in_registers::<3>(pencils, f),
                4 => self.in_registers::<4>(pencils, f),
                5 => self.in_registers::<5>(pencils, f),
                6 => self.in_registers::<6>(pencils, f),
                7 => self.in_registers::<7>(pencils, f),
                8 => self.in_registers::<8>(pencils, f),
                9 => self.in_registers::<9>(pencils, f),
                10 => self.in_registers::<10>(pencils, f),
                11 => self.in_registers::<11>(pencils, f),
                12 => self.in_registers::<12>(pencils, f),
                13 => self.in_registers::<13>(pencils, f),
                _ => self.in_fours(pencils, length, f),
            }
        }
    }

    #[inline(always)]
    fn plain(&self, pencils: &[u32], length: usize, f: &mut [V]) {
        for pencil in pencils.chunks_exact(length) {
            for n in (1..length).rev() {
                for k in 1..=n {
                    f[pencil[n] as usize] = self.factor[k].mul_add(f[pencil[n - k] as usize], f[pencil[n] as usize]);
                }
            }
        }
    }

    /// With the length known, the loops unroll and a pencil stays in registers.
    #[inline(always)]
    fn in_registers<const N: usize>(&self, pencils: &[u32], f: &mut [V]) {
        let c = &self.factor[..N];
        for pencil in pencils.as_chunks::<N>().0 {
            let mut line = [c[0]; N];
            for n in 0..N {
                line[n] = f[pencil[n] as usize];
                let mut sum = line[n];
                for k in 1..N {
                    if k <= n {
                        sum = c[k].mul_add(line[n - k], sum);
                    }
                }
                if n > 0 {
                    f[pencil[n] as usize] = sum;
                }
            }
        }
    }

    /// Four sums at a time share their loads, and hide the latency of one another.
    #[inline(always)]
    fn in_fours(&mut self, pencils: &[u32], length: usize, f: &mut [V]) {
        let (c, line) = (&self.factor[..length], &mut self.line[..length]);
        let zero = c[0].splat(0.0);
        for pencil in pencils.chunks_exact(length) {
            for (value, &position) in line.iter_mut().zip(pencil) {
                *value = f[position as usize];
            }
            for group in (0..length).step_by(4) {
                let end = length - group;
                // Sum i is for entry end - 1 - i. The window slides along the factors as the entries go down.
                let (mut sums, mut window) = ([zero; 4], [zero; 4]);
                for (&value, &factor) in line[..end].iter().rev().zip(c) {
                    window = [factor, window[0], window[1], window[2]];
                    for (sum, &factor) in sums.iter_mut().zip(&window) {
                        *sum = factor.mul_add(value, *sum);
                    }
                }
                for (&position, sum) in pencil[..end].iter().rev().zip(sums) {
                    f[position as usize] = sum;
                }
            }
        }
    }
}

/// The paper's own way: `steps` classical Runge-Kutta steps on the ODE (3.34). Kept as a cross-check.
pub fn project_by_ode(basis: &Basis, from: &Centre<f64>, to: &Centre<f64>, f: &mut [f64], steps: usize) {
    let ratio = (from.theta / to.theta).sqrt();
    let derivative = |tau: f64, f: &[f64]| -> Vec<f64> {
        let s = 1.0 / ((ratio - 1.0) * tau + 1.0); // (3.30)
        let term = |position: usize, axis: usize| {
            basis.lower(position, axis).map_or(0.0, |once| {
                let twice = basis.lower(once, axis).map_or(0.0, |twice| f[twice]);
                from.theta * (ratio - 1.0) * s * twice + (from.u[axis] - to.u[axis]) * ratio * f[once]
            })
        };
        (0..f.len())
            .map(|position| s * s * (0..basis.dimension()).map(|axis| term(position, axis)).sum::<f64>())
            .collect()
    };
    let h = 1.0 / steps as f64;
    for step in 0..steps {
        let (start, mut slope) = (f.to_vec(), vec![0.0; f.len()]);
        for (node, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let stage: Vec<f64> = start.iter().zip(&slope).map(|(f, slope)| f + node * h * slope).collect();
            slope = derivative((step as f64 + node) * h, &stage);
            f.iter_mut().zip(&slope).for_each(|(f, slope)| *f += weight * h / 6.0 * slope);
        }
    }
}
