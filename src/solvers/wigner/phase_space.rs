//! Wigner functions that another run can take its errors against.

use crate::case::Observable;
use crate::error::Result;
use crate::solvers::{Axis, Field};
use indexmap::IndexMap;
use ndarray::{Array1, Array2};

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

pub type Fields = IndexMap<String, Field>;

/// Each particle's projection, and for two their sum: the reduced Wigner function (82) of Xiong, Chen and Shao (2016).
pub fn wigner_maps(projections: &[Array2<f64>], x: &Axis, k: &Axis) -> Fields {
    let mut maps = vec![(Observable::Wigner.name(), projections[0].clone())];
    if let [first, second] = projections {
        maps.extend([
            (Observable::WignerSecond.name(), second.clone()),
            (Observable::WignerReduced.name(), first + second),
        ]);
    }
    named_fields(maps.into_iter().map(|(name, values)| (name, map_field(x, k, values))))
}

pub fn over_k(f: &Array2<f64>, k: &Axis, of: &dyn Fn(f64) -> f64) -> Array1<f64> {
    f.dot(&k.points.iter().zip(&k.weights).map(|(&k, weight)| weight * of(k)).collect::<Array1<f64>>())
}

pub fn map_field(rows: &Axis, columns: &Axis, values: Array2<f64>) -> Field {
    Field { axes: vec![rows.clone(), columns.clone()], values: values.into_dyn() }
}

pub fn named_fields(fields: impl IntoIterator<Item = (&'static str, Field)>) -> Fields {
    fields.into_iter().map(|(name, field)| (name.to_owned(), field)).collect()
}
