//! The keys of `[problem.initial]`, for each kind of initial state.

pub mod manufactured;
pub mod maxwellian;
pub mod packets;
pub mod saved;
