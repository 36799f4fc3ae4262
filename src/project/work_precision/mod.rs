//! Error against cost for each integrator: `phasecheck bench`.

mod family;
pub mod measure;
pub mod record;
