//! The pseudo-differential operator in three dimensions. Equation numbers are those of Xiong, Zhang and Shao (2022).

use super::coulomb::{Coulomb, CoulombWork};
use super::kick::KickKind;
use super::kick::Operator;
use super::potential::{PointCharge, SpacePotential};
use crate::case::method::characteristics::Storage;
use crate::error::Result;
use crate::numerics::fourier::{Convolution, CubeWork};
use crate::numerics::simd::vectorized;
use crate::solvers::characteristics::faults::PotentialSample;
use crate::solvers::characteristics::grid::{NodeMesh, Orbits, WignerArray, scattered};
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::wigner::Term;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// A sample counts as lying on a nucleus if it is nearer than this share of dy.
const ON_TOP: f64 = 1e-9;

/// The operator on the cube of wavenumbers at one x point.
pub struct Local {
    side: usize,
    dk: [f64; 3],
    dy: [f64; 3],
    hbar: f64,
    /// The smooth potential, which the pseudo-spectral method (44) treats together with the nuclei in `sampled`.
    potential: Option<Term>,
    sampled: Vec<PointCharge>,
    difference: &'static [PotentialSample],
    periodic: Convolution,
    /// The nuclei that the truncated kernel method treats.
    convolved: Vec<PointCharge>,
    coulomb: Option<Coulomb>,
}

#[derive(Default)]
pub struct LocalWork {
    cube: CubeWork,
    numbers: Vec<Complex64>,
    /// The sum of the changes to a cube. It is zero between uses.
    change: Vec<f64>,
    coulomb: CoulombWork,
    /// For one sheet of modes: their frequencies, and the real and imaginary parts of their multipliers.
    multipliers: [Vec<f64>; 3],
}

pub struct SpaceOperator {
    local: Local,
    orbits: Arc<Orbits>,
    x: [Vec<f64>; 3],
    radius: f64,
    parallel: bool,
}

impl Local {
    pub fn new(domain: &Subdomain, potential: &SpacePotential, hbar: f64, storage: Storage) -> Self {
        let (side, lengths) = (domain.k[0].points, from_fn(|d| domain.k[d].span.length()));
        let (sampled, convolved) = if potential.truncated {
            (Vec::new(), potential.nuclei.clone())
        } else {
            (potential.nuclei.clone(), Vec::new())
        };
        Self {
            side,
            dk: lengths.map(|length| length / side as f64),
            dy: lengths.map(|length| TAU / length),
            hbar,
            potential: potential.smooth.clone(),
            difference: potential.difference,
            periodic: Convolution::one_sided(side),
            coulomb: (!convolved.is_empty()).then(|| Coulomb::new(side, lengths, storage)),
            sampled,
            convolved,
        }
    }

    /// Applies a kick to the cube at `x`. The truncated kernel gives only Θ f itself, so with it the kick must be
    /// `Rate` or `Explicit`.
    pub fn apply(&self, kick: KickKind, time: f64, x: [f64; 3], cube: &mut [f64], work: &mut LocalWork) {
        work.change.resize(cube.len(), 0.0);
        if self.potential.is_some() || !self.sampled.is_empty() {
            self.add_pseudo_spectral(kick, time, x, cube, work);
        }
        for (coulomb, nucleus) in self.coulomb.iter().cycle().zip(&self.convolved) {
            let (angles, scale) = self.twist(nucleus, x);
            coulomb.add(angles, time * scale, cube, &mut work.change, &mut work.coulomb);
        }
        let kept = f64::from(kick.keeps());
        let pairs = cube.iter_mut().zip(&mut work.change);
        vectorized!(pairs.for_each(move |(value, change)| *value = kept * *value + std::mem::take(change)));
    }

    /// The angles by which w turns from one k to the next, and the constant factor, in the term of an attracting
    /// nucleus with the charge Z, which is (53):
    ///
    /// ```text
    /// Θ f = -(2 Z / (pi² hbar)) Im(conj(w) (U * (w f))),    w = exp(-2i (x - at) . k).
    /// ```
    fn twist(&self, PointCharge { charge, at }: &PointCharge, x: [f64; 3]) -> ([f64; 3], f64) {
        (from_fn(|d| -2.0 * (x[d] - at[d]) * self.dk[d]), -2.0 * charge / (PI * PI * self.hbar))
    }

    /// The convolution and the nucleus, if one nucleus is the whole potential and can be applied in place, without
    /// scratch cubes.
    fn lone_nucleus(&self) -> Option<(&Coulomb, &PointCharge)> {
        match (&self.coulomb, &self.convolved[..], &self.potential) {
            (Some(coulomb), [nucleus], None) if coulomb.works_in_place() => Some((coulomb, nucleus)),
            _ => None,
        }
    }

    fn add_pseudo_spectral(&self, kick: KickKind, time: f64, x: [f64; 3], cube: &[f64], work: &mut LocalWork) {
        let (side, scale) = (self.side, 1.0 / cube.len() as f64);
        // A mode of the transform is rho at y = -m dy. These are where V is read for each mode along each axis.
        let signed = |m: usize| if 2 * m < side { m as f64 } else { m as f64 - side as f64 };
        let places = |reach: f64| from_fn(|d| (0..side).map(|m| x[d] - reach * signed(m) * self.dy[d]).collect());
        let samples: Vec<(f64, [Vec<f64>; 3])> =
            self.difference.iter().map(|&(weight, reach)| (weight, places(reach))).collect();
        let [frequencies, re, im] = &mut work.multipliers;
        [&mut *frequencies, re, im].into_iter().for_each(|list| list.resize(side * side, 0.0));
        work.numbers.clear();
        work.numbers.extend(cube.iter().map(Complex64::from));
        self.periodic.apply(&mut work.numbers, &mut work.cube, |last, sheet| {
            frequencies.fill(0.0);
            // A Nyquist mode has no mirror image, and rests.
            for (second, row) in frequencies.chunks_mut(side).enumerate().filter(|(m, _)| 2 * m != side) {
                for (weight, [xs, ys, zs]) in &samples {
                    self.add_potential(xs, [ys[second], zs[last]], weight / self.hbar, row);
                }
                if side.is_multiple_of(2) {
                    row[side / 2] = 0.0;
                }
            }
            // A positive mode counts for its mirror image too.
            let scale = if last == 0 { scale } else { 2.0 * scale };
            vectorized!({
                kick.changes(time, frequencies, re, im);
                for (number, (&re, &im)) in sheet.iter_mut().zip(re.iter().zip(&*im)) {
                    *number *= Complex64::new(re, im) * scale;
                }
            });
        });
        work.change.iter_mut().zip(&work.numbers).for_each(|(change, number)| *change += number.re);
    }

