//! The zeros of the Hermite polynomials.

/// The largest zero of He_n, by Newton's method from above, where it converges monotonically.
pub fn largest_root(n: usize) -> f64 {
    let mut x = 2.0 * (n as f64).sqrt();
    loop {
        // He_n / He_(n-1), by the three-term recurrence.
        let ratio = (1..n).fold(x, |ratio, k| x - k as f64 / ratio);
        let next = x - ratio / n as f64;
        if next >= x {
            return x;
        }
        x = next;
    }
}
