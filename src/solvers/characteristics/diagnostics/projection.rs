//! Error indicators from the projection of f on one coordinate's x and k.

use crate::solvers::Axis;
use crate::solvers::characteristics::grid::{KGrid, NodeMesh};
use crate::solvers::diagnostics::{Spectrum, finite, quantiles};
use crate::solvers::wigner::over_k;
use ndarray::{Array1, Array2, ArrayView1, aview1};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The number of lines of a projection, along x or along k, that are sampled to represent all.
const LINES: usize = 6;

/// The grid in x and k of one coordinate.
pub struct PhasePlane {
    pub x: Axis,
    pub k: Axis,
    pub grid: KGrid,
    pub dx: f64,
    pub spectrum: Spectrum,
    periodic: bool,
}

/// The projection of f on one coordinate's x and k, at one time.
pub struct Projection<'a> {
    on: &'a PhasePlane,
    f: &'a Array2<f64>,
    /// The sum of the density's magnitudes.
    total: f64,
    /// The shares of the mass at each x and at each k.
    pub positions: Array1<f64>,
    pub momenta: Array1<f64>,
    /// The node at which a periodic line is cut open, which is where its density is least.
    start: usize,
}

impl PhasePlane {
    pub fn new(mesh: &NodeMesh, dimension: usize, grid: KGrid) -> Self {
        let (x, dx, periodic) = (mesh.axis(dimension), mesh.lines[dimension].dx(), mesh.periodic);
        Self { spectrum: Spectrum::new(x.points.len(), periodic), x, k: grid.axis(), grid, dx, periodic }
    }

    /// The distance y at which the k grid aliases a coherence to the density: 2 pi / dk. For Chebyshev elements, dk is
    /// the widest spacing, in the middle of an element.
    pub fn period(&self) -> f64 {
        TAU * self.k.points.len() as f64 / self.grid.span.length() / self.grid.elements.map_or(1.0, |_| FRAC_PI_2)
    }

    /// The length of a periodic line.
    pub fn length(&self) -> f64 {
        self.dx * self.x.points.len() as f64
    }
}

/// The mean and the standard deviation.
pub fn mean_and_spread(points: &[f64], shares: &Array1<f64>) -> (f64, f64) {
    let mean = |of: &dyn Fn(f64) -> f64| {
        points.iter().zip(shares).map(|(&x, share)| share * of(x)).sum::<f64>() / shares.sum()
    };
    let centre = mean(&|x| x);
    (finite(centre), finite(mean(&|x| (x - centre).powi(2)).sqrt()))
}

/// An estimate of the share of the mass that would lie beyond the ends of an axis.
pub fn beyond_ends(axis: &Axis, shares: &Array1<f64>) -> f64 {
    // In three dimensions f is held at zero on the lowest wavenumber.
    let (first, last) = (usize::from(shares[0] == 0.0), shares.len() - 1);
    let spread = mean_and_spread(&axis.points, shares).1.min((axis.points[last] - axis.points[0]) / 8.0);
    spread * (shares[first] / axis.weights[first]).max(shares[last] / axis.weights[last])
}

impl<'a> Projection<'a> {
    pub fn new(on: &'a PhasePlane, f: &'a Array2<f64>) -> Self {
        let density = f.dot(&aview1(&on.k.weights));
        let total = density.abs().sum();
        let by_k = f.sum_axis(ndarray::Axis(0)) * aview1(&on.k.weights);
        let emptiest = (0..density.len()).min_by(|&a, &b| density[a].abs().total_cmp(&density[b].abs()));
        Self {
            positions: density.mapv(|value| finite(value.max(0.0) / total)),
            momenta: by_k.mapv(|value| finite(value.abs() / total)),
            start: emptiest.filter(|_| on.periodic).unwrap_or(0),
            on,
            f,
            total,
        }
    }

    fn over_k(&self, of: impl Fn(f64) -> f64) -> Array1<f64> {
        over_k(self.f, &self.on.k, &of)
    }

    /// A few wavenumbers at quantiles of the mass, each with its line of f along x.
    pub fn lines(&self) -> impl Iterator<Item = (f64, ArrayView1<'a, f64>)> {
        let (on, f) = (self.on, self.f);
        quantiles(&self.momenta.to_vec(), LINES).into_iter().map(move |j| (on.k.points[j], f.column(j)))
    }

    /// Two relative sizes of f along x: that of its shortest waves, and that of a spline's error in a drift by
    /// `cells(k)` cells.
    pub fn roughness(&self, cells: impl Fn(f64) -> f64) -> [f64; 2] {
        let mut means = [0.0; 2];
        for (k, line) in self.lines() {
            let power = self.on.spectrum.power(line.iter().copied());
            let (sin, cos) = (TAU * cells(k)).sin_cos();
            // A cubic spline shares a wave out among its aliases, by the inverse fourth power of their wavenumbers.
            let spoilt = power.iter().enumerate().map(|(mode, power)| {
                let angle = self.on.spectrum.angle(mode);
                let [below, above] = [TAU - angle, TAU + angle].map(|alias| (angle / alias).powi(4));
                power * (((below + above) * (1.0 - cos)).powi(2) + ((below - above) * sin).powi(2))
                    / (1.0 + below).powi(2)
            });
            let sums = [power[power.len() * 7 / 8..].iter().sum::<f64>(), spoilt.sum()];
            let all = power.iter().sum::<f64>() - power[0] / 2.0;
            means = [0, 1].map(|i| means[i] + finite((sums[i] / all).sqrt()) / LINES as f64);
        }
        means
    }

