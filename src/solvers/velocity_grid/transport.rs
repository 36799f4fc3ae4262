//! Free flight along x for one time step.

use super::distribution::{BATCH, ReducedDistribution};
use super::ghosts::Ghosts;
use super::spectral::Filter;
use crate::numerics::simd::vectorized;
use crate::problem::gas::Transport;
use crate::problem::{Boundary, Line};
use crate::solvers::gas::Sides;
use ndarray::{ArrayView2, ArrayViewMut2};
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// The cells on each side that a cell's outflow reads.
const REACH: usize = 2;

pub struct Mover {
    transport: Transport,
    ghosts: Ghosts,
    line: Line,
    /// The outflow of each cell and of one beyond each end, or the transposed distribution.
    scratch: Vec<f64>,
    stencil: Stencil,
}

/// For each component and velocity, what leaves a cell through its downwind face in one step.
#[derive(Default)]
struct Stencil {
    dt: f64,
    weights: [Vec<f64>; 2 * REACH + 1],
    /// The upwind flux's only weight.
    courant: Vec<f64>,
    /// 1 or 0.
    rightwards: Vec<f64>,
}

impl Stencil {
    /// Lagrange interpolation at the foot of each characteristic, on `reach` points either side of it, as a difference
    /// of fluxes. With a reach of one it is the upwind flux.
    fn new(f: &ReducedDistribution, dt: f64, dx: f64, reach: isize) -> Self {
        let each = |of: &dyn Fn(f64) -> f64| {
            f.velocities.points.iter().cycle().take(f.per_cell()).map(|&xi| of(xi * dt / dx)).collect()
        };
        let outflow = |offset: isize, shift: f64| {
            let lagrange = |own: isize| -> f64 {
                let others = (-reach..reach).filter(|&node| node != own);
                others.map(|node| (-shift.abs() - node as f64) / (own - node) as f64).product()
            };
            let first = (if shift > 0.0 { offset } else { -offset }).max(1 - reach);
            let reaches = offset.abs() < reach;
            (first..reach).filter(|_| reaches).map(|node| f64::from(node == 0) - lagrange(node)).sum()
        };
        Self {
            dt,
            weights: std::array::from_fn(|tap| each(&|shift| outflow(tap as isize - REACH as isize, shift))),
            courant: each(&f64::abs),
            rightwards: each(&|shift| f64::from(shift > 0.0)),
        }
    }
}

impl Mover {
    pub fn new(transport: Transport, boundaries: [Boundary; 2], line: Line, f: &ReducedDistribution) -> Self {
        let scratch = vec![0.0; f.values.len() + if transport == Transport::Spectral { 0 } else { 2 * f.per_cell() }];
        let ghosts = Ghosts::new(Sides { cells: line.cells, boundaries }, REACH + 1, f.per_cell());
        Self { transport, ghosts, line, scratch, stencil: Stencil::default() }
    }

    pub fn apply(&mut self, f: &mut ReducedDistribution, dt: f64) {
        match self.transport {
            Transport::Upwind => self.exchange(f, dt, 1),
            Transport::FifthOrder | Transport::Positive => self.exchange(f, dt, 3),
            Transport::Spectral => self.shift_spectra(f, dt),
        }
    }

