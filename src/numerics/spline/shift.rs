//! The semi-Lagrangian shift of eight lines at once along their splines, each by its own distance.

use super::piece::Piece;
use super::slopes::Spline;
use crate::numerics::simd::{LANES, Lines, Simd, Vector, WithSimd, dispatch, has_wide_registers, prefetch};
use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

/// The most lines in one batch. Several recurrences run side by side, because one alone would wait for its own results.
const BATCH: usize = 4;

/// Replaces f(x) by its spline at x - distance. Beyond an end that is not periodic, f is zero unless the
/// spline is extended.
pub struct Shift {
    spline: Arc<Spline>,
    groups: Vec<Group>,
    outputs: usize,
}

/// The lanes that move by the same whole number of cells. The weights of all other lanes are zero.
struct Group {
    weights: [Vector; 4],
    /// Ranges of consecutive nodes, each with the cell that holds the foot of its first node. The highest cells come
    /// first.
    runs: Vec<(Range<usize>, usize)>,
    /// The node whose foot is at or beyond the last node, and a one for each lane whose foot is exactly there.
    edge: Option<(usize, Vector)>,
}

/// Scratch space for the values and slopes of one batch of lines.
#[derive(Default)]
pub struct ShiftWork(Vec<Vector>);

impl Shift {
    /// Prepares the shift of each lane by its entry of `distances`, which are measured in cells.
    pub fn new(spline: &Arc<Spline>, distances: [f64; LANES]) -> Self {
        let period = spline.cells as isize;
        let wrapped = |(offset, t): Foot| (if spline.periodic { offset.rem_euclid(period) } else { offset }, t);
        Self::onto(spline, Feet::new(spline, distances).0.map(wrapped), 0..spline.nodes() as isize, true)
    }

    /// Prepares a shift that writes the values at all feet in a piece's cells, whichever piece owns their nodes: see
    /// `Piece::routes`.
    pub fn of_piece(piece: &Piece, feet: Feet) -> Self {
        let offsets @ [_, most] = feet.offsets();
        let targets = -most..piece.reach(piece.index(), offsets).len() as isize - most;
        Self::onto(&piece.spline, feet.0, targets, piece.is_closed())
    }

    /// Prepares a shift that writes the nodes `targets`. `closed` says whether a foot on the last node counts as
    /// inside.
    fn onto(spline: &Arc<Spline>, feet: [Foot; LANES], targets: Range<isize>, closed: bool) -> Self {
        let mut offsets = feet.map(|(offset, _)| offset).to_vec();
        offsets.sort_unstable();
        offsets.dedup();
        let inside =
            offsets.iter().map(|&offset| Group::new(spline, offset, feet, &targets, closed && !spline.extended));
        let beyond = offsets.iter().filter(|_| spline.extended).flat_map(|&offset| Group::beyond(spline, offset, feet));
        let groups = inside.chain(beyond).collect();
        Self { spline: spline.clone(), groups, outputs: targets.len() }
    }

    /// The number of points that the shift writes for each line.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Shifts the `lines` of `data` in place.
    pub fn apply(&self, data: &mut [Vector], lines: Lines, work: &mut ShiftWork) {
        self.carry(None, None, data, lines, work);
    }

    /// Shifts the lines of `source` into `target`, or `target` in place if there is no source. With a `weight`, that
    /// multiple of the result is added to `target`.
    pub fn carry(
        &self,
        source: Option<&[Vector]>,
        weight: Option<f64>,
        target: &mut [Vector],
        lines: Lines,
        work: &mut ShiftWork,
    ) {
        work.0.resize(BATCH * (self.spline.inputs + self.spline.cells + 2), Vector::ZERO);
        dispatch(ShiftSweep { shift: self, source, weight, target, lines, work: &mut work.0 });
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

    /// The groups of an extended spline: one for each node whose foot lies beyond an end.
    fn beyond(spline: &Spline, offset: isize, feet: [Foot; LANES]) -> impl Iterator<Item = Self> {
        (0..spline.nodes()).filter_map(move |node| {
            let cell = node as isize + offset;
            let nearest = cell.clamp(0, spline.cells as isize - 1);
            let weight = |term: usize, (own, t): Foot| {
                if own == offset { hermite_weights(t + (cell - nearest) as f64)[term] } else { 0.0 }
            };
            let weights = from_fn(|term| Vector(feet.map(|foot| weight(term, foot))));
            (cell != nearest).then(|| Self { weights, runs: vec![(node..node + 1, nearest as usize)], edge: None })
        })
    }
}

struct ShiftSweep<'a> {
    shift: &'a Shift,
    source: Option<&'a [Vector]>,
    weight: Option<f64>,
    target: &'a mut [Vector],
    lines: Lines,
    work: &'a mut [Vector],
}

