//! The twisted convolution Im[conj(w) (T * w f)] of a real cube f, for a plane wave w = exp(i a j) and a kernel T that
//! is real and even along each axis.
//!
//! It multiplies the mode θ of f by i (S(θ - a) - S(θ + a)) / 2, where S is the Fourier series of T. On a cube that is
//! padded to 2n points and antiperiodic, the frequencies along an axis are ±(2 pi m + pi / 2) / n. Each sign is a
//! transform of n points, so no zero of the padding is stored. Since f is real, the first axis needs only one sign.

mod cube;
mod pass;
mod plan;
mod spectrum;
mod turn;

pub use pass::TwistedWork;
pub use plan::{Twisted, padded_length};
