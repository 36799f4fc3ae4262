//! Wigner functions that another run can take its errors against.

use super::distribution::{Distribution, Layout, each};
use crate::error::{Error, Result};
use crate::numerics::simd::{LANES, flat};
use crate::problem::packets::TERMS;
use crate::problem::wigner_state::InitialWigner;
use crate::solvers::time::same_time;
use ndarray::{Array2, Array3};
use std::sync::Arc;

/// The points at which a Wigner function is wanted.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub time: f64,
    /// Equally spaced, and the same for each particle.
    pub x: &'a [f64],
    /// For each particle.
    pub k: &'a [&'a [f64]],
}

/// Writes f at the x point with these indices, in a row for each k1. One particle counts as the second, and has one row.
pub type Sampler<'a> = Box<dyn Fn([usize; 2], &mut [f64]) + Sync + 'a>;

/// A Wigner function that can be sampled on a grid.
pub trait PhaseSpace: Send + Sync {
    /// `None` if the function is not known at that time.
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>>;

    /// The sum of the particles' projections on (x, k), if it is known apart from the whole function.
    fn reduced(&self, _: Points) -> Option<Array2<f64>> {
        None
    }
}

/// A sum of products of one-particle factors, tabulated by x point, term and wavenumber.
pub struct Products(Vec<Array3<f64>>);

impl Products {
    /// The state whose value at (x, k) is the initial one at `origin(particle, x, k)`.
    pub fn new(state: &InitialWigner, points: Points, origin: impl Fn(usize, f64, f64) -> (f64, f64)) -> Result<Self> {
        Self::on(state, &[points.x; 2], points.k, origin)
    }

    /// The same with x points of its own for each particle.
    pub fn on(
        state: &InitialWigner,
        x: &[&[f64]],
        k: &[&[f64]],
        origin: impl Fn(usize, f64, f64) -> (f64, f64),
    ) -> Result<Self> {
        let table = |(particle, (xs, ks)): (usize, (&&[f64], &&[f64]))| {
            let mut table = Array3::zeros((xs.len(), state.terms, ks.len()));
            for (i, j) in ndarray::indices((xs.len(), ks.len())) {
                let (x, k) = origin(particle, xs[i], ks[j]);
                let factors = state.factors(particle, x, k)?;
                (0..state.terms).for_each(|term| table[[i, term, j]] = factors[term]);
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

    pub fn distribution(&self, layout: &Arc<Layout>, parallel: bool) -> Result<Distribution> {
        let mut f = Distribution::zeros(layout)?;
        each(parallel, layout.planes.iter().zip(f.planes_mut()), Vec::new, |scratch, (at, mut plane)| {
            let count = LANES.min(layout.columns.len() - at.vector * LANES);
            plane.edit(scratch, |plane| {
                for (x1, line) in plane.chunks_mut(layout.nodes[1]).enumerate() {
                    for (x2, lanes) in line.iter_mut().enumerate() {
                        self.fill([x1, x2], at.row, at.vector * LANES, &mut lanes.0[..count]);
                    }
                }
            });
        });
        Ok(f)
    }

    fn fill(&self, [x1, x2]: [usize; 2], row: usize, column: usize, out: &mut [f64]) {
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

/// The end of a run, as a reference for runs on the same wavenumbers and on every n-th x point.
pub struct Stored {
    pub f: Distribution,
    pub time: f64,
    pub x: Vec<f64>,
    pub k: Vec<f64>,
}

impl PhaseSpace for Stored {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        if !same_time(points.time, self.time) {
            return Ok(None);
        }
        let layout = &self.f.layout;
        let nested =
            indices(&self.x, points.x).zip(points.k.iter().map(|k| indices(&self.k, k)).collect::<Option<Vec<_>>>());
        let Some((x, mut k)) = nested.filter(|(_, k)| k.len() == layout.particles) else {
            let cause = "a characteristics run is a reference only for runs whose x and k points are all among its own";
            return Err(Error::key("reference", cause));
        };
        let columns = k.pop().unwrap_or_default();
        let rows = k.pop().unwrap_or_else(|| vec![0]);
        Ok(Some(Box::new(move |[x1, x2], out| {
            let mut matrix = layout.matrix();
            self.f.gather([if layout.particles == 2 { x[x1] } else { 0 }, x[x2]], &mut matrix);
            for (out, row) in out.chunks_mut(columns.len()).zip(&rows) {
                let line = flat(&matrix[row * layout.width()..]);
                out.iter_mut().zip(&columns).for_each(|(out, &column)| *out = line[column]);
            }
        })))
    }
}

/// Where each of `wanted` lies among the rising `own`, if all of them do.
fn indices(own: &[f64], wanted: &[f64]) -> Option<Vec<usize>> {
    let tolerance = 1e-11 * (own[own.len() - 1] - own[0]);
    let index = |&point: &f64| {
        let index = own.partition_point(|&own| own < point - tolerance);
        own.get(index).is_some_and(|&own| own <= point + tolerance).then_some(index)
    };
    wanted.iter().map(index).collect()
}
