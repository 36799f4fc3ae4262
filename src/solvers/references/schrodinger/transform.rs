//! The Wigner transform of a wave function, at any points: (13) of Xiong, Chen and Shao (2016), over (2 pi)².
//!
//! The wave function is band-limited, so its interpolation and the sum over y are both exact.

use super::propagator::{PeriodicMesh, Wave};
use crate::error::Result;
use crate::numerics::product;
use crate::solvers::driver::time::same_time;
use crate::solvers::wigner::{PhaseSpace, Points, Sampler};
use ndarray::{Array2, ArrayView2, s};
use num_complex::Complex64;
use std::f64::consts::PI;
use std::ops::Range;

/// Where the density is below this share of its peak, the wave function counts as zero.
const FAINT: f64 = 1e-20;

/// A run's wave functions at its output times.
pub struct Waves {
    pub mesh: PeriodicMesh,
    pub moments: Vec<Moment>,
}

pub struct Moment {
    pub time: f64,
    pub wave: Wave,
    /// Whether the whole Wigner function is wanted. For two particles it costs as much as many steps.
    pub offered: bool,
}

/// Equally spaced points that hold every x +- y/2 at which the wave function is not faint.
struct Lattice {
    start: f64,
    spacing: f64,
    count: usize,
    /// The index of the first x, which may lie off the lattice, and the steps from one x to the next.
    first: isize,
    per_x: usize,
    /// The steps from one y/2 to the next.
    per_y: usize,
}

impl Waves {
    fn at(&self, time: f64) -> Option<&Moment> {
        self.moments.iter().find(|moment| same_time(moment.time, time))
    }
}

impl PhaseSpace for Waves {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        let Some(Moment { wave, .. }) = self.at(points.time).filter(|moment| moment.offered) else { return Ok(None) };
        if wave.nrows() == 1 {
            let f = projections(self.mesh, wave, points).swap_remove(0);
            return Ok(Some(Box::new(move |[_, x], out| {
                out.iter_mut().zip(f.row(x)).for_each(|(out, value)| *out = *value)
            })));
        }
        let lattice = Lattice::new(self.mesh, wave, points);
        let values = lattice.interpolate(self.mesh, lattice.interpolate(self.mesh, wave.t()).t());
        let leading = lattice.waves(points.k[0], true);
        let last = lattice.waves(points.k[1], false).t().as_standard_layout().into_owned();
        Ok(Some(Box::new(move |[x1, x2], out| {
            let (Some((a, reach_1)), Some((b, reach_2))) = (lattice.around(x1), lattice.around(x2)) else {
                return out.fill(0.0);
            };
            let (step, lowest) = (lattice.per_y, b - reach_2 * lattice.per_y);
            let rho = Array2::from_shape_fn((reach_1 + 1, 2 * reach_2 + 1), |(m, n)| {
                values[[a + m * step, lowest + n * step]]
                    * values[[a - m * step, lowest + (2 * reach_2 - n) * step]].conj()
            });
            let along_last =
                product::complex(rho.view(), last.slice(s![lattice.reach() - reach_2..=lattice.reach() + reach_2, ..]));
            let f = product::complex(leading.slice(s![.., ..=reach_1]), along_last.view());
            out.iter_mut().zip(&f).for_each(|(out, value)| *out = value.re);
        })))
    }

    fn reduced(&self, points: Points) -> Option<Array2<f64>> {
        projections(self.mesh, &self.at(points.time)?.wave, points).into_iter().reduce(|sum, f| sum + f)
    }
}

/// Each particle's Wigner function with the other one traced out, on the first list of wavenumbers.
pub fn projections(mesh: PeriodicMesh, wave: &Wave, points: Points) -> Vec<Array2<f64>> {
    let lattice = Lattice::new(mesh, wave, points);
    let waves = lattice.waves(points.k[0], true);
    let project = |by_own_coordinate: ArrayView2<Complex64>, other_weight: f64| {
        let values = lattice.interpolate(mesh, by_own_coordinate);
        let (others, values) = (values.ncols(), values.as_slice().unwrap_or_default());
        let row = |index: usize| &values[index * others..][..others];
        let rho = Array2::from_shape_fn((points.x.len(), waves.ncols()), |(x, m)| match lattice.around(x) {
            Some((a, reach)) if m <= reach => row(a - m * lattice.per_y)
                .iter()
                .zip(row(a + m * lattice.per_y))
                .map(|(low, high)| low.conj() * high)
                .sum(),
            _ => Complex64::ZERO,
        });
        product::complex(rho.view(), waves.t()).mapv(|f| other_weight * f.re)
    };
    match wave.nrows() {
        1 => vec![project(wave.t(), 1.0)],
        _ => vec![project(wave.view(), mesh.spacing), project(wave.t(), mesh.spacing)],
    }
}