    fn exchange(&mut self, f: &mut ReducedDistribution, dt: f64, reach: isize) {
        if self.stencil.dt != dt {
            self.stencil = Stencil::new(f, dt, self.line.dx(), reach);
        }
        self.ghosts.fill(f);
        let (size, stencil, limited) = (f.per_cell(), &self.stencil, self.transport == Transport::Positive);
        let row = |cell: isize| &self.ghosts.cell(f, cell)[..size];
        self.scratch.par_chunks_mut(BATCH * size).enumerate().for_each(|(batch, outflows)| {
            let mut sound = vec![0.0; f.velocities.points.len()];
            vectorized!(for (cell, out) in ((batch * BATCH) as isize - 1..).zip(outflows.chunks_exact_mut(size)) {
                let [a, b, c, d, e] = [row(cell - 2), row(cell - 1), row(cell), row(cell + 1), row(cell + 2)];
                let [v, w, x, y, z] = stencil.weights.each_ref().map(|weights| &weights[..size]);
                for j in 0..size {
                    out[j] = (v[j] * a[j] + w[j] * b[j]) + x[j] * c[j] + (y[j] * d[j] + z[j] * e[j]);
                }
                if limited {
                    limit(c, out, &stencil.courant, &mut sound);
                }
            })
        });
        f.values.par_chunks_mut(BATCH * size).enumerate().for_each(|(batch, cells)| {
            vectorized!(for (cell, g) in (batch * BATCH..).zip(cells.chunks_exact_mut(size)) {
                let [left, own, right] = [0, 1, 2].map(|side| &self.scratch[(cell + side) * size..][..size]);
                let rightwards = &stencil.rightwards[..size];
                for j in 0..size {
                    g[j] += (if rightwards[j] > 0.0 { left[j] } else { right[j] }) - own[j];
                }
            })
        });
    }

    fn shift_spectra(&mut self, f: &mut ReducedDistribution, dt: f64) {
        let (cells, per_cell) = (self.line.cells, f.per_cell());
        transpose(&f.values, [cells, per_cell], &mut self.scratch);
        let (filter, length) = (Filter::new(cells), self.line.span.length());
        self.scratch.par_chunks_mut(cells).enumerate().for_each_init(
            || filter.clone(),
            |filter, (index, row)| {
                let turn = Complex64::cis(-TAU * f.velocities.points[index % f.velocities.points.len()] * dt / length);
                filter.apply(row, std::iter::successors(Some(Complex64::ONE), |phase| Some(phase * turn)));
            },
        );
        transpose(&self.scratch, [per_cell, cells], &mut f.values);
    }
}

/// Falls back on the upwind flux at each velocity where what leaves the cell, or what stays, is no gas. A gas has a
/// mass g >= 0 and a transverse energy h with g h >= |w|², where w is its transverse momentum. Sums of gases are gases,
/// so density and temperature stay positive.
#[inline(always)]
fn limit(cell: &[f64], out: &mut [f64], courant: &[f64], sound: &mut [f64]) {
    let (count, last) = (sound.len(), cell.len() - sound.len());
    sound.fill(1.0);
    for own in [0.0, 1.0] {
        let part = |start: usize| {
            cell[start..][..count]
                .iter()
                .zip(&out[start..][..count])
                .map(move |(f, out)| own * f + (1.0 - 2.0 * own) * out)
        };
        for (sound, (g, h)) in sound.iter_mut().zip(part(0).zip(part(last))) {
            *sound = if (g >= 0.0) & (h >= 0.0) { *sound } else { 0.0 };
        }
        if last > count {
            let second = f64::from(last > 2 * count);
            for (sound, ((g, h), (v, w))) in
                sound.iter_mut().zip(part(0).zip(part(last)).zip(part(count).zip(part(2 * count))))
            {
                *sound = if g * h >= v * v + second * w * w { *sound } else { 0.0 };
            }
        }
    }
    for (out, cell) in out.chunks_exact_mut(count).zip(cell.chunks_exact(count)) {
        for (((out, f), courant), &sound) in out.iter_mut().zip(cell).zip(courant).zip(&*sound) {
            *out = if sound > 0.0 { *out } else { courant * f };
        }
    }
}

fn transpose(from: &[f64], [rows, columns]: [usize; 2], to: &mut [f64]) {
    to.par_chunks_mut(8 * rows).enumerate().for_each(|(band, to)| {
        let width = to.len() / rows;
        let from = ArrayView2::from_shape((rows, columns), from).expect("the shape is that of the distribution");
        let mut to = ArrayViewMut2::from_shape((width, rows), to).expect("a band holds whole rows");
        for (mut to, from) in
            to.columns_mut().into_iter().zip(from.slice(ndarray::s![.., 8 * band..8 * band + width]).rows())
        {
            to.assign(&from);
        }
    });
}
