//! Moves eight lines at once along their splines, each by its own distance.

use super::feet::{Feet, Foot, hermite_weights};
use super::piece::Piece;
use super::slopes::Spline;
use crate::numerics::simd::{LANES, Lines, Simd, Vector, WithSimd, dispatch};
use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

/// The lines that are solved side by side, because one recurrence alone waits for its own results.
const ABREAST: usize = 2;

/// Replaces f(x) by its spline at x - distance. Beyond an end that is not periodic, f is zero.
pub struct Shift {
    spline: Arc<Spline>,
    groups: Vec<Group>,
    outputs: usize,
}

/// The lanes that move by the same whole number of cells. The weights of all other lanes are zero.
struct Group {
    weights: [Vector; 4],
    /// Consecutive nodes, and the cell that holds the foot of the first.
    runs: Vec<(Range<usize>, usize)>,
    /// The node whose foot is at or beyond the last node, and a one for each lane whose foot is exactly there.
    edge: Option<(usize, Vector)>,
}

/// The values and slopes of the lines in hand.
#[derive(Default)]
pub struct ShiftWork(Vec<Vector>);

impl Shift {
    /// `distances` are in cells.
    pub fn new(spline: &Arc<Spline>, distances: [f64; LANES]) -> Self {
        let period = spline.cells as isize;
        let wrapped = |(offset, t): Foot| (if spline.periodic { offset.rem_euclid(period) } else { offset }, t);
        Self::onto(spline, Feet::new(spline, distances).0.map(wrapped), 0..spline.nodes() as isize, true)
    }

    /// Writes the values at all feet in the cells of a piece, whichever nodes they belong to: see `Piece::routes`.
    pub fn of_piece(piece: &Piece, feet: Feet) -> Self {
        let offsets @ [_, most] = feet.offsets();
        let targets = -most..piece.reach(piece.index(), offsets).len() as isize - most;
        Self::onto(&piece.spline, feet.0, targets, piece.is_closed())
    }

    /// `closed` says whether a foot on the last node counts.
    fn onto(spline: &Arc<Spline>, feet: [Foot; LANES], targets: Range<isize>, closed: bool) -> Self {
        let mut offsets = feet.map(|(offset, _)| offset).to_vec();
        offsets.sort_unstable();
        offsets.dedup();
        let groups = offsets.into_iter().map(|offset| Group::new(spline, offset, feet, &targets, closed)).collect();
        Self { spline: spline.clone(), groups, outputs: targets.len() }
    }

    /// The points of a line that it writes.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    pub fn apply(&self, data: &mut [Vector], lines: Lines, work: &mut ShiftWork) {
        work.0.resize(ABREAST * (self.spline.inputs + self.spline.cells + 2), Vector::ZERO);
        dispatch(ShiftSweep { shift: self, data, lines, work: &mut work.0 });
    }
}

impl Group {
    fn new(spline: &Spline, offset: isize, feet: [Foot; LANES], targets: &Range<isize>, closed: bool) -> Self {
        let per_lane =
            |value: &dyn Fn(f64) -> f64| Vector(feet.map(|(own, t)| if own == offset { value(t) } else { 0.0 }));
        let weights = from_fn(|term| per_lane(&|t| hermite_weights(t)[term]));
        let (cells, outputs, offset) = (spline.cells as isize, targets.len() as isize, offset + targets.start);
        if spline.periodic {
            let wrap = (cells - offset) as usize;
            return Self { weights, runs: vec![(0..wrap, offset as usize), (wrap..spline.cells, 0)], edge: None };
        }
        let [first, end] = [-offset, cells - offset].map(|node| node.clamp(0, outputs) as usize);
        let edge =
            (closed && (0..outputs).contains(&(cells - offset))).then(|| (end, per_lane(&|t| f64::from(t == 0.0))));
        Self { weights, runs: vec![(first..end, offset.clamp(0, cells) as usize)], edge }
    }
}

struct ShiftSweep<'a> {
    shift: &'a Shift,
    data: &'a mut [Vector],
    lines: Lines,
    work: &'a mut [Vector],
}

impl WithSimd for ShiftSweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let together = self.lines.count / ABREAST * ABREAST;
        for line in (0..together).step_by(ABREAST) {
            self.move_lines::<S, ABREAST>(simd, line);
        }
        for line in together..self.lines.count {
            self.move_lines::<S, 1>(simd, line);
        }
    }
}