/// The mesh points at which either particle's density is not faint.
fn support(wave: &Wave) -> Range<usize> {
    let squares = wave.mapv(|z| z.norm_sqr());
    let mut density = squares.sum_axis(ndarray::Axis(0));
    if wave.nrows() > 1 {
        density += &squares.sum_axis(ndarray::Axis(1));
    }
    let (density, floor) = (density.to_vec(), FAINT * density.fold(0.0, |most, &value| value.max(most)));
    let bright = |value: &f64| *value >= floor;
    density.iter().position(bright).unwrap_or(0)..density.iter().rposition(bright).unwrap_or(0) + 1
}

impl Lattice {
    fn new(mesh: PeriodicMesh, wave: &Wave, Points { x, k, .. }: Points) -> Self {
        // rho holds wavenumbers up to pi / spacing in y, and their images 2 pi / dy away must miss every k.
        let fastest = k.iter().flat_map(|k| k.iter()).fold(0.0, |most: f64, k| most.max(k.abs()));
        let (longest, dx) = (PI / (PI / mesh.spacing + fastest), (x[x.len() - 1] - x[0]) / (x.len() - 1) as f64);
        let half_step = |per_x: usize| (longest * per_x as f64 / dx).floor() * dx / per_x as f64;
        let coarsest = (dx / longest).ceil() as usize;
        let per_x = if half_step(coarsest) > 0.75 * longest { coarsest } else { 2 * coarsest };
        let (spacing, support) = (dx / per_x as f64, support(wave));
        let low = ((mesh.point(support.start) - x[0]) / spacing).ceil();
        let high = ((mesh.point(support.end - 1) - x[0]) / spacing).floor();
        let per_y = ((longest / spacing).floor() as usize).max(1);
        Self {
            start: x[0] + low * spacing,
            spacing,
            count: (high - low + 1.0).max(1.0) as usize,
            first: -low as isize,
            per_x,
            per_y,
        }
    }

    /// The index of an x point, and how many values of y/2 fit on each side of it.
    fn around(&self, x: usize) -> Option<(usize, usize)> {
        let index = usize::try_from(self.first + (x * self.per_x) as isize).ok().filter(|&index| index < self.count)?;
        Some((index, index.min(self.count - 1 - index) / self.per_y))
    }

    fn reach(&self) -> usize {
        self.count / 2 / self.per_y
    }

    /// exp(-iky) dy / 2 pi, by k and y. With `one_sided`, y starts at 0, and the real part counts -y too.
    fn waves(&self, k: &[f64], one_sided: bool) -> Array2<Complex64> {
        let (dy, lowest) = (2.0 * self.per_y as f64 * self.spacing, if one_sided { 0 } else { self.reach() });
        Array2::from_shape_fn((k.len(), lowest + self.reach() + 1), |(j, m)| {
            let weight = if one_sided && m > 0 { dy / PI } else { dy / (2.0 * PI) };
            Complex64::from_polar(weight, -k[j] * dy * (m as f64 - lowest as f64))
        })
    }

    /// The trigonometric interpolant of each column, a few lattice points at a time.
    fn interpolate(&self, mesh: PeriodicMesh, columns: ArrayView2<Complex64>) -> Array2<Complex64> {
        const BATCH: usize = 128;
        let (mut values, count) = (Array2::zeros((self.count, columns.ncols())), mesh.count as f64);
        for first in (0..self.count).step_by(BATCH) {
            let kernel = Array2::from_shape_fn((BATCH.min(self.count - first), mesh.count), |(i, j)| {
                let cells = (self.start + (first + i) as f64 * self.spacing - mesh.point(j)) / mesh.spacing;
                Complex64::from(if cells.abs() < 1e-9 {
                    1.0
                } else {
                    (PI * cells).sin() / (count * (PI * cells / count).tan())
                })
            });
            values.slice_mut(s![first..first + kernel.nrows(), ..]).assign(&product::complex(kernel.view(), columns));
        }
        values
    }
}
