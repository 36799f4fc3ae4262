//! The composition of fourth order that the split-step methods share.

/// Yoshida's triple jump is three second-order steps: this fraction, 1 / (2 - 2^(1/3)), then the rest, then this again.
pub const JUMP: f64 = 1.351_207_191_959_657_6;
