//! The fields that every Wigner solver makes of a projection on x and k.

use crate::case::Observable;
use crate::solvers::{Axis, Field};
use indexmap::IndexMap;
use ndarray::{Array1, Array2};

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
