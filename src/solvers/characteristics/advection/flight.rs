//! Free flight: f(x, k) becomes f(x - v t, k), one plane and one coordinate at a time.

use crate::numerics::fourier::{FourierWork, LaneFilter, LaneFourier};
use crate::numerics::simd::{LANES, Lines, Vector, add_scaled, flat};
use crate::numerics::spline::{Feet, Shift, ShiftWork, Spline};
use crate::solvers::characteristics::grid::{Plane, PlaneLayout};
use crate::solvers::characteristics::ranks::{Crossing, Halo, HaloWork, Subdomain};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The free flight along each coordinate of a plane, ordered from the coordinate that runs fastest in memory to the
/// slowest.
pub struct FreeFlight(pub Vec<FlightAxis>);

/// The free flight along one coordinate: how f is interpolated there, and how fast each wavenumber moves.
pub struct FlightAxis {
    basis: LineBasis,
    nodes: usize,
    /// The velocity of each wavenumber, in cells per unit of time.
    speeds: Vec<f64>,
    by: Index,
}

/// The index of the matrix of wavenumbers on which a coordinate's velocity depends.
#[derive(Clone, Copy)]
pub enum Index {
    Row,
    Column,
}

enum LineBasis {
    Spline(Arc<Spline>),
    /// A spline that is cut among ranks.
    Shared(Arc<Halo>),
    Fourier(LaneFourier),
}

/// The free flight for one length of time, ready to apply. For each coordinate it has the number of nodes, and a shift
/// for each row or each vector of columns.
pub struct Drift(Vec<(usize, Index, Vec<LineShift>)>);

enum LineShift {
    Spline(Shift),
    Shared(Crossing, Arc<Halo>),
    Fourier(LaneFilter),
}

#[derive(Default)]
pub struct DriftWork {
    spline: ShiftWork,
    fourier: FourierWork,
    halo: HaloWork,
    /// A two-dimensional sheet between its two sweeps.
    between: Vec<Vector>,
    /// A drifted plane that is about to be added to a sum.
    moved: Vec<Vector>,
}

impl FreeFlight {
    /// Whether two drifts in a row equal one for the sum of their times.
    pub fn is_exact(&self) -> bool {
        matches!(self.0[0].basis, LineBasis::Fourier(_))
    }

    /// Prepares the drift for this length of time.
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
            None => LineBasis::Fourier(LaneFourier::new(nodes)),
        };
        Self { basis, nodes, speeds: velocities.map(|velocity| velocity / mesh.lines[dimension].dx()).collect(), by }
    }

    /// The number of vectors that the busiest rank sends in one step for each line of its block, as a mean over the
    /// velocities. `drifts` has the durations of the step's drifts, as multiples of `dt`.
    pub fn traffic(&self, drifts: &[f64], dt: f64) -> f64 {
        let LineBasis::Shared(halo) = &self.basis else { return 0.0 };
        let distances = drifts.iter().flat_map(|fraction| self.distances(fraction * dt));
        let offsets: Vec<_> = distances.map(|lanes| Feet::of_piece(&halo.piece, lanes).offsets()).collect();
        let sent =
            halo.piece.siblings().map(|piece| offsets.iter().map(|&offsets| piece.traffic(offsets)).sum::<usize>());
        (drifts.len() * sent.max().unwrap_or(0)) as f64 / offsets.len() as f64
    }

    /// The distances in cells that f moves in `time`, for each row or each vector of columns.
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
                LineShift::Fourier(fourier.filter(phase))
            }
        }
    }
}

impl Drift {
    /// Drifts one plane in place. `at` says which wavenumbers it holds.
    pub fn apply(&self, layout: &PlaneLayout, at: Plane, plane: &mut [Vector], work: &mut DriftWork) {
        let Some(shifts @ [(fast, _), (slow, _)]) = self.two_splines(layout, at) else {
            return self.in_place(0, layout, at, plane, work);
        };
        plane.chunks_mut(fast * slow).for_each(|sheet| through_both(shifts, None, sheet, work));
        self.in_place(2, layout, at, plane, work);
    }

    /// Adds `weight` times the drifted `plane` to `sum`.
    pub fn add(
        &self,
        layout: &PlaneLayout,
        at: Plane,
        (weight, plane): (f64, &[Vector]),
        sum: &mut [Vector],
        work: &mut DriftWork,
    ) {
        if let (Some(shifts), 2) = (self.two_splines(layout, at), self.0.len()) {
            return through_both(shifts, Some((weight, plane)), sum, work);
        }
        let mut moved = std::mem::take(&mut work.moved);
        plane.clone_into(&mut moved);
        self.apply(layout, at, &mut moved, work);
        add_scaled(sum, weight, flat(&moved));
        work.moved = moved;
    }

    /// Each coordinate's number of nodes, and its shift for the plane `at`.
    fn shifts(&self, layout: &PlaneLayout, at: Plane) -> impl Iterator<Item = (usize, &LineShift)> {
        let (row, column) = (layout.rows.start + at.row, layout.columns.start / LANES + at.vector);
        self.0.iter().map(move |(nodes, by, shifts)| match by {
            Index::Row => (*nodes, &shifts[row]),
            Index::Column => (*nodes, &shifts[column]),
        })
    }

    /// The nodes and shifts of the first two coordinates, if both are splines that no other rank shares.
    fn two_splines(&self, layout: &PlaneLayout, at: Plane) -> Option<[(usize, &Shift); 2]> {
        let mut shifts = self.shifts(layout, at);
        match [shifts.next()?, shifts.next()?] {
            [(fast, LineShift::Spline(first)), (slow, LineShift::Spline(second))] => {
                Some([(fast, first), (slow, second)])
            }
            _ => None,
        }
    }

    /// Drifts a plane in place along all coordinates but the first `done`.
    fn in_place(&self, done: usize, layout: &PlaneLayout, at: Plane, plane: &mut [Vector], work: &mut DriftWork) {
        let mut stride = self.0[..done].iter().map(|(nodes, ..)| nodes).product();
        for (nodes, shift) in self.shifts(layout, at).skip(done) {
            match shift {
                LineShift::Spline(shift) => {
                    Lines::each(plane, nodes, stride, |block, lines| shift.apply(block, lines, &mut work.spline));
                }
                LineShift::Shared(crossing, halo) => {
                    halo.apply(crossing, plane, [nodes, stride, layout.number(at)], &mut work.halo);
                }
                LineShift::Fourier(filter) => Lines::each(plane, nodes, stride, |block, lines| {
                    for line in 0..lines.count {
                        filter.apply(&mut block[line * lines.gap..], lines.stride, &mut work.fourier);
                    }
                }),
            }
            stride *= nodes;
        }
    }
}

/// Drifts `target` along two coordinates, or with a `term`, adds the drifted and weighted term to it. The first sweep
/// writes to a scratch sheet and the second writes back, so that neither needs a copy.
fn through_both(
    [(fast, first), (slow, second)]: [(usize, &Shift); 2],
    term: Option<(f64, &[Vector])>,
    target: &mut [Vector],
    DriftWork { spline, between, .. }: &mut DriftWork,
) {
    let (weight, source) = term.unzip();
    between.resize(target.len(), Vector::ZERO);
    first.carry(source.or(Some(target)), None, between, Lines { count: slow, gap: fast, stride: 1 }, spline);
    second.carry(Some(between), weight, target, Lines { count: fast, gap: 1, stride: fast }, spline);
}
