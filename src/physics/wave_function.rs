//! Any wave function on a line as an initial state: its norm, where it lies, and its Wigner transform.

use super::peaks::peaks;
use crate::case::initial::packets::WaveFunction;
use crate::case::{Interval, Line, Problem, position};
use crate::error::{Error, Result};
use crate::formula::{Expression, Function};
use crate::numerics::simd::vectorized;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

const SAMPLES: usize = 1 << 14;
/// The state is looked for in a box so many times as long as the problem's, and in one such box around each peak.
const REACH: f64 = 5.0;
/// The samples hold parts of a state that are spread over so many times the problem's box.
const WIDEST: f64 = 40.0;
/// Shares of the largest amplitude: that which counts as zero in x and in k, and that which a grid need not hold.
const NOTHING: [f64; 2] = [1e-14, 1e-12];
const FAINT: f64 = 5e-6;
/// A state that is above this share at the end of the search has no norm on the line, and is cut off at the box.
const ENDLESS: f64 = 0.03;
/// The spectrum of a state with a kink never ends. It is followed to so many times the largest wavenumber.
const OVERSAMPLING: f64 = 32.0;

/// A wave function with the mass 1. Each pair is for x and k.
#[derive(Clone)]
pub struct NormalisedWave {
    parts: [Function; 2],
    divisor: f64,
    /// Beyond these it is zero.
    extent: [Interval; 2],
    /// Beyond these it is faint.
    pub spans: [Interval; 2],
    /// The shares of the mass outside the problem's boxes.
    pub outside: [f64; 2],
    pub is_cut: bool,
}

/// Amplitudes at rising points.
struct Amplitudes(Vec<(f64, f64)>);

impl WaveFunction {
    pub fn normalised(&self, problem: &Problem) -> Result<NormalisedWave> {
        if problem.particles() != 1 || problem.x.len() != 1 {
            return Err(Error::key("problem.initial.kind", "\"wave-function\" takes one particle on a line"));
        }
        let bind = |part: &Option<Expression>, key| part.as_ref().unwrap_or(&Expression::number(0.0)).bind(key, &["x"]);
        let parts = [bind(&self.real, "problem.initial.real")?, bind(&self.imaginary, "problem.initial.imaginary")?];
        let span = problem.x[0];
        let wide = around_peaks(&parts, span);
        let mut wave = NormalisedWave {
            parts,
            divisor: 1.0,
            extent: [wide; 2],
            spans: [wide; 2],
            outside: [0.0; 2],
            is_cut: false,
        };
        wave.check_finite(span)?;
        let mut seen = wave.amplitudes(wide).finite_around(span);
        wave.is_cut = [seen.0[0], seen.0[seen.0.len() - 1]].iter().any(|(_, end)| *end > ENDLESS * seen.peak());
        if wave.is_cut {
            wave.extent[0] = span;
            seen = wave.amplitudes(span);
        } else if wide.length() > (WIDEST + REACH) * span.length() {
            let cause = format!(
                "the wave function has a part too many lengths of `problem.x` away: the box and all parts must lie \
                 within {WIDEST} such lengths. Widen the box, or leave that part out"
            );
            return Err(Error::key("problem.initial", cause));
        }
        if seen.peak() < f64::MIN_POSITIVE {
            return Err(Error::key("problem.initial", "the wave function is zero in and around `problem.x`"));
        }
        (wave.divisor, wave.extent[0]) = (seen.peak(), if wave.is_cut { span } else { seen.above(NOTHING[0]) });

        let line = Line { span: wave.extent[0], cells: SAMPLES };
        let mut values: Vec<Complex64> = (0..SAMPLES).map(|i| wave.at(line.centre(i))).collect();
        let in_x = Amplitudes(values.iter().enumerate().map(|(i, z)| (line.centre(i), z.norm())).collect());
        wave.divisor *= (in_x.mass(|_| true) * line.dx()).sqrt();
        rustfft::FftPlanner::new().plan_fft_forward(SAMPLES).process(&mut values);
        values.rotate_right(SAMPLES / 2);
        let k = |j: usize| (j as f64 - (SAMPLES / 2) as f64) * TAU / line.span.length();
        let in_k = Amplitudes(values.iter().enumerate().map(|(j, z)| (k(j), z.norm())).collect());
        let (given, core) = (problem.k_span().ok(), in_k.above(0.01));
        let most = given.map_or(core, |given| given.hull(core));
        let near = |own: Interval, times: f64| {
            let Interval { low, high } = most.scaled(times);
            Interval { low: own.low.max(low), high: own.high.min(high) }
        };
        wave.extent[1] = near(in_k.above(NOTHING[1]), OVERSAMPLING);
        wave.spans = [in_x.above(FAINT), near(in_k.above(FAINT), 3.0)];
        wave.outside = [in_x.outside(span), given.map_or(0.0, |given| in_k.outside(given))];
        Ok(wave)
    }
}

/// The interval that holds the problem's box and every peak of the wave function that is not faint, with room to spare.
fn around_peaks(parts: &[Function; 2], span: Interval) -> Interval {
    let centres: Vec<_> = parts.iter().flat_map(|part| part.centres(&[[span.low, span.high]])).collect();
    let peaks = peaks(|[x, _]| parts[0].at(&[x]).hypot(parts[1].at(&[x])), &centres, [span.length(), 0.0]);
    let top = peaks.iter().fold(0.0, |top, peak| peak.height.max(top));
    let outside = peaks.iter().filter(|peak| peak.height >= FAINT * top && !span.contains(peak.at[0]));
    outside.map(|peak| span.centred_on(peak.at[0]).scaled(REACH)).fold(span.scaled(REACH), Interval::hull)
}

