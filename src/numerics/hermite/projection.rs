//! The conservative projection of an expansion from the centre (u1, theta1) to (u2, theta2), which keeps all moments up
//! to the order of the basis: Proposition 1 of Cai and Li (2010).
//!
//! Their differential equation (3.34) has a closed solution. It multiplies the series of the terms f_alpha z^alpha by
//!
//! ```text
//! exp((u1 - u2) . z + (theta1 - theta2) |z|² / 2),
//! ```
//!
//! which is one short convolution along each velocity axis.

use super::pencils::{AxisWork, PencilWork, specialized};
use super::{Basis, Centre};
use crate::numerics::simd::Lanes;

/// The most vector registers that any supported processor has.
const REGISTERS: usize = 32;

/// Projects in place, and owns the scratch memory for it.
pub struct Projector<V> {
    factor: Vec<V>,
    line: Vec<V>,
}

impl<V: Lanes> Projector<V> {
    /// Allocates the scratch memory for every basis up to `order`.
    pub fn new(zero: V, order: usize) -> Self {
        Self { factor: vec![zero; order + 1], line: vec![zero; order + 1] }
    }

    /// Replaces the coefficients `f` about the centre `from` by those about the centre `to`.
    pub fn project(&mut self, basis: &Basis, from: &Centre<V>, to: &Centre<V>, f: &mut [V]) {
        self.project_after(|_| (), basis, from, to, f);
    }

    /// Like `project`, but calls `first` beforehand with the number of coefficients, which is a constant in the
    /// unrolled versions.
    #[inline(never)]
    pub fn project_after(
        &mut self,
        mut first: impl FnMut(usize),
        basis: &Basis,
        from: &Centre<V>,
        to: &Centre<V>,
        f: &mut [V],
    ) {
        specialized!(basis, V, from.theta, {
            first(basis.size());
            let (motion, mut in_registers) = (from.less(to), [from.theta; 8]);
            let factor = in_registers.get_mut(..=basis.order()).unwrap_or(&mut self.factor[..=basis.order()]);
            basis
                .each_axis(&motion, &mut PencilConvolution { factor, line: &mut self.line, f: &mut f[..basis.size()] });
        });
    }
}

struct PencilConvolution<'a, V> {
    factor: &'a mut [V],
    line: &'a mut [V],
    f: &'a mut [V],
}

impl<V: Lanes> AxisWork<V> for PencilConvolution<'_, V> {
    /// The Taylor coefficients of exp(du z + dtheta z^2 / 2): n c_n = du c_(n-1) + dtheta c_(n-2).
    #[inline(always)]
    fn turn_to(&mut self, [du, dtheta]: [V; 2]) {
        if self.f.len() > REGISTERS {
            // The compiler would carry all of `f` over to the next axis, on the stack, which costs half as much again.
            std::hint::black_box(self.f.as_mut_ptr());
        }
        let (mut before, mut last) = (du.splat(1.0), du);
        (self.factor[0], self.factor[1]) = (before, last);
        for n in 2..self.factor.len() {
            let reciprocal = 1.0 / n as f64;
            (before, last) = (last, (du * reciprocal).mul_add(last, dtheta * reciprocal * before));
            self.factor[n] = last;
        }
    }
}

impl<V: Lanes> PencilWork for PencilConvolution<'_, V> {
    #[inline(always)]
    fn visit(&mut self, pencil: &[u32]) {
        if const { V::WIDTH == 1 } { self.plain(pencil) } else { self.in_fours(pencil) }
    }

    #[inline(always)]
    fn visit_short<const N: usize>(&mut self, pencil: &[u32; N]) {
        if const { V::WIDTH == 1 } {
            return self.plain(pencil);
        }
        let c = &self.factor[..N];
        let mut line = [c[0]; N];
        for n in 0..N {
            line[n] = self.f[pencil[n] as usize];
            let mut sum = line[n];
            for k in 1..N {
                if k <= n {
                    sum = c[k].mul_add(line[n - k], sum);
                }
            }
            if n > 0 {
                self.f[pencil[n] as usize] = sum;
            }
        }
    }
}

impl<V: Lanes> PencilConvolution<'_, V> {
    #[inline(always)]
    fn plain(&mut self, pencil: &[u32]) {
        let Self { factor, f, .. } = self;
        for n in (1..pencil.len()).rev() {
            for k in 1..=n {
                f[pencil[n] as usize] = factor[k].mul_add(f[pencil[n - k] as usize], f[pencil[n] as usize]);
            }
        }
    }

    /// The convolution of one pencil, four sums at a time. They share their loads, and hide each other's latency.
    #[inline(always)]
    fn in_fours(&mut self, pencil: &[u32]) {
        let (c, line) = (&self.factor[..pencil.len()], &mut self.line[..pencil.len()]);
        let zero = c[0].splat(0.0);
        for (value, &position) in line.iter_mut().zip(pencil) {
            *value = self.f[position as usize];
        }
        for group in (0..pencil.len()).step_by(4) {
            let end = pencil.len() - group;
            // Sum i is for entry end - 1 - i. The window slides along the factors as the entries go down.
            let (mut sums, mut window) = ([zero; 4], [zero; 4]);
            for (&value, &factor) in line[..end].iter().rev().zip(c) {
                window = [factor, window[0], window[1], window[2]];
                for (sum, &factor) in sums.iter_mut().zip(&window) {
                    *sum = factor.mul_add(value, *sum);
                }
            }
            for (&position, sum) in pencil[..end].iter().rev().zip(sums) {
                self.f[position as usize] = sum;
            }
        }
    }
}

/// Projects as the paper does, by `steps` classical Runge-Kutta steps on its differential equation (3.34). It serves as
/// a cross-check.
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
