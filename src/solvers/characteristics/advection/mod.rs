//! Free flight along x, by splines or by Fourier series.

mod flight;

pub use flight::{Drift, DriftWork, FlightAxis, FreeFlight, Index};
