//! Two searches: bisection on a line, and the search for the minimum of a smooth function in a box. The second takes
//! quasi-random samples, and then a pattern search from the lowest of them.

/// The number of samples for each dimension, until the limit of the `Effort` is reached.
const ALONG: usize = 256;
const MOVES: usize = 150;
/// The strides of a low-discrepancy sequence: their multiples modulo 1 fill a cube evenly, and repeat no coordinate.
const STRIDES: [f64; 3] = [0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2];

/// A function that is evaluated at many points at once. It takes a column of values for each coordinate.
pub type OnColumns<'a> = &'a dyn Fn(&[&[f64]]) -> Vec<f64>;

/// How thoroughly to search.
#[derive(Clone, Copy)]
pub struct Effort {
    samples: usize,
    /// The number of lowest samples that are followed downhill.
    starts: usize,
    /// The step, as a share of the box, at which a descent ends.
    step: f64,
}

impl Effort {
    /// Enough effort to tell whether a function touches zero.
    pub const THOROUGH: Self = Self { samples: 1 << 14, starts: 4, step: 1e-10 };
    /// Enough effort to tell a function's size.
    pub const ROUGH: Self = Self { samples: 1 << 11, starts: 1, step: 1e-3 };
}

/// The lowest value that a search has found, and its place.
pub struct Lowest {
    /// The lowest value, which is minus infinity if the function is NaN somewhere.
    pub value: f64,
    pub point: Vec<f64>,
    /// The highest value a thousandth of the box away.
    pub around: f64,
}

/// Searches a box of up to three dimensions for the function's minimum. A span may be a single point.
pub fn lowest(function: OnColumns, spans: &[[f64; 2]], effort: Effort) -> Lowest {
    let values = |columns: &[Vec<f64>]| -> Vec<f64> {
        let values = function(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        values.into_iter().map(|value| if value.is_nan() { f64::NEG_INFINITY } else { value }).collect()
    };
    let point = |columns: &[Vec<f64>], i: usize| columns.iter().map(|column| column[i]).collect::<Vec<_>>();
    let neighbours = |centre: &[f64], step: f64| -> Vec<Vec<f64>> {
        let along = |(d, &[low, high]): (usize, &[f64; 2])| {
            let offset = |i: usize| (i / 3_usize.pow(d as u32) % 3) as f64 - 1.0;
            let moved = |i: usize| (centre[d] + offset(i) * step * (high - low)).clamp(low, high);
            (0..3_usize.pow(spans.len() as u32)).map(moved).collect()
        };
        spans.iter().enumerate().map(along).collect()
    };
    let count = ALONG.pow(spans.iter().filter(|[low, high]| low < high).count() as u32).min(effort.samples);
    let sampled = |(&[low, high], stride): (&[f64; 2], f64)| {
        let shares = std::iter::successors(Some(0.0), |share| Some(share + stride - f64::from(share + stride >= 1.0)));
        shares.take(count).map(|share| low + (high - low) * share).collect()
    };
    let samples: Vec<Vec<f64>> = spans.iter().zip(STRIDES).map(sampled).collect();
    let mut ranked: Vec<(usize, f64)> = values(&samples).into_iter().enumerate().collect();
    ranked.select_nth_unstable_by(effort.starts.min(count - 1), |a, b| a.1.total_cmp(&b.1));
    let descend = |&(start, mut value): &(usize, f64)| {
        let (mut best, mut step) = (point(&samples, start), 1.0 / 32.0);
        for _ in 0..MOVES {
            let near = neighbours(&best, step);
            match values(&near).into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((i, lower)) if lower < value => (best, value) = (point(&near, i), lower),
                _ if step < effort.step => break,
                _ => step /= 4.0,
            }
        }
        (value, best)
    };
    let (value, point) =
        ranked.iter().take(effort.starts).map(descend).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    Lowest { value, around: values(&neighbours(&point, 1e-3)).into_iter().fold(value, f64::max), point }
}

impl Lowest {
    /// Whether the function reaches zero, if only by touching it. Values near underflow are a positive tail.
    pub fn vanishes(&self) -> bool {
        self.value < 0.0 || (self.value <= 1e-9 * self.around && self.around > 1e-290)
    }
}

/// Finds the point between `low` and `high` at which `is_below` turns from true to false.
pub fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        if is_below(middle) { low = middle } else { high = middle }
    }
    high
}
