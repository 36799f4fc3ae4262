//! Which x points each rank holds: a block of whole patches, with every wavenumber.

use crate::error::{Error, Result};
use crate::numerics::simd::Vector;
use crate::solvers::characteristics::grid::NodeMesh;
use crate::solvers::{Axis, Communicator, Plan, RankPlan};
use ndarray::{Array, Dimension, Slice};
use std::ops::Range;

/// The tag of the messages that carry results. Those of advection follow it.
pub const RESULTS: usize = 0;

#[derive(Clone)]
pub struct Partition {
    pub communicator: Communicator,
    /// For each coordinate, the node at which each block starts, followed by the total number of nodes.
    pub cuts: Vec<Vec<usize>>,
}

impl Partition {
    /// Divides the patches among the ranks. `dimensions` has the dimension of the mesh along which each coordinate
    /// runs, which is the same for two particles on a line.
    pub fn new(mesh: &NodeMesh, dimensions: &[usize], communicator: Communicator) -> Result<Self> {
        let patches: Vec<usize> = dimensions.iter().map(|&d| mesh.patches(d)).collect();
        let cuts = |blocks: Vec<usize>| -> Vec<Vec<usize>> {
            let along = |(&d, blocks): (&usize, usize)| {
                let start = |block: usize| block * mesh.patches(d) / blocks * mesh.lines[d].cells / mesh.patches(d);
                (0..blocks).map(start).chain([mesh.nodes(d)]).collect()
            };
            dimensions.iter().zip(blocks).map(along).collect()
        };
        // The largest block should be small, and then the cuts few.
        let burden = |cuts: &Vec<Vec<usize>>| {
            let longest = |cuts: &Vec<usize>| cuts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0) as u128;
            (cuts.iter().map(longest).product::<u128>(), cuts.iter().map(Vec::len).sum::<usize>())
        };
        let best = factorisations(communicator.size(), &patches).into_iter().map(cuts).min_by_key(burden);
        best.map(|cuts| Self { communicator, cuts }).ok_or_else(|| {
            let (ranks, shape) =
                (communicator.size(), patches.iter().map(usize::to_string).collect::<Vec<_>>().join(" x "));
            let mut count = vec![1; mesh.lines.len()];
            count[0] = ranks;
            let advice = format!("for instance `patches = {{ count = {count:?}, closure = \"pmbc\" }}`");
            Error::key(
                "method.patches",
                format!("{ranks} ranks cannot each take a block of {shape} patches; set {advice}"),
            )
        })
    }

    pub fn is_shared(&self) -> bool {
        self.communicator.size() > 1
    }

    /// How far apart the ranks of neighbouring blocks are along a coordinate.
    fn stride(&self, coordinate: usize) -> usize {
        self.cuts[coordinate + 1..].iter().map(|cuts| cuts.len() - 1).product()
    }

    fn position(&self, rank: usize, coordinate: usize) -> usize {
        rank / self.stride(coordinate) % (self.cuts[coordinate].len() - 1)
    }

    /// The ranks on this rank's line along a coordinate, and its own place among them.
    pub fn line(&self, coordinate: usize) -> (Vec<usize>, usize) {
        let (place, stride) = (self.position(self.communicator.rank(), coordinate), self.stride(coordinate));
        let first = self.communicator.rank() - place * stride;
        ((0..self.cuts[coordinate].len() - 1).map(|block| first + block * stride).collect(), place)
    }

    fn nodes_of(&self, rank: usize, coordinate: usize) -> Range<usize> {
        let place = self.position(rank, coordinate);
        self.cuts[coordinate][place]..self.cuts[coordinate][place + 1]
    }

    /// This rank's nodes along a coordinate.
    pub fn nodes(&self, coordinate: usize) -> Range<usize> {
        self.nodes_of(self.communicator.rank(), coordinate)
    }

    /// This rank's part of a coordinate's axis, with the weights that it has in the whole.
    pub fn own(&self, coordinate: usize, whole: &Axis) -> Axis {
        let [points, weights] = [&whole.points, &whole.weights].map(|list| list[self.nodes(coordinate)].to_vec());
        Axis { name: whole.name.clone(), points, weights }
    }

    /// The number of x points in this rank's block.
    pub fn points(&self) -> f64 {
        (0..self.cuts.len()).map(|coordinate| self.nodes(coordinate).len() as f64).product()
    }

    /// Adds the ranks' layout and traffic to a plan. `sent(coordinate)` is the number of vectors that one line sends in
    /// a step, and `vectors` is the number stored at each x point.
    pub fn rank_plan(&self, plan: Plan, vectors: f64, sent: impl Fn(usize) -> f64) -> RankPlan {
        let cut = (0..self.cuts.len()).filter(|&coordinate| self.cuts[coordinate].len() > 2);
        let per_point = cut.fold(0.0, |sum, coordinate| sum + sent(coordinate) / self.nodes(coordinate).len() as f64);
        let grid = self.cuts.iter().map(|cuts| cuts.len() - 1).collect();
        RankPlan { plan, grid, traffic: per_point * self.points() * vectors * size_of::<Vector>() as f64 }
    }

    /// Assembles the whole array on the leading rank, by adding every rank's `part` in its place. The other ranks get
    /// `None`. The array's first axes run along `coordinates`.
    pub fn join<D: Dimension>(&self, part: Array<f64, D>, coordinates: &[Option<usize>]) -> Option<Array<f64, D>> {
        let Some(network) = self.communicator.network() else { return Some(part) };
        let own: Vec<f64> = part.iter().copied().collect();
        if !self.communicator.leads() {
            network.exchange(RESULTS, &[(0, &own)], &mut []);
            return None;
        }
        let along = |axis: usize| coordinates.get(axis).copied().flatten();
        let mut shape = part.raw_dim();
        for axis in 0..shape.ndim() {
            shape[axis] = along(axis).and_then(|d| self.cuts[d].last().copied()).unwrap_or(shape[axis]);
        }
        let (mut whole, mut values) = (Array::zeros(shape), own);
        for rank in 0..network.size() {
            let mut block = whole.slice_each_axis_mut(|axis| {
                along(axis.axis.index()).map_or(Slice::from(..), |d| self.nodes_of(rank, d).into())
            });
            if rank > 0 {
                values.resize(block.len(), 0.0);
                network.exchange(RESULTS, &[], &mut [(rank, &mut values)]);
            }
            block.iter_mut().zip(&values).for_each(|(sum, value)| *sum += value);
        }
        Some(whole)
    }
}

/// The ways to write `product` with one factor up to each of `limits`.
fn factorisations(product: usize, limits: &[usize]) -> Vec<Vec<usize>> {
    let Some((&limit, rest)) = limits.split_first() else { return Vec::from_iter((product == 1).then(Vec::new)) };
    let factors = (1..=limit.min(product)).rev().filter(|&factor| product.is_multiple_of(factor));
    let with =
        |factor| factorisations(product / factor, rest).into_iter().map(move |rest| [vec![factor], rest].concat());
    factors.flat_map(with).collect()
}
