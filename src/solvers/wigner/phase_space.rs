//! Wigner functions that another run can take its errors against.

use crate::error::Result;
use ndarray::Array2;

/// The points at which a Wigner function is wanted.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub time: f64,
    /// The positions. They are equally spaced, and the same for each particle.
    pub x: &'a [f64],
    /// Each particle's wavenumbers.
    pub k: &'a [&'a [f64]],
}

/// Writes f at the x point with these indices, in a row for each k1. One particle counts as the second, and has one row.
pub type Sampler<'a> = Box<dyn Fn([usize; 2], &mut [f64]) + Sync + 'a>;

/// Writes f in three dimensions: the cube of wavenumbers at the x point with these indices.
pub type CubeSampler<'a> = Box<dyn Fn([usize; 3], &mut [f64]) + Sync + 'a>;

/// A Wigner function that can be sampled on a grid.
pub trait PhaseSpace: Send + Sync {
    /// A sampler on a line, or `None` if the function is not known at that time.
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>>;

    /// A sampler in three dimensions, or `None` if the function is not known at that time on all of those points.
    fn cubes(&self, _time: f64, _x: [&[f64]; 3], _k: [&[f64]; 3]) -> Option<CubeSampler<'_>> {
        None
    }

    /// The sum of the particles' projections on (x, k), if it is known apart from the whole function.
    fn reduced(&self, _: Points) -> Option<Array2<f64>> {
        None
    }
}

/// Where each of `wanted` lies among the rising `own`, if all of them do.
pub fn nested_indices(own: &[f64], wanted: &[f64]) -> Option<Vec<usize>> {
    let tolerance = 1e-11 * (own[own.len() - 1] - own[0]);
    let index = |&point: &f64| {
        let index = own.partition_point(|&own| own < point - tolerance);
        own.get(index).is_some_and(|&own| own <= point + tolerance).then_some(index)
    };
    wanted.iter().map(index).collect()
}
