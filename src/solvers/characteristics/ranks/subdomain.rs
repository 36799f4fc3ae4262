//! The grid in x and k, and this rank's block of it.

use super::partition::Partition;
use crate::error::Result;
use crate::solvers::characteristics::grid::{KGrid, NodeMesh, PARALLEL_POINTS};
use crate::solvers::wigner::over_k;
use crate::solvers::{Axis, Communicator};
use ndarray::{Array2, aview1};
use std::sync::OnceLock;

/// The whole grid, and this rank's block of it. A *coordinate* is one x with its k: that of a particle on a line, or of
/// one axis in three dimensions.
pub struct Subdomain<'a> {
    pub mesh: NodeMesh<'a>,
    pub partition: Partition,
    /// For each coordinate, the dimension of the mesh along which it runs.
    pub dimensions: Vec<usize>,
    pub k: Vec<KGrid>,
    axes: OnceLock<GridAxes>,
}

/// The axes of the grid, with one entry for each coordinate.
pub struct GridAxes {
    pub x: Vec<Axis>,
    /// This rank's part of `x`.
    pub own: Vec<Axis>,
    pub k: Vec<Axis>,
}

impl<'a> Subdomain<'a> {
    pub fn new(mesh: NodeMesh<'a>, dimensions: Vec<usize>, k: Vec<KGrid>, communicator: Communicator) -> Result<Self> {
        Ok(Self {
            partition: Partition::new(&mesh, &dimensions, communicator)?,
            mesh,
            dimensions,
            k,
            axes: OnceLock::new(),
        })
    }

    pub fn coordinates(&self) -> usize {
        self.dimensions.len()
    }

    /// The axes, which are made on first use, so that a plan can refuse a grid that is too large to list.
    pub fn axes(&self) -> &GridAxes {
        self.axes.get_or_init(|| {
            let x: Vec<Axis> = self.dimensions.iter().map(|&d| self.mesh.axis(d)).collect();
            let own = x.iter().enumerate().map(|(coordinate, x)| self.partition.own(coordinate, x)).collect();
            GridAxes { x, own, k: self.k.iter().map(|grid| grid.axis()).collect() }
        })
    }

    /// The number of points of the whole grid in x and k.
    pub fn points(&self) -> f64 {
        self.dimensions.iter().zip(&self.k).map(|(&d, k)| self.mesh.nodes(d) as f64 * k.points as f64).product()
    }

    /// Whether this rank's share of the grid is large enough for several threads.
    pub fn parallel(&self) -> bool {
        self.points() / self.partition.communicator.size() as f64 >= PARALLEL_POINTS
    }
}

impl GridAxes {
    /// The integral of a coordinate's projection `f`, times a function of k.
    pub fn moment(&self, coordinate: usize, f: &Array2<f64>, of: &dyn Fn(f64) -> f64) -> f64 {
        over_k(f, &self.k[coordinate], of).dot(&aview1(&self.x[coordinate].weights))
    }
}
