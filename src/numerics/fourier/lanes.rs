//! Fourier multipliers on eight periodic real lines, one in each lane.

use super::butterfly::{Phasor, Split};
use super::columns::{ColumnFourier, radices};
use super::lines::{Fourier, FourierWork, Multipliers, PAIRS};
use crate::numerics::simd::{LANES, Register, Simd, Vector, WithSimd, dispatch};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The transforms of one length.
pub enum LaneFourier {
    /// Each real line is one complex line of half the length, and stays in its lane.
    Halved(Arc<HalfFourier>),
    /// Two real lines make one complex line. This serves any length, but must take the lines out of their lanes.
    Paired(Fourier),
}

/// A multiplier for each lane and mode.
pub enum LaneFilter {
    /// The multipliers of the modes m and m + h, for each pair of modes m and h - m of the half-length transform.
    Halved(Arc<HalfFourier>, Vec<[Split; 2]>),
    Paired(Fourier, Box<[Multipliers; PAIRS]>),
}

/// The transform of a real line through a complex line of half its length h, whose real and imaginary parts are the
/// even and odd points.
pub struct HalfFourier {
    fourier: ColumnFourier<f64>,
    /// For each m up to h / 2, the rows of the modes m and h - m, and -i exp(-i pi m / h).
    pairs: Vec<([usize; 2], [f64; 2])>,
}

impl LaneFourier {
    pub fn new(length: usize) -> Self {
        let half = length / 2;
        let Some(radices) = radices(half).filter(|_| length.is_multiple_of(2)) else {
            return Self::Paired(Fourier::new(length));
        };
        let (fourier, mut rows) = (ColumnFourier::new(&radices, 0.0), vec![0; half]);
        fourier.modes.iter().enumerate().for_each(|(row, &mode)| rows[mode] = row);
        let pair = |m: usize| {
            let (sin, cos) = (TAU * m as f64 / length as f64).sin_cos();
            ([rows[m], rows[(half - m) % half]], [-sin, -cos])
        };
        Self::Halved(Arc::new(HalfFourier { pairs: (0..=half / 2).map(pair).collect(), fourier }))
    }

    /// Makes the filter that multiplies the mode m of each lane by `factor(lane, m)`, as [`Fourier::multipliers`]
    /// defines it.
    pub fn filter(&self, factor: impl Fn(usize, usize) -> Complex64) -> LaneFilter {
        match self {
            Self::Paired(fourier) => {
                let pairs = from_fn(|pair| fourier.multipliers(|line, m| factor(2 * pair + line, m)));
                LaneFilter::Paired(fourier.clone(), Box::new(pairs))
            }
            Self::Halved(halved) => {
                let half = halved.fourier.modes.len();
                let split = |m: usize, sign: f64| {
                    let held = |lane| if m.is_multiple_of(half) { factor(lane, 0).re.into() } else { factor(lane, m) };
                    let factors: [Complex64; LANES] = from_fn(|lane| held(lane) / (4 * half) as f64);
                    [Vector(factors.map(|z| z.re)), Vector(factors.map(|z| sign * z.im))]
                };
                let factors = (0..=half / 2).map(|m| [split(m, 1.0), split(half - m, -1.0)]);
                LaneFilter::Halved(halved.clone(), factors.collect())
            }
        }
    }
}

impl LaneFilter {
    /// Filters the lines whose points are every `stride`-th element of `data`.
    pub fn apply(&self, data: &mut [Vector], stride: usize, work: &mut FourierWork) {
        let (halved, factors) = match self {
            Self::Paired(fourier, pairs) => return fourier.filter_lanes(pairs, data, stride, work),
            Self::Halved(halved, factors) => (halved, factors),
        };
        let length = 2 * halved.fourier.modes.len();
        if stride > 1 {
            let line: &mut [Vector] = bytemuck::cast_slice_mut(work.lines(PAIRS * length));
            line.iter_mut().zip(data.iter().step_by(stride)).for_each(|(to, from)| *to = *from);
            self.apply(line, 1, &mut FourierWork::default());
            return data.iter_mut().step_by(stride).zip(line).for_each(|(to, from)| *to = *from);
        }
        let modes = data[..length].as_chunks_mut().0;
        halved.fourier.forward(modes);
        dispatch(Untangle { pairs: &halved.pairs, factors, modes });
        halved.fourier.back(modes);
    }
}

/// Finds the modes of the real lines from those of the complex ones, multiplies them, and goes back.
struct Untangle<'a> {
    pairs: &'a [([usize; 2], [f64; 2])],
    factors: &'a [[Split; 2]],
    modes: &'a mut [Split],
}

impl WithSimd for Untangle<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { pairs, factors, modes } = self;
        for (&([row, mirror], [cos, sin]), [low, high]) in pairs.iter().zip(factors) {
            let (turn, back) = (Phasor::<f64, S>::splat(simd, [cos, sin]), Phasor::splat(simd, [cos, -sin]));
            for part in 0..Register::<f64, S>::PARTS {
                let (a, b) = (Phasor::load(simd, &modes[row], part), Phasor::load(simd, &modes[mirror], part));
                let even = Phasor { re: a.re + b.re, im: a.im - b.im };
                let odd = Phasor { re: a.re - b.re, im: a.im + b.im }.times(turn);
                let low = (even + odd).times(Phasor::load(simd, low, part));
                let high = (even - odd).times(Phasor::load(simd, high, part));
                let (even, odd) = (low + high, (low - high).times(back));
                Phasor { re: even.re - odd.re, im: odd.im - even.im }.store(&mut modes[mirror], part);
                (even + odd).store(&mut modes[row], part);
            }
        }
    }
}
