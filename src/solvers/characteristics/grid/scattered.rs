//! Samples of a box that is too large to search.

/// The point `n` of a low-discrepancy sequence, whose points spread evenly over the unit cube.
pub fn scattered(n: usize) -> [f64; 3] {
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970].map(|step| (n as f64 * step).fract())
}