    /// Adds `factor` times the potential along a line of x to `row`.
    fn add_potential(&self, xs: &[f64], [y, z]: [f64; 2], factor: f64, row: &mut [f64]) {
        if let Some(Term { function, .. }) = &self.potential {
            row.iter_mut().zip(xs).for_each(|(sum, &x)| *sum += factor * function.at(&[x, y, z]));
        }
        for PointCharge { charge, at } in &self.sampled {
            let (across, on_top) = ((y - at[1]).powi(2) + (z - at[2]).powi(2), ON_TOP * self.dy[0]);
            vectorized!(for (sum, x) in row.iter_mut().zip(xs) {
                // On the nucleus itself the paper takes zero.
                let distance = ((x - at[0]) * (x - at[0]) + across).sqrt();
                *sum -= if distance < on_top { 0.0 } else { factor * charge / distance };
            });
        }
    }

    /// The x points whose samples come nearest to a pole: along every axis, or along two and just off it along one.
    fn beside_poles(&self, mesh: &NodeMesh) -> impl Iterator<Item = [f64; 3]> {
        let reach = ((self.side - 1) / 2) as f64;
        let nearest = move |at: f64, d: usize, off: bool| {
            let gap = |x: &f64| {
                let steps = 2.0 * (x - at) / self.dy[d];
                let gap = (steps - steps.round().clamp(-reach, reach)).abs() / 2.0;
                if off && gap < ON_TOP { 0.5 } else { gap }
            };
            mesh.axis(d).points.into_iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(at)
        };
        let points = move |&PointCharge { at, .. }| (0..=3).map(move |off| from_fn(|d| nearest(at[d], d, d == off)));
        self.sampled.iter().flat_map(points)
    }

    /// A lower estimate of the operator's largest frequency at `x`, by the power method.
    fn radius(&self, x: [f64; 3], work: &mut LocalWork) -> f64 {
        let mut cube: Vec<f64> = (0..self.side.pow(3)).map(|i| ((i * i) as f64).sin()).collect();
        let mut norm = 0.0;
        for _ in 0..8 {
            self.apply(KickKind::Rate, 1.0, x, &mut cube, work);
            norm = cube.iter().map(|value| value * value).sum::<f64>().sqrt();
            cube.iter_mut().for_each(|value| *value /= norm.max(f64::MIN_POSITIVE));
        }
        norm
    }
}

impl SpaceOperator {
    pub fn new(domain: &Subdomain, local: Local, orbits: &Arc<Orbits>) -> Result<Self> {
        const SAMPLES: usize = 12;
        let x: [Vec<f64>; 3] = from_fn(|d| domain.axes().own[d].points.clone());
        // The potential is read on a lattice too large to search. A fault elsewhere on it stops the run at its first step.
        let point = |index: &[usize; 3]| -> [f64; 3] { from_fn(|d| x[d][index[d]]) };
        for (index, sign) in orbits.points.iter().flat_map(|index| [-1.0, 0.0, 1.0].map(|sign| (index, sign))) {
            let reach: [f64; 3] =
                from_fn(|d| point(index)[d] + sign * ((local.side - 1) / 2) as f64 * local.dy[d] / 2.0);
            Term::value(&local.potential, &reach)?;
        }
        // The same points of the whole mesh, from a corner on, whatever the symmetry and the ranks.
        let sample = |n: usize| -> [f64; 3] {
            from_fn(|d| domain.mesh.lines[d].node((scattered(n)[d] * domain.mesh.nodes(d) as f64) as usize))
        };
        let mut work = LocalWork::default();
        let samples = (0..SAMPLES).map(sample).chain(local.beside_poles(&domain.mesh));
        let radius = samples.map(|x| local.radius(x, &mut work)).fold(0.0, f64::max);
        Ok(Self { local, orbits: orbits.clone(), x, radius, parallel: domain.parallel() })
    }
}

impl Operator for SpaceOperator {
    fn radius(&self) -> f64 {
        self.radius
    }

    fn apply(&mut self, kick: KickKind, time: f64, f: &mut WignerArray) {
        let Self { local, orbits, x, parallel, .. } = &*self;
        let point = |index: [usize; 3]| from_fn(|d| x[d][index[d]]);
        match local.lone_nucleus() {
            Some((coulomb, nucleus)) => {
                orbits.update_packed(f, *parallel, CoulombWork::default, |work, index, bytes| {
                    let (angles, scale) = local.twist(nucleus, point(index));
                    coulomb.replace(angles, [f64::from(kick.keeps()), time * scale], bytes, &orbits.places, work);
                })
            }
            None => orbits.update(f, *parallel, LocalWork::default, |work, index, cube| {
                local.apply(kick, time, point(index), cube, work);
            }),
        }
    }
}
