//! The pseudo-differential operator in three dimensions. Equation numbers are those of Xiong, Zhang and Shao (2022).

use super::symmetry::Orbits;
use super::{Space, kernel};
use crate::error::Result;
use crate::numerics::fourier::{Convolution, CubeWork};
use crate::numerics::vector::vectorized;
use crate::solvers::characteristics::distribution::Distribution;
use crate::solvers::characteristics::hamiltonian::Term;
use crate::solvers::characteristics::momentum::{Kick, Operator};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nucleus {
    pub charge: f64,
    pub at: [f64; 3],
}

/// The operator at any one x point.
pub struct Local {
    side: usize,
    k: [Vec<f64>; 3],
    dy: [f64; 3],
    hbar: f64,
    /// What the pseudo-spectral method (44) takes.
    potential: Option<Term>,
    sampled: Vec<Nucleus>,
    periodic: Convolution,
    /// What the truncated kernel method takes.
    convolved: Vec<Nucleus>,
    padded: Convolution,
    spectrum: Vec<f64>,
}

#[derive(Default)]
pub struct Work {
    cube: CubeWork,
    numbers: Vec<Complex64>,
    change: Vec<f64>,
}

pub struct SpaceOperator {
    local: Local,
    orbits: Arc<Orbits>,
    x: [Vec<f64>; 3],
    radius: f64,
    parallel: bool,
}

impl Local {
    pub fn new(space: &Space) -> Self {
        let (side, lengths) = (space.side, space.k_spans.map(|span| span.length()));
        let (sampled, convolved) =
            if space.truncated { (Vec::new(), space.nuclei.clone()) } else { (space.nuclei.clone(), Vec::new()) };
        Self {
            side,
            k: from_fn(|d| space.k_axis(d).points),
            dy: lengths.map(|length| TAU / length),
            hbar: space.hbar,
            potential: space.potential.clone(),
            periodic: Convolution::new(side, side),
            padded: Convolution::new(side, 2 * side),
            spectrum: if convolved.is_empty() { Vec::new() } else { kernel::spectrum(side, lengths) },
            sampled,
            convolved,
        }
    }

    /// The truncated kernel has no functions of its own, so with it the kick is `Rate` or `Explicit`.
    pub fn apply(&self, kick: Kick, time: f64, x: [f64; 3], cube: &mut [f64], work: &mut Work) {
        work.numbers.resize(cube.len(), Complex64::ZERO);
        work.change.clear();
        work.change.resize(cube.len(), 0.0);
        if self.potential.is_some() || !self.sampled.is_empty() {
            self.add_pseudo_spectral(kick, time, x, cube, work);
        }
        self.convolved.iter().for_each(|nucleus| self.add_convolution(nucleus, time, x, cube, work));
        let kept = f64::from(kick.keeps());
        cube.iter_mut().zip(&work.change).for_each(|(value, change)| *value = kept * *value + change);
    }

    /// (53) with the sign of an attraction: Θf = -(2 Z / pi²) Im[conj(w) (U * w f)], with w = exp(-2i (x - at) k).
    fn add_convolution(&self, nucleus: &Nucleus, time: f64, x: [f64; 3], cube: &[f64], work: &mut Work) {
        let (side, Work { cube: scratch, numbers, change }) = (self.side, work);
        let waves: [Vec<Complex64>; 3] =
            from_fn(|d| self.k[d].iter().map(|k| Complex64::cis(-2.0 * (x[d] - nucleus.at[d]) * k)).collect());
        let of_row = |row: usize| waves[0][row / side] * waves[1][row % side];
        vectorized!(for (row, (numbers, values)) in numbers.chunks_mut(side).zip(cube.chunks(side)).enumerate() {
            let outer = of_row(row);
            numbers
                .iter_mut()
                .zip(values)
                .zip(&waves[2])
                .for_each(|((number, value), inner)| *number = outer * inner * value);
        });
        self.padded.apply(numbers, scratch, |mode, sheet| {
            let spectrum = &self.spectrum[mode * sheet.len()..];
            vectorized!(sheet.iter_mut().zip(spectrum).for_each(|(number, factor)| *number *= factor));
        });
        let scale = -2.0 * nucleus.charge * time / (PI * PI * self.hbar);
        vectorized!(for (row, (change, numbers)) in change.chunks_mut(side).zip(numbers.chunks(side)).enumerate() {
            let outer = of_row(row) * scale;
            change
                .iter_mut()
                .zip(numbers)
                .zip(&waves[2])
                .for_each(|((change, number), inner)| *change += ((outer * inner).conj() * number).im);
        });
    }