impl WithSimd for ShiftSweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let abreast = if const { has_wide_registers::<S>() } { BATCH } else { BATCH / 2 };
        let together = self.lines.count / abreast * abreast;
        for line in (0..together).step_by(abreast) {
            if const { has_wide_registers::<S>() } {
                self.move_lines::<S, BATCH>(simd, line);
            } else {
                self.move_lines::<S, { BATCH / 2 }>(simd, line);
            }
        }
        for line in together..self.lines.count {
            self.move_lines::<S, 1>(simd, line);
        }
    }
}

impl ShiftSweep<'_> {
    #[inline(always)]
    fn move_lines<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let (Shift { spline, groups, outputs }, Lines { gap, stride, .. }) = (self.shift, self.lines);
        let (cells, nodes) = (spline.cells, spline.nodes());
        let (source, target) = (self.source.map(|source| &source[first * gap..]), &mut self.target[first * gap..]);
        let (copy, eliminated) = self.work.as_chunks_mut::<N>().0.split_at_mut(nodes + 1);
        let values = match source {
            Some(data) if !spline.periodic => Values { data, gap, stride },
            _ => {
                let values = Values { data: source.unwrap_or(target), gap, stride };
                for (i, copy) in copy[..nodes].iter_mut().enumerate() {
                    *copy = values.at(i);
                }
                copy[nodes] = copy[0];
                Values { data: copy.as_flattened(), gap: 1, stride: N }
            }
        };
        // The recurrences leave the memory idle, so each fetches half of the next lines meanwhile.
        let next = source.unwrap_or(target).as_ptr().wrapping_add(N * gap);
        let fetch = |half: usize, i: usize| {
            (half * N / 2..(half + 1) * N / 2).for_each(|line| prefetch(next.wrapping_add(line * gap + i * stride)));
        };
        let eliminated = &mut eliminated[..=cells];
        eliminate(simd, spline, values, eliminated, |i| fetch(0, i));

        // Without a weight, the first group writes over the target. All others add to it.
        let (kept, _) = &groups[0].runs[0];
        if !spline.periodic && self.weight.is_none() {
            for i in (0..kept.start).chain(kept.end..*outputs) {
                (0..N).for_each(|line| target[line * gap + i * stride] = Vector::ZERO);
            }
        }
        let scale = Vector::splat(self.weight.unwrap_or(1.0));
        for (index, Group { weights, runs, edge }) in groups.iter().enumerate() {
            let (mut weights, adds) = (*weights, index > 0 || self.weight.is_some());
            for weight in &mut weights {
                *weight = weight.mul(simd, scale);
            }
            // Each group does the back substitution anew, which costs less than storing the slopes.
            let (mut slopes, mut node) = (eliminated[cells], cells);
            for (run, first) in runs {
                for cell in (first + run.len()..node).rev() {
                    slopes = substitute(simd, spline.rows[cell].upper, &eliminated[cell], slopes);
                }
                node = *first;
                let mut right: [Vector; N] = values.at(first + run.len());
                let rows = spline.rows[node..][..run.len()].iter().zip(&eliminated[node..][..run.len()]);
                for (i, (row, eliminated)) in rows.enumerate().rev() {
                    fetch(1, cells - node - i);
                    let (left, before) = (values.at::<N>(node + i), substitute(simd, row.upper, eliminated, slopes));
                    let targets = &mut target[(run.start + i) * stride..][..=(N - 1) * gap];
                    for line in 0..N {
                        let target = &mut targets[line * gap];
                        let sum = slopes[line].mul_add(simd, weights[3], if adds { *target } else { Vector::ZERO });
                        let sum = before[line].mul_add(simd, weights[2], sum);
                        *target = left[line].mul_add(simd, weights[0], right[line].mul_add(simd, weights[1], sum));
                    }
                    (right, slopes) = (left, before);
                }
            }
            if let Some((i, on_node)) = *edge {
                for (line, last) in values.at::<N>(cells).iter().enumerate() {
                    let target = &mut target[line * gap + i * stride];
                    *target = last.mul_add(simd, on_node.mul(simd, scale), *target);
                }
            }
        }
    }
}

