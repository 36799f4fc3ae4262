//! Advection along a coordinate that is cut among ranks: section 2 of Xiong, Zhang and Shao (2022).
//!
//! A rank exchanges its terms of the junctions' slopes with its neighbours, evaluates its own spline at every foot that
//! lies in its cells, and sends the results for other ranks' nodes to them.

use super::partition::{Partition, RESULTS};
use crate::numerics::simd::{LANES, Lines, Vector, add_scaled, flat, flat_mut};
use crate::numerics::spline::{Feet, Piece, Route, Shift, ShiftWork, Spline, Trade};
use crate::solvers::Communicator;
use crate::solvers::driver::network::TAGS;
use std::sync::Arc;

/// Planes whose numbers differ by a multiple of this have the same tag, and so must not move at the same time.
pub const PLANES_AT_ONCE: usize = TAGS - RESULTS - 1;

/// This rank's piece of a spline that is cut among ranks, and the ranks that hold the other pieces.
pub struct Halo {
    pub piece: Piece,
    /// The rank of each piece.
    ranks: Vec<usize>,
    communicator: Communicator,
}

/// A shift of this rank's piece, and where the results go.
pub struct Crossing {
    shift: Shift,
    /// The results that belong to this piece's own nodes.
    kept: Vec<Route>,
    /// The results that go to each other piece.
    given: Vec<(usize, Vec<Route>)>,
    /// The results that come from each other piece.
    taken: Vec<(usize, Vec<Route>)>,
}

#[derive(Default)]
pub struct HaloWork {
    /// The lines, with room for what comes in and for what goes out.
    padded: Vec<Vector>,
    outgoing: Vec<Vector>,
    incoming: Vec<Vector>,
    spline: ShiftWork,
}

/// A plane as blocks of rows. A line takes one vector from each row of a block.
#[derive(Clone, Copy)]
struct Shape {
    rows: usize,
    width: usize,
}

impl Halo {
    /// The halo along a coordinate, or `None` if this rank holds the whole coordinate.
    pub fn new(spline: &Arc<Spline>, partition: &Partition, coordinate: usize) -> Option<Self> {
        let (ranks, place) = partition.line(coordinate);
        let piece = (ranks.len() > 1).then(|| Piece::new(spline, &partition.cuts[coordinate], place))?;
        Some(Self { piece, ranks, communicator: partition.communicator })
    }

    /// Prepares a shift by `distances`, which are measured in cells.
    pub fn crossing(&self, distances: [f64; LANES]) -> Crossing {
        let (piece, own, feet) = (&self.piece, self.piece.index(), Feet::of_piece(&self.piece, distances));
        let routes = |from, to| piece.routes(from, to, feet.offsets()).collect();
        Crossing {
            shift: Shift::of_piece(piece, feet),
            kept: routes(own, own),
            given: piece.others().map(|other| (other, routes(own, other))).collect(),
            taken: piece.others().map(|other| (other, routes(other, own))).collect(),
        }
    }

    /// Moves the lines of `nodes` points, `stride` apart, in the plane whose number is `tag`.
    pub fn apply(
        &self,
        crossing: &Crossing,
        plane: &mut [Vector],
        [nodes, stride, tag]: [usize; 3],
        work: &mut HaloWork,
    ) {
        let (shift, blocks) = (&crossing.shift, plane.len() / (nodes * stride));
        let own = Shape { rows: nodes, width: stride };
        let padded = Shape { rows: self.piece.inputs().max(shift.outputs()), width: stride };
        work.padded.resize(blocks * padded.size(), Vector::ZERO);
        for (to, from) in work.padded.chunks_mut(padded.size()).zip(plane.chunks(own.size())) {
            to[..from.len()].copy_from_slice(from);
        }
        let mut row = nodes;
        for trade in &self.piece.trades {
            self.trade_sums(trade, padded, row, tag, work);
            row += trade.taken.iter().map(|(_, count)| count).sum::<usize>();
        }
        Lines::each(&mut work.padded, padded.rows, stride, |block, lines| shift.apply(block, lines, &mut work.spline));
        self.trade_results(crossing, plane, [own, padded], tag, work);
    }