    fn add_pseudo_spectral(&self, kick: Kick, time: f64, x: [f64; 3], cube: &[f64], work: &mut Work) {
        let (side, scale) = (self.side, 1.0 / cube.len() as f64);
        work.numbers.iter_mut().zip(cube).for_each(|(number, &value)| *number = value.into());
        self.periodic.apply(&mut work.numbers, &mut work.cube, |last, sheet| {
            for (index, number) in sheet.iter_mut().enumerate() {
                let angle = time * self.frequency(x, [index % side, index / side, last]);
                *number *= (kick.factor(angle) - f64::from(kick.keeps())) * scale;
            }
        });
        work.change.iter_mut().zip(&work.numbers).for_each(|(change, number)| *change += number.re);
    }

    /// D / hbar for a mode of the transform, which is rho at y = -m dy. A Nyquist mode has no mirror image, and rests.
    fn frequency(&self, x: [f64; 3], mode: [usize; 3]) -> f64 {
        if mode.iter().any(|m| 2 * m == self.side) {
            return 0.0;
        }
        let signed = mode.map(|m| if 2 * m < self.side { m as f64 } else { m as f64 - self.side as f64 });
        let potential = |sign: f64| {
            let point: [f64; 3] = from_fn(|d| x[d] - sign * signed[d] * self.dy[d] / 2.0);
            let coulomb = |Nucleus { charge, at }: &Nucleus| {
                // On the nucleus itself the paper takes zero.
                let distance = (0..3).map(|d| (point[d] - at[d]).powi(2)).sum::<f64>().sqrt();
                if distance < 1e-9 * self.dy[0] { 0.0 } else { -charge / distance }
            };
            self.potential.as_ref().map_or(0.0, |term| term.function.at(&point))
                + self.sampled.iter().map(coulomb).sum::<f64>()
        };
        (potential(1.0) - potential(-1.0)) / self.hbar
    }

    /// The largest frequency at `x`, from below, by the power method.
    fn radius(&self, x: [f64; 3], work: &mut Work) -> f64 {
        let mut cube: Vec<f64> = (0..self.side.pow(3)).map(|i| ((i * i) as f64).sin()).collect();
        let mut norm = 0.0;
        for _ in 0..8 {
            self.apply(Kick::Rate, 1.0, x, &mut cube, work);
            norm = cube.iter().map(|value| value * value).sum::<f64>().sqrt();
            cube.iter_mut().for_each(|value| *value /= norm.max(f64::MIN_POSITIVE));
        }
        norm
    }
}

impl SpaceOperator {
    pub fn new(space: &Space, orbits: &Arc<Orbits>) -> Result<Self> {
        const SAMPLES: usize = 12;
        let (local, x) = (Local::new(space), from_fn(|d| space.mesh.axis(d).points));
        // The potential is read on a lattice too large to search. A fault elsewhere on it stops the run at its first step.
        let point = |index: &[usize; 3]| -> [f64; 3] { from_fn(|d| x[d][index[d]]) };
        for (index, sign) in orbits.points.iter().flat_map(|index| [-1.0, 0.0, 1.0].map(|sign| (index, sign))) {
            let reach: [f64; 3] =
                from_fn(|d| point(index)[d] + sign * ((space.side - 1) / 2) as f64 * local.dy[d] / 2.0);
            Term::value(&local.potential, &reach)?;
        }
        let (mut work, spacing) = (Work::default(), orbits.points.len().div_ceil(SAMPLES));
        let radius = orbits
            .points
            .iter()
            .step_by(spacing)
            .map(|index| local.radius(point(index), &mut work))
            .fold(0.0, f64::max);
        Ok(Self { local, orbits: orbits.clone(), x, radius, parallel: space.parallel() })
    }
}

impl Operator for SpaceOperator {
    fn radius(&self) -> f64 {
        self.radius
    }

    fn apply(&mut self, kick: Kick, time: f64, f: &mut Distribution) {
        self.orbits.update(f, self.parallel, Work::default, |work, index, cube| {
            self.local.apply(kick, time, from_fn(|d| self.x[d][index[d]]), cube, work);
        });
    }
}
