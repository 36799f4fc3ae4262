//! Cubic splines.
