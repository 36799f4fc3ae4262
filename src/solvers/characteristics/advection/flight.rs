//! Free flight: f(x, k) becomes f(x - v t, k), one plane and one coordinate at a time.

use crate::numerics::fourier::{Fourier, FourierWork, Multipliers, PAIRS};
use crate::numerics::simd::{LANES, Lines, Vector};
use crate::numerics::spline::{Shift, ShiftWork, Spline};
use crate::solvers::characteristics::grid::{Plane, PlaneLayout};
use crate::solvers::characteristics::ranks::{Crossing, Halo, HaloWork, Subdomain};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The coordinates of a plane, from the one that runs fastest in memory to the slowest.
pub struct FreeFlight(pub Vec<FlightAxis>);

pub struct FlightAxis {
    basis: LineBasis,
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

enum LineBasis {
    Spline(Arc<Spline>),
    /// A spline that is cut among ranks.
    Shared(Arc<Halo>),
    Fourier(Fourier),
}

/// The flight for one length of time: each coordinate's nodes, and a shift for each row or each vector of columns.
pub struct Drift(Vec<(usize, Index, Vec<LineShift>)>);

enum LineShift {
    Spline(Shift),
    Shared(Crossing, Arc<Halo>),
    Fourier(Fourier, Box<[Multipliers; PAIRS]>),
}

#[derive(Default)]
pub struct DriftWork {
    spline: ShiftWork,
    fourier: FourierWork,
    halo: HaloWork,
}

impl FreeFlight {
    /// Whether two drifts in a row equal one for the sum of their times.
    pub fn is_exact(&self) -> bool {
        matches!(self.0[0].basis, LineBasis::Fourier(_))
    }

    pub fn drift(&self, time: f64) -> Drift {
        let shifts =
            |coordinate: &FlightAxis| coordinate.distances(time).map(|lanes| coordinate.shift(lanes)).collect();
        Drift(self.0.iter().map(|coordinate| (coordinate.nodes, coordinate.by, shifts(coordinate))).collect())
    }
}

impl FlightAxis {
    pub fn new(domain: &Subdomain, coordinate: usize, by: Index, velocities: impl Iterator<Item = f64>) -> Self {
        let (Subdomain { mesh, partition, .. }, dimension) = (domain, domain.dimensions[coordinate]);
        let nodes = partition.nodes(coordinate).len();
        let basis = match mesh.spline(dimension).map(Arc::new) {
            Some(spline) => Halo::new(&spline, partition, coordinate)
                .map_or(LineBasis::Spline(spline), |halo| LineBasis::Shared(halo.into())),
            None => LineBasis::Fourier(Fourier::new(nodes)),
        };
        Self { basis, nodes, speeds: velocities.map(|velocity| velocity / mesh.lines[dimension].dx()).collect(), by }
    }

    /// The vectors that the busiest rank sends for each line of its block in a step, as a mean over the velocities.
    /// The step has `drifts`, as multiples of `dt`.
    pub fn traffic(&self, drifts: &[f64], dt: f64) -> f64 {
        let LineBasis::Shared(halo) = &self.basis else { return 0.0 };
        let distances = drifts.iter().flat_map(|fraction| self.distances(fraction * dt));
        let offsets: Vec<_> = distances.map(|lanes| halo.piece.feet(lanes).offsets()).collect();
        let sent =
            halo.piece.siblings().map(|piece| offsets.iter().map(|&offsets| piece.traffic(offsets)).sum::<usize>());
        (drifts.len() * sent.max().unwrap_or(0)) as f64 / offsets.len() as f64
    }

    /// In cells, for each row or each vector of columns.
    fn distances(&self, time: f64) -> impl Iterator<Item = [f64; LANES]> {
        let together = match self.by {
            Index::Row => 1,
            Index::Column => LANES,
        };
        // Lanes past the last wavenumber hold zeros, and move with the last so as to need no group of their own.
        self.speeds.chunks(together).map(move |speeds| from_fn(|lane| time * speeds[lane.min(speeds.len() - 1)]))
    }

    fn shift(&self, distances: [f64; LANES]) -> LineShift {
        match &self.basis {
            LineBasis::Spline(spline) => LineShift::Spline(Shift::new(spline, distances)),
            LineBasis::Shared(halo) => LineShift::Shared(halo.crossing(distances), halo.clone()),
            LineBasis::Fourier(fourier) => {
                let phase =
                    |lane: usize, m: usize| Complex64::cis(-TAU * m as f64 * distances[lane] / self.nodes as f64);
                let pairs = from_fn(|pair| fourier.multipliers(|line, m| phase(2 * pair + line, m)));
                LineShift::Fourier(fourier.clone(), Box::new(pairs))
            }
        }
    }
}

impl Drift {
    pub fn apply(
        &self,
        layout: &PlaneLayout,
        Plane { row, vector }: Plane,
        plane: &mut [Vector],
        work: &mut DriftWork,
    ) {
        let mut stride = 1;
        for (nodes, by, shifts) in &self.0 {
            let shift = match by {
                Index::Row => &shifts[layout.rows.start + row],
                Index::Column => &shifts[layout.columns.start / LANES + vector],
            };
            match shift {
                LineShift::Spline(shift) => {
                    Lines::each(plane, *nodes, stride, |block, lines| shift.apply(block, lines, &mut work.spline));
                }
                LineShift::Shared(crossing, halo) => {
                    halo.apply(crossing, plane, [*nodes, stride, row * layout.width() + vector], &mut work.halo);
                }
                LineShift::Fourier(fourier, pairs) => Lines::each(plane, *nodes, stride, |block, lines| {
                    for line in 0..lines.count {
                        fourier.filter_lanes(pairs, &mut block[line * lines.gap..], lines.stride, &mut work.fourier);
                    }
                }),
            }
            stride *= nodes;
        }
    }
}
