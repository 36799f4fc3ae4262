//! The twisted convolution Im[conj(w) (T * w f)] of a real cube f, for a plane wave w and a kernel T that is real and
//! even along each axis.
//!
//! About the cube's centre, f falls into eight parts that are even or odd along each axis, and T keeps them apart. So
//! the padded transform along an axis is a short sum of cosines or of sines, whose even and odd terms give two
//! frequencies at once, and along the last axis the convolution is summed as it stands. That is more arithmetic than
//! pruned FFTs need, but it has no transposes and runs near the processor's peak.

mod mirror;
mod pass;
mod plan;
mod quad;
mod transform;

pub use pass::TwistedWork;
pub use plan::Twisted;
