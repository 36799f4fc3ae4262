//! Parts of the solvers that need a whole case or an FFT. As unit tests they would compile all of that a second time.

mod fourier;
mod mirror;
mod moment_speeds;
mod momentum;
mod relaxation;
mod space;
