//! What is read from the state: the fields, and the warnings about their accuracy.

pub mod fields;
pub mod levels;
pub mod propositions;
pub mod warnings;
