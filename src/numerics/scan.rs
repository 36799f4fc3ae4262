//! Samples a function of one variable finely, to find its range, its jumps, and the mesh spacing that resolves it.

const SAMPLES: usize = 1 << 14;
/// The most jumps that are located. For a function with more, finding them all would not help.
const MOST_JUMPS: usize = 1000;
/// The error of cubic interpolation, over the function's range, at which a mesh resolves it. For a Gaussian that is a
/// spacing of about half its standard deviation.
const RESOLVED: f64 = 3e-3;

/// What sampling has shown of a function with `N` components. Values that are not finite are ignored.
pub struct Scan<const N: usize> {
    /// The least and the greatest value of each component.
    pub ranges: [[f64; 2]; N],
    /// The places of the jumps, in increasing order.
    pub jumps: Vec<f64>,
    /// The spacing that resolves the function between its jumps.
    pub between_jumps: f64,
    /// The spacing that also is no wider than the gap between any two jumps.
    pub spacing: f64,
}

impl<const N: usize> Scan<N> {
    pub fn of([low, high]: [f64; 2], function: impl Fn(f64) -> [f64; N]) -> Self {
        let step = (high - low) / SAMPLES as f64;
        let point = |i: usize| low + (i as f64 + 0.5) * step;
        let mut values: Vec<[f64; N]> = (0..SAMPLES).map(|i| function(point(i))).collect();
        let ranges = std::array::from_fn(|n| {
            let finite = values.iter().map(|value| value[n]).filter(|value| value.is_finite());
            finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
        });
        // A component that varies by round-off alone has no features.
        let scales = ranges.map(|[low, high]| (high - low).max(1e-8 * high.abs()).max(f64::MIN_POSITIVE));
        let size = |of: &dyn Fn(usize) -> f64| (0..N).map(|n| of(n).abs() / scales[n]).fold(0.0, f64::max);
        let distance = |a: [f64; N], b: [f64; N]| size(&|n| a[n] - b[n]);

        let is_abrupt = |i: &usize| {
            let [a, b, c, d] = [i.saturating_sub(1), *i, i + 1, (i + 2).min(SAMPLES - 1)].map(|i| values[i]);
            size(&|n| a[n] - 3.0 * b[n] + 3.0 * c[n] - d[n]) > 1e-4
        };
        let locate = |i: usize| {
            let [mut left, mut right] = [i, i + 1].map(|i| (point(i), values[i]));
            for _ in 0..45 {
                let middle = (left.0 + right.0) / 2.0;
                let middle = (middle, function(middle));
                if distance(left.1, middle.1) > distance(middle.1, right.1) { right = middle } else { left = middle }
            }
            (distance(left.1, right.1) > 1e-5).then_some((i, right.0))
        };
        let found: Vec<(usize, f64)> = (0..SAMPLES - 1).filter(is_abrupt).filter_map(locate).take(MOST_JUMPS).collect();
        for &(i, _) in &found {
            let rise: [f64; N] = std::array::from_fn(|n| values[i + 1][n] - values[i][n]);
            values[i + 1..].iter_mut().for_each(|value| (0..N).for_each(|n| value[n] -= rise[n]));
        }

        let resolves = |&reach: &usize| {
            (3 * reach..SAMPLES - 3 * reach).all(|i| {
                let pair = |n: usize, reach: usize| values[i - reach][n] + values[i + reach][n];
                size(&|n| values[i][n] - (9.0 * pair(n, reach) - pair(n, 3 * reach)) / 16.0) <= RESOLVED
            })
        };
        let reaches =
            std::iter::successors(Some(1), |reach| Some(reach * 2)).take_while(|reach| *reach <= SAMPLES / 16);
        let smooth = reaches.take_while(resolves).last().map_or(1, |reach| 2 * reach) as f64 * step;
        let jumps: Vec<f64> = found.into_iter().map(|(_, x)| x).collect();
        let spacing = jumps.windows(2).map(|pair| pair[1] - pair[0]).fold(smooth, f64::min).max(step);
        Self { ranges, jumps, between_jumps: smooth, spacing }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_is_told_from_a_steep_slope() {
        let scan = Scan::of([-1.0, 1.0], |x| [(3.0 * x).sin() + f64::from(x > 0.3), (2000.0 * (x + 0.5)).tanh()]);
        assert!(scan.jumps.len() == 1 && (scan.jumps[0] - 0.3).abs() < 1e-14, "{:?}", scan.jumps);
        assert!(scan.spacing < 1e-3);
    }

    #[test]
    fn a_faint_narrow_bump_sets_the_spacing() {
        for width in [0.002, 0.01, 0.05] {
            let scan = Scan::of([-1.0, 1.0], |x| [x + f64::from(x > 0.3) + 0.2 * (-0.5 * (x / width).powi(2)).exp()]);
            assert!((0.4 * width..2.0 * width).contains(&scan.spacing), "{width}: {}", scan.spacing);
        }
    }
}