/// The values of one batch of lines.
#[derive(Clone, Copy)]
struct Values<'a> {
    data: &'a [Vector],
    gap: usize,
    stride: usize,
}

impl Values<'_> {
    #[inline(always)]
    fn at<const N: usize>(self, node: usize) -> [Vector; N] {
        let (mut values, data) = ([Vector::ZERO; N], &self.data[node * self.stride..][..=(N - 1) * self.gap]);
        for (line, value) in values.iter_mut().enumerate() {
            *value = data[line * self.gap];
        }
        values
    }
}

/// The forward elimination of `Spline::slopes`, for `N` times eight lines.
#[inline(always)]
fn eliminate<S: Simd, const N: usize>(
    simd: S,
    spline: &Spline,
    values: Values,
    eliminated: &mut [[Vector; N]],
    fetch: impl Fn(usize),
) {
    let mut carried = [Vector::ZERO; N];
    let mut next = 0_usize;
    for closure in &spline.closures {
        let (inside, row) = (next..closure.node, spline.rows[closure.node]);
        let (mut before, mut here) = (values.at::<N>(next.saturating_sub(1)), values.at::<N>(next));
        for (i, (result, row)) in inside.clone().zip(eliminated[inside.clone()].iter_mut().zip(&spline.rows[inside])) {
            fetch(i);
            let after = values.at::<N>(i + 1);
            for line in 0..N {
                let right_side = after[line].sub(simd, before[line]).mul(simd, Vector::splat(3.0 * row.gain));
                carried[line] = carried[line].mul_add(simd, Vector::splat(row.lower), right_side);
            }
            (*result, before, here) = (carried, here, after);
        }
        let mut right_sides = [Vector::ZERO; N];
        for &(j, weight) in &closure.stencil {
            for (sum, value) in right_sides.iter_mut().zip(values.at::<N>(j)) {
                *sum = value.mul_add(simd, Vector::splat(weight * row.gain), *sum);
            }
        }
        for line in 0..N {
            carried[line] = carried[line].mul_add(simd, Vector::splat(row.lower), right_sides[line]);
        }
        eliminated[closure.node] = carried;
        next = closure.node + 1;
    }
}

/// One step of the back substitution: the slopes at a node from those at the next node.
#[inline(always)]
fn substitute<S: Simd, const N: usize>(
    simd: S,
    upper: f64,
    eliminated: &[Vector; N],
    mut slopes: [Vector; N],
) -> [Vector; N] {
    for line in 0..N {
        slopes[line] = slopes[line].mul_add(simd, Vector::splat(upper), eliminated[line]);
    }
    slopes
}

/// A foot's offset from its node: the whole cells, and the fraction of the next cell.
pub(super) type Foot = (isize, f64);

/// The foot of each lane.
#[derive(Clone, Copy)]
pub struct Feet(pub(super) [Foot; LANES]);

impl Feet {
    /// The feet of a shift by `distances`, which are measured in cells, on the spline that `piece` is a part of.
    pub fn of_piece(piece: &Piece, distances: [f64; LANES]) -> Self {
        Self::new(&piece.whole, distances)
    }

    pub(super) fn new(spline: &Spline, distances: [f64; LANES]) -> Self {
        let cells = spline.cells as f64;
        Self(distances.map(|distance| {
            // Round-off must not decide whether a foot lies on the last node or outside.
            let foot = if (distance - distance.round()).abs() < 1e-12 { -distance.round() } else { -distance };
            let (whole, half) = (foot.floor(), (cells / 2.0).floor());
            let offset = if spline.periodic {
                (whole + half).rem_euclid(cells) - half
            } else {
                whole.clamp(-cells - 1.0, cells + 1.0)
            };
            (offset as isize, foot - whole)
        }))
    }

    /// The least and the greatest number of whole cells from a node to its foot.
    pub fn offsets(self) -> [isize; 2] {
        let widen = |[least, most]: [isize; 2], (offset, _): Foot| [least.min(offset), most.max(offset)];
        self.0.into_iter().fold([isize::MAX, isize::MIN], widen)
    }
}

/// The weights of f[i], f[i+1], d[i] and d[i+1] at the fraction `t` of cell i.
pub(super) fn hermite_weights(t: f64) -> [f64; 4] {
    let rise = t * t * (3.0 - 2.0 * t);
    [1.0 - rise, rise, t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0)]
}
