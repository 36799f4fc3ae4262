//! Free flight: f(x, k) becomes f(x - v t, k), one plane and one coordinate at a time.

use super::distribution::{Layout, Plane};
use super::mesh::Mesh;
use crate::numerics::fourier::{self, Fourier, Multipliers};
use crate::numerics::spline::{self, Spline};
use crate::numerics::vector::{LANES, Lines, Vector};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The coordinates of a plane, from the one that runs fastest in memory to the slowest.
pub struct Advection(pub Vec<Coordinate>);

pub struct Coordinate {
    basis: Basis,
    nodes: usize,
    /// Cells per unit of time.
    speeds: Vec<f64>,
    by: Index,
}

/// What the velocity along a coordinate depends on.
#[derive(Clone, Copy)]
pub enum Index {
    Row,
    Column,
}

enum Basis {
    Spline(Arc<Spline>),
    Fourier(Fourier),
}

/// The flight for one length of time: each coordinate's nodes, and a shift for each row or each vector of columns.
pub struct Drift(Vec<(usize, Index, Vec<LineShift>)>);

enum LineShift {
    Spline(spline::Shift),
    Fourier(Fourier, Box<[Multipliers; fourier::PAIRS]>),
}

#[derive(Default)]
pub struct Work {
    spline: spline::Work,
    fourier: fourier::Work,
}

impl Advection {
    /// Whether two drifts in a row equal one for the sum of their times.
    pub fn is_exact(&self) -> bool {
        matches!(self.0[0].basis, Basis::Fourier(_))
    }

    pub fn drift(&self, time: f64) -> Drift {
        let shifts = |coordinate: &Coordinate| {
            let together = match coordinate.by {
                Index::Row => 1,
                Index::Column => LANES,
            };
            coordinate.speeds.chunks(together).map(|speeds| coordinate.shift(time, speeds)).collect()
        };
        Drift(self.0.iter().map(|coordinate| (coordinate.nodes, coordinate.by, shifts(coordinate))).collect())
    }
}

impl Coordinate {
    pub fn new(mesh: &Mesh, dimension: usize, by: Index, velocities: impl Iterator<Item = f64>) -> Self {
        let nodes = mesh.nodes(dimension);
        let basis = match mesh.spline(dimension) {
            Some(spline) => Basis::Spline(Arc::new(spline)),
            None => Basis::Fourier(Fourier::new(nodes)),
        };
        Self { basis, nodes, speeds: velocities.map(|velocity| velocity / mesh.lines[dimension].dx()).collect(), by }
    }

    fn shift(&self, time: f64, speeds: &[f64]) -> LineShift {
        // Lanes past the last wavenumber hold zeros, and move with the last so as to need no group of their own.
        let distances: [f64; LANES] = from_fn(|lane| time * speeds[lane.min(speeds.len() - 1)]);
        match &self.basis {
            Basis::Spline(spline) => LineShift::Spline(spline::Shift::new(spline, distances)),
            Basis::Fourier(fourier) => {
                let phase =
                    |lane: usize, m: usize| Complex64::cis(-TAU * m as f64 * distances[lane] / self.nodes as f64);
                let pairs = from_fn(|pair| fourier.multipliers(|line, m| phase(2 * pair + line, m)));
                LineShift::Fourier(fourier.clone(), Box::new(pairs))
            }
        }
    }
}

impl Drift {
    pub fn apply(&self, layout: &Layout, Plane { row, vector }: Plane, plane: &mut [Vector], work: &mut Work) {
        let mut stride = 1;
        for (nodes, by, shifts) in &self.0 {
            let shift = match by {
                Index::Row => &shifts[layout.rows.start + row],
                Index::Column => &shifts[layout.columns.start / LANES + vector],
            };
            if stride == 1 {
                shift.apply(plane, Lines { count: plane.len() / nodes, gap: *nodes, stride }, work);
            } else {
                let lines = Lines { count: stride, gap: 1, stride };
                plane.chunks_mut(stride * nodes).for_each(|block| shift.apply(block, lines, work));
            }
            stride *= nodes;
        }
    }
}

impl LineShift {
    fn apply(&self, plane: &mut [Vector], lines: Lines, work: &mut Work) {
        match self {
            Self::Spline(shift) => shift.apply(plane, lines, &mut work.spline),
            Self::Fourier(fourier, pairs) => {
                for line in 0..lines.count {
                    fourier.filter_lanes(pairs, &mut plane[line * lines.gap..], lines.stride, &mut work.fourier);
                }
            }
        }
    }
}
