//! Some neighbouring patches of a spline, for a process that holds only their values.
//!
//! A junction's slope is a sum over the values around it, so each piece adds up its own terms and passes on one
//! number: (29) of Xiong, Zhang and Shao (2022).

use super::{Closure, Spline};
use std::ops::Range;
use std::sync::Arc;

/// Weights of values, by their place in a piece.
pub type Sum = Vec<(usize, f64)>;

pub struct Piece {
    /// Over this piece's cells. After its own values it reads what the others send, in the order of `taken`.
    pub(super) spline: Arc<Spline>,
    pub(super) whole: Arc<Spline>,
    /// The node at which each piece starts, and the number of nodes.
    cuts: Vec<usize>,
    index: usize,
    /// For some other pieces, the sums that they need from this one; and how many this one needs from them.
    pub given: Vec<(usize, Vec<Sum>)>,
    pub taken: Vec<(usize, usize)>,
}

/// A run of a piece's results that belongs to the nodes of a piece.
#[derive(Debug, Clone)]
pub struct Route {
    pub results: Range<usize>,
    /// The first of those nodes, counted within their piece.
    pub node: usize,
}

impl Piece {
    /// Every cut must be a junction.
    pub fn new(whole: &Arc<Spline>, cuts: &[usize], index: usize) -> Self {
        let mut piece = Self {
            spline: whole.clone(),
            whole: whole.clone(),
            cuts: cuts.to_vec(),
            index,
            given: Vec::new(),
            taken: Vec::new(),
        };
        let (cells, own) = (piece.cells(index), piece.nodes(index));
        let mut closures: Vec<Closure> = piece
            .closures(index)
            .map(|closure| Closure {
                node: closure.node - cells.start,
                inner: closure.inner,
                stencil: within(&closure.stencil, &own),
            })
            .collect();
        // The next piece comes first, and its first sum is the value at the junction.
        let mut inputs = own.len();
        for other in (index + 1..piece.count()).chain(0..index) {
            let (given, taken) = (piece.sums(index, other), piece.sums(other, index));
            for (slot, (closure, _)) in (inputs..).zip(&taken) {
                closure.iter().for_each(|&closure| closures[closure].stencil.push((slot, 1.0)));
            }
            inputs += taken.len();
            piece.taken.extend((!taken.is_empty()).then_some((other, taken.len())));
            piece.given.extend((!given.is_empty()).then(|| (other, given.into_iter().map(|(_, sum)| sum).collect())));
        }
        let rows = whole.rows[cells.start..=cells.end].to_vec();
        piece.spline = Arc::new(Spline { cells: cells.len(), periodic: false, inputs, rows, closures });
        piece
    }

    fn count(&self) -> usize {
        self.cuts.len() - 1
    }

    pub fn index(&self) -> usize {
        self.index
    }

    /// The numbers of one line that its spline reads.
    pub fn inputs(&self) -> usize {
        self.spline.inputs
    }

    fn nodes(&self, piece: usize) -> Range<usize> {
        self.cuts[piece]..self.cuts[piece + 1]
    }

    fn cells(&self, piece: usize) -> Range<usize> {
        self.cuts[piece]..self.cuts[piece + 1].min(self.whole.cells)
    }

    /// Whether the node after its last cell is its own.
    pub(super) fn is_closed(&self) -> bool {
        self.nodes(self.index) != self.cells(self.index)
    }

    fn closures(&self, piece: usize) -> impl Iterator<Item = &Closure> {
        let cells = self.cells(piece);
        self.whole.closures.iter().filter(move |closure| (cells.start..=cells.end).contains(&closure.node))
    }

    /// What piece `to` needs from piece `from`, each sum with the closure that it is a part of.
    fn sums(&self, from: usize, to: usize) -> Vec<(Option<usize>, Sum)> {
        let end = [(self.cells(to).end % self.whole.nodes(), 1.0)];
        let slopes = self.closures(to).enumerate().map(|(index, closure)| (Some(index), &closure.stencil[..]));
        let sums = [(None, &end[..])].into_iter().chain(slopes);
        sums.map(|(closure, sum)| (closure, within(sum, &self.nodes(from))))
            .filter(|(_, sum)| !sum.is_empty())
            .collect()
    }

    /// The nodes whose feet may lie in a piece, if each foot is one of `offsets` whole cells from its node.
    pub(super) fn reach(&self, piece: usize, [least, most]: [isize; 2]) -> Range<isize> {
        self.cuts[piece] as isize - most..self.cuts[piece + 1] as isize - least
    }

    /// The numbers that this piece sends for each line.
    pub fn traffic(&self, offsets: [isize; 2]) -> usize {
        let results = self.others().flat_map(|other| self.routes(self.index, other, offsets));
        self.given.iter().map(|(_, sums)| sums.len()).chain(results.map(|route| route.results.len())).sum()
    }

    /// Every piece of the same spline.
    pub fn siblings(&self) -> impl Iterator<Item = Self> {
        (0..self.count()).map(|index| Self::new(&self.whole, &self.cuts, index))
    }

    pub fn others(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.count()).filter(|&other| other != self.index)
    }

    /// Where the results of piece `from` meet the nodes of piece `to`.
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

fn within(sum: &[(usize, f64)], nodes: &Range<usize>) -> Sum {
    sum.iter().filter(|(node, _)| nodes.contains(node)).map(|&(node, weight)| (node - nodes.start, weight)).collect()
}
