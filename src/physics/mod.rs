//! What a problem means, whichever solver takes it.

pub mod manufactured;
pub mod peaks;
pub mod wave_function;
pub mod wigner_state;
