//! What a problem means, whichever solver takes it.

pub mod manufactured;
pub mod wave_function;
pub mod wigner_state;