impl NormalisedWave {
    pub fn at(&self, x: f64) -> Complex64 {
        let (span, at) = (self.extent[0], |x: f64| Complex64::new(self.parts[0].at(&[x]), self.parts[1].at(&[x])));
        match (span.low..=span.high).contains(&x).then(|| at(x)) {
            None => Complex64::ZERO,
            // A removable singularity, such as that of sin(x) / x at zero, takes the mean of its neighbours.
            Some(value) if value.is_nan() => {
                let step = 1e-9 * span.length();
                let (left, right) = (at((x - step).max(span.low)), at((x + step).min(span.high)));
                let beside = [left, right].into_iter().filter(|value| !value.is_nan());
                beside.clone().sum::<Complex64>() / (beside.count() as f64 * self.divisor)
            }
            Some(value) => value / self.divisor,
        }
    }

    /// The values of y at which the transform at one x reads it, at most.
    pub fn terms(&self) -> f64 {
        self.extent[0].length() * self.extent[1].length() / TAU
    }

    /// The integral of exp(-2iky) psi(x + y) conj psi(x - y) dy / pi. The trapezoidal rule is exact once its images of
    /// the spectrum, which are pi / dy apart, do not overlap.
    pub fn wigner(&self, x: f64, k: &[f64]) -> Vec<f64> {
        let ([span, band], dy) = (self.extent, PI / self.extent[1].length());
        let last = ((x - span.low).min(span.high - x) / dy) as usize;
        let (sin, cos): (Vec<f64>, Vec<f64>) = k.iter().map(|k| (-2.0 * k * dy).sin_cos()).unzip();
        let (mut re, mut im) = (vec![0.0; k.len()], vec![0.0; k.len()]);
        for m in (0..=last).rev() {
            let rho = self.at(x + m as f64 * dy) * self.at(x - m as f64 * dy).conj() * if m == 0 { 1.0 } else { 2.0 };
            vectorized!(for ((re, im), (sin, cos)) in re.iter_mut().zip(&mut im).zip(sin.iter().zip(&cos)) {
                (*re, *im) = (*re * cos - *im * sin + rho.re, *re * sin + *im * cos + rho.im);
            });
        }
        re.iter().zip(k).map(|(re, k)| if (band.low..=band.high).contains(k) { re * dy / PI } else { 0.0 }).collect()
    }

    fn amplitudes(&self, span: Interval) -> Amplitudes {
        let line = Line { span, cells: 2 * SAMPLES };
        Amplitudes((0..=line.cells).map(|i| (line.node(i), self.at(line.node(i)).norm())).collect())
    }

    /// A pole may lie between two samples, where it shows as a spike that grows when it is climbed.
    fn check_finite(&self, span: Interval) -> Result<()> {
        let samples = self.amplitudes(span).0;
        let pole = |five: &[(f64, f64)]| {
            let ((mut low, mut high), own) = ((five[1].0, five[3].0), five[2].1);
            let is_spike = own >= five[1].1.max(five[3].1) && own > 1.1 * five[0].1.max(five[4].1) && own > 1e-290;
            for _ in 0..if is_spike { 80 } else { 0 } {
                let third = (high - low) / 3.0;
                if self.at(low + third).norm() > self.at(high - third).norm() { high -= third } else { low += third }
            }
            (is_spike && self.at(low).norm() > 100.0 * own).then_some(low)
        };
        let broken = samples.iter().find(|(_, amplitude)| !amplitude.is_finite()).map(|(x, _)| *x);
        match broken.or_else(|| samples.windows(5).find_map(pole)) {
            Some(x) => {
                Err(Error::key("problem.initial", format!("the wave function is not finite near {}", position(&[x]))))
            }
            None => Ok(()),
        }
    }
}

impl Amplitudes {
    fn peak(&self) -> f64 {
        self.0.iter().fold(0.0, |most, (_, amplitude)| amplitude.max(most))
    }

    /// The samples as far to each side of `span` as they are finite.
    fn finite_around(mut self, span: Interval) -> Self {
        let broken = || self.0.iter().filter(|(_, amplitude)| !amplitude.is_finite()).map(|(x, _)| *x);
        let low = broken().filter(|&x| x < span.low).fold(f64::NEG_INFINITY, f64::max);
        let high = broken().filter(|&x| x > span.high).fold(f64::INFINITY, f64::min);
        self.0.retain(|&(x, amplitude)| low < x && x < high && amplitude.is_finite());
        self
    }

    /// Beyond this it is below a share of its peak.
    fn above(&self, share: f64) -> Interval {
        let (least, last) = (share * self.peak(), self.0.len() - 1);
        let counts = |(_, amplitude): &(f64, f64)| *amplitude >= least;
        let (first, end) =
            (self.0.iter().position(counts).unwrap_or(0), self.0.iter().rposition(counts).unwrap_or(last));
        Interval { low: self.0[first.saturating_sub(1)].0, high: self.0[last.min(end + 1)].0 }
    }

    fn mass(&self, counts: impl Fn(f64) -> bool) -> f64 {
        self.0.iter().filter(|(at, _)| counts(*at)).map(|(_, amplitude)| amplitude * amplitude).sum()
    }

    fn outside(&self, span: Interval) -> f64 {
        self.mass(|at| at < span.low || at > span.high) / self.mass(|_| true)
    }
}
