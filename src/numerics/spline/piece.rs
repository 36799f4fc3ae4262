//! Some neighbouring patches of a spline, for a process that holds only their values.
//!
//! A junction's slope is a sum over the values around it, so each piece adds up its own terms and passes on one
//! number: (29) of Xiong, Zhang and Shao (2022).

use super::slopes::{SlopeEquation, Spline};
use std::ops::Range;
use std::sync::Arc;

/// A weighted sum of a piece's values, as pairs of an index and a weight.
pub type Sum = Vec<(usize, f64)>;

/// The part of a spline that one process holds, with the messages that it exchanges with the other pieces.
pub struct Piece {
    /// The spline on this piece's cells. Its inputs are its own values, followed by the numbers that other pieces send,
    /// in the order of their arrival.
    pub(super) spline: Arc<Spline>,
    pub(super) whole: Arc<Spline>,
    /// The node at which each piece starts, followed by the total number of nodes.
    cuts: Vec<usize>,
    index: usize,
    /// The two rounds of messages: first the value at the junction that ends the last cell, then the partial sums of
    /// the junctions' slopes.
    pub trades: [Trade; 2],
}

/// One round of messages.
#[derive(Default)]
pub struct Trade {
    /// The pieces to which this one sends, each with the sums that it needs.
    pub given: Vec<(usize, Vec<Sum>)>,
    /// The pieces from which this one receives, each with the count of numbers.
    pub taken: Vec<(usize, usize)>,
}

/// A range of one piece's results that belongs to consecutive nodes of a piece.
#[derive(Debug, Clone)]
pub struct Route {
    pub results: Range<usize>,
    /// The first of those nodes, counted within their piece.
    pub node: usize,
}

impl Piece {
    /// The piece with this `index` of a spline that is divided at the nodes `cuts`, each of which must be a junction.
    pub fn new(whole: &Arc<Spline>, cuts: &[usize], index: usize) -> Self {
        let mut piece = Self {
            spline: whole.clone(),
            whole: whole.clone(),
            cuts: cuts.to_vec(),
            index,
            trades: Default::default(),
        };
        let (cells, mut values, mut slopes) = (piece.cells(index), Trade::default(), Trade::default());
        let localise = |closure: &SlopeEquation| SlopeEquation {
            node: closure.node - cells.start,
            inner: closure.inner,
            stencil: piece.terms(closure, index, index),
        };
        let (mut closures, mut inputs) = (piece.closures(index).map(localise).collect::<Vec<_>>(), cells.len() + 1);
        for other in piece.others() {
            values.given.extend((piece.owner(piece.end(other)) == index).then(|| (other, vec![vec![(0, 1.0)]])));
            values.taken.extend((piece.owner(piece.end(index)) == other).then_some((other, 1)));
            let sums = |from, to| piece.closures(to).map(|closure| piece.terms(closure, from, to)).collect::<Vec<_>>();
            let given: Vec<Sum> = sums(index, other).into_iter().filter(|sum| !sum.is_empty()).collect();
            slopes.given.extend((!given.is_empty()).then_some((other, given)));
            let before = inputs;
            for (closure, _) in closures.iter_mut().zip(sums(other, index)).filter(|(_, sum)| !sum.is_empty()) {
                closure.stencil.push((inputs, 1.0));
                inputs += 1;
            }
            slopes.taken.extend((inputs > before).then_some((other, inputs - before)));
        }
        let rows = whole.rows[cells.start..=cells.end].to_vec();
        piece.spline =
            Arc::new(Spline { cells: cells.len(), periodic: false, extended: false, inputs, rows, closures });
        Self { trades: [values, slopes], ..piece }
    }

    fn count(&self) -> usize {
        self.cuts.len() - 1
    }

    pub fn index(&self) -> usize {
        self.index
    }

    /// The count of numbers that the piece's spline reads for one line.
    pub fn inputs(&self) -> usize {
        self.spline.inputs
    }

    fn nodes(&self, piece: usize) -> Range<usize> {
        self.cuts[piece]..self.cuts[piece + 1]
    }

    fn cells(&self, piece: usize) -> Range<usize> {
        self.cuts[piece]..self.cuts[piece + 1].min(self.whole.cells)
    }

    /// Whether the piece owns the node after its last cell.
    pub(super) fn is_closed(&self) -> bool {
        self.nodes(self.index) != self.cells(self.index)
    }

    fn closures(&self, piece: usize) -> impl Iterator<Item = &SlopeEquation> {
        let cells = self.cells(piece);
        self.whole.closures.iter().filter(move |closure| (cells.start..=cells.end).contains(&closure.node))
    }

    /// The node after a piece's last cell.
    fn end(&self, piece: usize) -> usize {
        self.cells(piece).end % self.whole.nodes()
    }

    fn owner(&self, node: usize) -> usize {
        self.cuts.partition_point(|&cut| cut <= node) - 1
    }

    /// The index at which a piece holds a node's value after the first round of messages, if it holds it.
    fn place(&self, piece: usize, node: usize) -> Option<usize> {
        let own = self.nodes(piece).contains(&node).then(|| node - self.cuts[piece]);
        own.or((node == self.end(piece)).then(|| self.cells(piece).len()))
    }

    /// The terms of a closure of piece `to` that piece `from` adds up. A junction's value comes from the nearer side.
    fn terms(&self, closure: &SlopeEquation, from: usize, to: usize) -> Sum {
        let term = |&(node, weight): &(usize, f64)| {
            let holders = [to, self.owner(self.end(to)), self.owner(node)];
            let (holder, place) = holders.into_iter().find_map(|piece| Some((piece, self.place(piece, node)?)))?;
            (holder == from).then_some((place, weight))
        };
        closure.stencil.iter().filter_map(term).collect()
    }

    /// The nodes whose feet may lie in a piece, if each foot is one of `offsets` whole cells from its node.
    pub(super) fn reach(&self, piece: usize, [least, most]: [isize; 2]) -> Range<isize> {
        self.cuts[piece] as isize - most..self.cuts[piece + 1] as isize - least
    }

    /// The count of numbers that this piece sends for each line.
    pub fn traffic(&self, offsets: [isize; 2]) -> usize {
        let results = self.others().flat_map(|other| self.routes(self.index, other, offsets));
        self.trades
            .iter()
            .flat_map(|trade| &trade.given)
            .map(|(_, sums)| sums.len())
            .chain(results.map(|route| route.results.len()))
            .sum()
    }

    /// Every piece of the same spline.
    pub fn siblings(&self) -> impl Iterator<Item = Self> {
        (0..self.count()).map(|index| Self::new(&self.whole, &self.cuts, index))
    }

    /// The indices of all other pieces.
    pub fn others(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.count()).filter(|&other| other != self.index)
    }

    /// The ranges of the results of piece `from` that belong to the nodes of piece `to`.
    pub fn routes(&self, from: usize, to: usize, offsets: [isize; 2]) -> impl Iterator<Item = Route> + use<> {
        let (reach, nodes, period) = (self.reach(from, offsets), self.nodes(to), self.whole.cells as isize);
        let turns = if self.whole.periodic { -1..=1 } else { 0..=0 };
        turns.filter_map(move |turn| {
            let [start, end] = [nodes.start, nodes.end].map(|node| node as isize + turn * period);
            let (first, last) = (start.max(reach.start), end.min(reach.end));
            (first < last).then(|| Route {
                results: (first - reach.start) as usize..(last - reach.start) as usize,
                node: (first - start) as usize,
            })
        })
    }
}
