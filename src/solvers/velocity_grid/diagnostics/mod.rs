//! What is read from the state: the fields, and the warnings about their accuracy.

pub mod moments;
pub mod warnings;