    /// Exchanges one round of partial sums. Those that arrive go into the padded lines, from `row` on.
    fn trade_sums(&self, trade: &Trade, padded: Shape, row: usize, tag: usize, work: &mut HaloWork) {
        let (lines, width) = (work.padded.len() / padded.rows, padded.width);
        work.outgoing.clear();
        for sum in trade.given.iter().flat_map(|(_, sums)| sums) {
            for block in work.padded.chunks(padded.size()) {
                let start = work.outgoing.len();
                work.outgoing.resize(start + width, Vector::ZERO);
                for &(node, weight) in sum {
                    add_scaled(&mut work.outgoing[start..], weight, flat(&block[node * width..]));
                }
            }
        }
        let sent = trade.given.iter().map(|(other, sums)| (*other, sums.len() * lines));
        self.exchange(tag, sent, trade.taken.iter().map(|&(other, count)| (other, count * lines)), work);
        for (row, sums) in (row..).zip(work.incoming.chunks(lines)) {
            for (block, sums) in work.padded.chunks_mut(padded.size()).zip(sums.chunks(width)) {
                block[row * width..][..width].copy_from_slice(sums);
            }
        }
    }

    fn trade_results(
        &self,
        Crossing { kept, given, taken, .. }: &Crossing,
        plane: &mut [Vector],
        [own, padded]: [Shape; 2],
        tag: usize,
        work: &mut HaloWork,
    ) {
        let (lines, width) = (plane.len() / own.rows, own.width);
        let span = |route: &Route| route.results.start * width..route.results.end * width;
        let size = |(other, routes): &(usize, Vec<Route>)| {
            (*other, routes.iter().map(|route| route.results.len() * lines).sum::<usize>())
        };
        work.outgoing.clear();
        for route in given.iter().flat_map(|(_, routes)| routes) {
            work.padded.chunks(padded.size()).for_each(|block| work.outgoing.extend_from_slice(&block[span(route)]));
        }
        self.exchange(tag, given.iter().map(size), taken.iter().map(size), work);

        plane.fill(Vector::ZERO);
        for route in kept {
            for (to, from) in plane.chunks_mut(own.size()).zip(work.padded.chunks(padded.size())) {
                add_scaled(&mut to[route.node * width..], 1.0, flat(&from[span(route)]));
            }
        }
        let mut incoming = &work.incoming[..];
        for route in taken.iter().flat_map(|(_, routes)| routes) {
            for to in plane.chunks_mut(own.size()) {
                let (results, rest) = incoming.split_at(span(route).len());
                add_scaled(&mut to[route.node * width..], 1.0, flat(results));
                incoming = rest;
            }
        }
    }

    /// Sends `work.outgoing` and receives into `work.incoming`, each divided among the pieces by the given lengths.
    fn exchange(
        &self,
        tag: usize,
        sent: impl Iterator<Item = (usize, usize)>,
        received: impl Iterator<Item = (usize, usize)> + Clone,
        work: &mut HaloWork,
    ) {
        work.incoming.resize(received.clone().map(|(_, length)| length).sum(), Vector::ZERO);
        let (mut outgoing, mut incoming) = (&work.outgoing[..], &mut work.incoming[..]);
        let sends: Vec<_> = sent
            .filter(|&(_, length)| length > 0)
            .filter_map(|(piece, length)| Some((self.ranks[piece], flat(outgoing.split_off(..length)?))))
            .collect();
        let mut receives: Vec<_> = received
            .filter(|&(_, length)| length > 0)
            .filter_map(|(piece, length)| Some((self.ranks[piece], flat_mut(incoming.split_off_mut(..length)?))))
            .collect();
        let network = self.communicator.network().expect("ranks that are only planned take no steps");
        network.exchange(RESULTS + 1 + tag % PLANES_AT_ONCE, &sends, &mut receives);
    }
}

impl Shape {
    fn size(self) -> usize {
        self.rows * self.width
    }
}
