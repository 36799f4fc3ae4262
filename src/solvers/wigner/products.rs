//! Initial states on a grid, carried along any paths.

use super::phase_space::{Points, Sampler};
use crate::case::initial::packets::TERMS;
use crate::error::Result;
use crate::physics::wigner_state::InitialWigner;
use ndarray::Array3;

/// A sum of products of one-particle factors, tabulated by x point, term and wavenumber.
pub struct Products(Vec<Array3<f64>>);

impl Products {
    /// The state whose value at (x, k) is the initial one at `origin(particle, x, k)`.
    pub fn new(state: &InitialWigner, points: Points, origin: impl Fn(usize, f64, f64) -> (f64, f64)) -> Result<Self> {
        Self::on(state, &[points.x; 2], points.k, origin)
    }

    /// A state as [`Self::new`] makes it, with separate x points for each particle.
    pub fn on(
        state: &InitialWigner,
        x: &[&[f64]],
        k: &[&[f64]],
        origin: impl Fn(usize, f64, f64) -> (f64, f64),
    ) -> Result<Self> {
        let table = |(particle, (xs, ks)): (usize, (&&[f64], &&[f64]))| {
            let mut table = Array3::zeros((xs.len(), state.terms, ks.len()));
            for (i, &x) in xs.iter().enumerate() {
                let points: Vec<_> = ks.iter().map(|&k| origin(particle, x, k)).collect();
                for (j, factors) in state.along(particle, &points)?.into_iter().enumerate() {
                    (0..state.terms).for_each(|term| table[[i, term, j]] = factors[term]);
                }
            }
            Ok(table)
        };
        x.iter().zip(k).enumerate().map(table).collect::<Result<_>>().map(Self)
    }

    pub fn tables(&self) -> &[Array3<f64>] {
        &self.0
    }

    pub fn into_sampler(self) -> Sampler<'static> {
        let columns = self.0[self.0.len() - 1].dim().2;
        Box::new(move |point, out| {
            out.chunks_mut(columns).enumerate().for_each(|(row, out)| self.fill(point, row, 0, out))
        })
    }

    /// Writes f at an x point, in one row from `column` on.
    pub fn fill(&self, [x1, x2]: [usize; 2], row: usize, column: usize, out: &mut [f64]) {
        let last = &self.0[self.0.len() - 1];
        let ((_, terms, columns), count) = (last.dim(), out.len());
        let table = last.as_slice().expect("the table is in standard order");
        let second = |term: usize| &table[(x2 * terms + term) * columns + column..][..count];
        let first = |term: usize| if self.0.len() == 2 { self.0[0][[x1, term, row]] } else { 1.0 };
        if terms == TERMS {
            // Paired so that exchanging the particles gives the same bits.
            let (a, b): ([f64; TERMS], [&[f64]; TERMS]) = (std::array::from_fn(first), std::array::from_fn(second));
            (0..count).for_each(|j| out[j] = (a[0] * b[0][j] + a[1] * b[1][j]) + (a[2] * b[2][j] + a[3] * b[3][j]));
        } else {
            let a = first(0);
            out.iter_mut().zip(second(0)).for_each(|(out, b)| *out = a * b);
        }
    }
}
