//! The twisted convolution of a real cube f with a kernel T that is real and even along each axis:
//!
//! ```text
//! Im(conj(w) (T * (w f))),    with the plane wave w_j = exp(i a . j).
//! ```
//!
//! It multiplies the mode θ of f by i (S(θ - a) - S(θ + a)) / 2, where S is the Fourier series of T. The Coulomb term
//! of the Wigner equation has this form.
//!
//! The cube of n points is padded to 2n points and continued antiperiodically, so that the frequencies along an axis
//! are ±(2 pi m + pi / 2) / n. Each sign is a transform of n points, and no zero of the padding is stored. Since f is
//! real, the first axis needs only one sign.

mod cube;
mod pass;
mod spectrum;

pub use pass::TwistedWork;
pub use spectrum::{Twisted, padded_length};
