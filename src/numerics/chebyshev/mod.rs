//! Chebyshev spectral elements.
