//! Times and steps, as all solvers count them.

/// Whether two times differ by round-off alone.
pub fn same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.max(b)
}

/// The fewest equal steps, none longer than `dt`, that cover `duration`.
pub fn steps_within(duration: f64, dt: f64) -> usize {
    (duration / dt * (1.0 - 1e-9)).ceil() as usize
}
