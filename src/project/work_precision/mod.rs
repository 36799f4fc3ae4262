//! Error against cost for each integrator: `phasecheck bench`.

pub mod choice;
mod family;
pub mod measure;
mod perturbation;
pub mod record;