    /// The size of a zigzag in the three nodes at either end, against that of f, in the L2 norm.
    pub fn zigzag_at_ends(&self) -> f64 {
        let (last, squared) = (self.f.nrows() - 1, |row: Array1<f64>| row.pow2().dot(&aview1(&self.on.k.weights)));
        let bend = |node: usize| squared(&self.f.row(node) - (&self.f.row(node - 1) + &self.f.row(node + 1)) / 2.0);
        // A wave that is short for the mesh bends further in too.
        let excess = |end: usize, inner: usize| (bend(end) - bend(inner)).max(0.0);
        let all = self.f.pow2().dot(&aview1(&self.on.k.weights)).sum();
        if last < 8 { 0.0 } else { finite(((excess(1, 4) + excess(last - 1, last - 4)) / all).sqrt()) }
    }

    /// The relative error of the density that a spline causes in a drift by `cells(k)` cells. It is the error of
    /// `roughness` in the limit of long waves, summed over k.
    pub fn spoilt_density(&self, cells: impl Fn(f64) -> f64) -> f64 {
        let differences =
            |line: Array1<f64>, order: usize| line.diff(order.min(line.len() - 1), ndarray::Axis(0)).abs().sum();
        let damped = differences(self.over_k(|k| 1.0 - (TAU * cells(k)).cos()), 4) / (8.0 * PI.powi(4));
        let moved = differences(self.over_k(|k| (TAU * cells(k)).sin()), 5) / (4.0 * PI.powi(5));
        (damped + moved) / self.total
    }

    /// The size of the density matrix at the distance `y`, relative to its size at zero.
    pub fn coherence(&self, y: f64) -> f64 {
        let (re, im) = (self.over_k(|k| (k * y).cos()), self.over_k(|k| (k * y).sin()));
        re.iter().zip(&im).map(|(re, im)| (re * re + im * im).sqrt()).sum::<f64>() / self.total
    }

    /// The root mean square of the distances over which the state is coherent.
    pub fn coherence_length(&self) -> f64 {
        let (mut slopes, mut squares, k) = (0.0, 0.0, &self.on.k.points);
        for row in quantiles(&self.positions.to_vec(), LINES).into_iter().map(|i| self.f.row(i)) {
            for j in 1..k.len() {
                slopes += (row[j] - row[j - 1]).powi(2) / (k[j] - k[j - 1]);
                squares += row[j] * row[j] * (k[j] - k[j - 1]);
            }
        }
        finite((slopes / squares).sqrt())
    }

    /// The pairs of points that are `y` apart.
    fn pairs(&self, y: f64) -> impl Iterator<Item = (usize, usize)> {
        let (start, count) = (self.start, self.positions.len());
        let points = move || (start..count).chain(0..start);
        points().zip(points().skip((y / self.on.dx).round().max(1.0) as usize))
    }

    /// The upper bound on [`Self::coherence`] that the density implies, which a pure state attains. It serves at
    /// distances that the k grid cannot resolve.
    pub fn coherence_bound(&self, y: f64) -> f64 {
        self.pairs(y).map(|(a, b)| (self.positions[a] * self.positions[b]).sqrt()).sum()
    }

    /// The root mean square of V(a) - V(b), over the pairs of points that are further apart than `y`.
    pub fn potential_beyond(&self, y: f64, potential: ArrayView1<f64>) -> f64 {
        let (mut behind, mut sum) = ([0.0; 3], 0.0);
        for (a, b) in self.pairs(y) {
            let (share, value, other) = (self.positions[a], potential[a], potential[b]);
            behind = [behind[0] + share, behind[1] + share * value, behind[2] + share * value * value];
            sum += 2.0 * self.positions[b] * (other * other * behind[0] - 2.0 * other * behind[1] + behind[2]);
        }
        sum.max(0.0).sqrt()
    }

    /// The root mean square of the potential's change over one period, as far as coherences reach across the ends.
    pub fn mismatch(&self, reach: f64, potential: impl Fn(f64) -> f64) -> f64 {
        let (count, length) = (self.positions.len(), self.on.length());
        let square = |(i, &x): (usize, &f64)| {
            let (depth, image) = if 2 * i < count { (i, x + length) } else { (count - i, x - length) };
            let depth = depth as f64 * self.on.dx / reach;
            let counts = depth < 2.5 && self.positions[i] > 1e-12;
            counts.then(|| self.positions[i] * (-2.0 * depth * depth).exp() * (potential(image) - potential(x)).powi(2))
        };
        self.on.x.points.iter().enumerate().filter_map(square).sum::<f64>().sqrt()
    }

    /// The share of the mass that crosses the ends of a periodic line in the time m / hbar.
    pub fn flux(&self) -> f64 {
        let Axis { points, weights, .. } = &self.on.k;
        let terms = self.f.row(0).into_iter().zip(points).zip(weights).map(|((f, k), weight)| f * k.abs() * weight);
        terms.sum::<f64>().abs() / (self.total * self.on.dx)
    }
}
