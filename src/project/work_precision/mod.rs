//! Error against cost for each integrator: `phasecheck bench`.

mod family;
pub mod measure;
mod perturbation;
pub mod record;
