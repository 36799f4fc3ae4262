//! What the solvers' warnings are made of: cheap estimates of the error that each resolution causes.
//!
//! An estimate is of the relative L1 error of the fields, and is good to a factor of about three. Its form comes from
//! a model of that error. The plain factors in it were fitted to the seeded families of tests/suite/warnings/.

pub mod advice;
mod factors;
mod forces;
mod gas;
mod scattering;
mod sides;
mod smear;
mod waves;

pub use advice::{ErrorCause, Symptom, TOLERATED, finer_mesh, finite, warnings};
pub use factors::{Estimate, Factor};
pub use forces::{Forces, StepError};
pub use gas::{Profile, Smearing, unit_of_errors};
pub use scattering::{PhaseGrid, Scattering};
pub use waves::{Spectrum, echo, quantiles};