impl ShiftSweep<'_> {
    #[inline(always)]
    fn move_lines<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let (Shift { spline, groups, outputs, .. }, Lines { gap, stride, .. }) = (self.shift, self.lines);
        let (cells, nodes) = (spline.cells, spline.nodes());
        let data = &mut self.data[first * gap..];
        let (values, slopes) = self.work.as_chunks_mut::<N>().0.split_at_mut(nodes + 1);
        let slopes = &mut slopes[..=cells];

        for (i, value) in values[..nodes].iter_mut().enumerate() {
            for (line, value) in value.iter_mut().enumerate() {
                *value = data[line * gap + i * stride];
            }
        }
        if spline.periodic {
            values[cells] = values[0];
        }
        // The recurrences leave the memory idle, so the next lines are fetched meanwhile.
        let ahead = data.get(N * gap..).filter(|_| first + N < self.lines.count).unwrap_or_default();
        solve(simd, spline, values, slopes, |line, i| ahead.get(line * gap + i * stride).map_or((), Vector::prefetch));

        // The first group writes over the data, and the others add to it.
        let (kept, _) = &groups[0].runs[0];
        if !spline.periodic {
            for i in (0..kept.start).chain(kept.end..*outputs) {
                (0..N).for_each(|line| data[line * gap + i * stride] = Vector::ZERO);
            }
        }
        for (index, Group { weights, runs, edge }) in groups.iter().enumerate() {
            let weights = *weights;
            for (run, cell) in runs {
                for (i, (f, d)) in run.clone().zip(values[*cell..].windows(2).zip(slopes[*cell..].windows(2))) {
                    for line in 0..N {
                        let target = &mut data[line * gap + i * stride];
                        let sum = d[1][line].mul_add(simd, weights[3], if index == 0 { Vector::ZERO } else { *target });
                        let sum = d[0][line].mul_add(simd, weights[2], sum);
                        *target = f[0][line].mul_add(simd, weights[0], f[1][line].mul_add(simd, weights[1], sum));
                    }
                }
            }
            if let Some((i, on_node)) = *edge {
                for (line, last) in values[cells].iter().enumerate() {
                    let target = &mut data[line * gap + i * stride];
                    *target = last.mul_add(simd, on_node, *target);
                }
            }
        }
    }
}

/// `Spline::slopes` for `N` times eight lines.
#[inline(always)]
fn solve<S: Simd, const N: usize>(
    simd: S,
    spline: &Spline,
    values: &[[Vector; N]],
    slopes: &mut [[Vector; N]],
    fetch: impl Fn(usize, usize),
) {
    let mut carried = [Vector::ZERO; N];
    let mut next = 0;
    for closure in &spline.closures {
        let (inside, row) = (next..closure.node, spline.rows[closure.node]);
        let neighbours = values[next.saturating_sub(1)..].windows(3);
        let rows = slopes[inside.clone()].iter_mut().zip(&spline.rows[inside.clone()]);
        for (i, ((slope, row), f)) in inside.zip(rows.zip(neighbours)) {
            fetch(0, i);
            for line in 0..N {
                let right_side = f[2][line].sub(simd, f[0][line]).mul(simd, Vector::splat(3.0 * row.gain));
                carried[line] = carried[line].mul_add(simd, Vector::splat(row.lower), right_side);
            }
            *slope = carried;
        }
        for line in 0..N {
            let mut right_side = Vector::ZERO;
            for &(j, weight) in &closure.stencil {
                right_side = values[j][line].mul_add(simd, Vector::splat(weight * row.gain), right_side);
            }
            carried[line] = carried[line].mul_add(simd, Vector::splat(row.lower), right_side);
        }
        slopes[closure.node] = carried;
        next = closure.node + 1;
    }
    for (i, (slope, row)) in slopes.iter_mut().zip(&spline.rows).enumerate().rev() {
        (1..N).for_each(|line| fetch(line, spline.cells - i));
        for line in 0..N {
            carried[line] = carried[line].mul_add(simd, Vector::splat(row.upper), slope[line]);
        }
        *slope = carried;
    }
}
