//! What is left of f after its sums and maxima. Equation numbers are those of Xiong, Chen and Shao (2016).

use ndarray::Array2;
use serde::{Deserialize, Serialize};

/// What is known of f at one time. Each part of a streamed run adds its share.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reductions {
    /// For each particle, f integrated over the other's coordinates, on (x, k).
    pub projections: Vec<Array2<f64>>,
    /// f integrated over all wavenumbers, on (x1, x2). One particle has a single row.
    pub density: Array2<f64>,
    pub errors: Option<Distances>,
    /// (85)
    pub asymmetry: Option<f64>,
    /// (87)
    pub operator_mass: Option<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Distances {
    /// The square of (83).
    pub squared: f64,
    /// (84)
    pub largest: f64,
    /// One particle: f less the reference.
    pub map: Option<Array2<f64>>,
}
