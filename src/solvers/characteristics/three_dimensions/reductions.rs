//! Sums and maxima over f in three dimensions, in an order that does not depend on the threads.
//!
//! Equation numbers are those of Xiong, Zhang and Shao (2022).

use super::setup::InSpace;
use crate::solvers::characteristics::diagnostics::{Distances, Reductions};
use crate::solvers::characteristics::grid::{Orbits, WignerArray};
use crate::solvers::characteristics::ranks::{GridAxes, Subdomain};
use crate::solvers::wigner::{CubeSampler, PhaseSpace};
use ndarray::{Array2, aview1};
use rayon::prelude::*;
use std::array::from_fn;

impl InSpace<'_> {
    /// Adds the projections (55) and the density (47) to `sums`, and with a `start` the L2 and maximum distances (48)
    /// and (49) from it.
    pub fn add_sums(&self, f: &WignerArray, start: Option<&WignerArray>, sums: &mut Reductions) {
        let (orbits, GridAxes { own, k, .. }) = (self.orbits(), self.setup.domain.axes());
        let Orbits { side, nodes, points, group, .. } = &**orbits;
        let share = |[cube, other]: &mut [Vec<f64>; 2], &x: &[usize; 3]| {
            orbits.gather(f, x, cube);
            start.iter().for_each(|start| orbits.gather(start, x, other));
            (marginals(cube, *side), start.map_or([0.0; 2], |_| distance(cube, other)))
        };
        let shares: Vec<_> = points.par_iter().map_init(|| self.two_cubes(), share).collect();

        let (mut squared, mut largest) = (0.0, 0.0_f64);
        for (&x, (marginals, errors)) in points.iter().zip(shares) {
            let repeats = orbits.images(x).filter(|&image| image == x).count() as f64;
            let (weight, total) = (self.weight(x) / repeats, self.k_cell() * marginals[0].iter().sum::<f64>());
            for (rotation, image) in group.iter().zip(orbits.images(x)) {
                sums.density[[image[0] * nodes[1] + image[1], image[2]]] = total;
                squared += weight * errors[0];
                for (d, j) in (0..3).flat_map(|d| (1..*side).map(move |j| (d, j))) {
                    let seen = if rotation.flips[d] { side - j } else { j };
                    let per_area = own[d].weights[image[d]] * k[d].weights[0];
                    sums.projections[d][[image[d], seen]] += weight / per_area * marginals[rotation.axes[d]][j];
                }
            }
            largest = largest.max(errors[1]);
        }
        sums.errors = start.map(|_| Distances { squared, largest, map: None });
    }

    pub fn cubes_of<'a>(&self, reference: &'a dyn PhaseSpace, time: f64) -> Option<CubeSampler<'a>> {
        let GridAxes { own, k, .. } = self.setup.domain.axes();
        reference.cubes(time, from_fn(|d| &own[d].points[..]), from_fn(|d| &k[d].points[..]))
    }

    /// The L2 and maximum distances (48) and (49) from a reference. The reference may lack the symmetries of f, so
    /// every x point is visited.
    pub fn distances(&self, f: &WignerArray, reference: &CubeSampler) -> Distances {
        let orbits = self.orbits();
        let share = |[cube, other]: &mut [Vec<f64>; 2], offset: usize| {
            let x = orbits.index(offset);
            orbits.gather(f, x, cube);
            reference(x, other);
            let [squares, most] = distance(cube, other);
            (self.weight(x) * squares, most)
        };
        let points = 0..orbits.nodes.iter().product();
        let (squares, most): (Vec<f64>, Vec<f64>) =
            points.into_par_iter().map_init(|| self.two_cubes(), share).collect::<Vec<_>>().into_iter().unzip();
        Distances { squared: squares.iter().sum(), largest: most.into_iter().fold(0.0, f64::max), map: None }
    }

    /// The values of f along x1 and k1 at the middle node of the other four axes. They are zero on a rank that does not
    /// hold that node.
    pub fn cut(&self, f: &WignerArray) -> Array2<f64> {
        let (Subdomain { mesh, partition, .. }, orbits, side) = (&self.setup.domain, self.orbits(), self.side);
        let middle = |d: usize| partition.nodes(d).position(|node| node == mesh.lines[d].cells / 2);
        let (mut cut, mut cube) = (Array2::zeros((orbits.nodes[0], side)), vec![0.0; side.pow(3)]);
        if let (Some(y), Some(z)) = (middle(1), middle(2)) {
            for (x, mut row) in cut.rows_mut().into_iter().enumerate() {
                orbits.gather(f, [x, y, z], &mut cube);
                row.indexed_iter_mut().for_each(|(k, value)| *value = cube[(k * side + side / 2) * side + side / 2]);
            }
        }
        cut
    }

    fn two_cubes(&self) -> [Vec<f64>; 2] {
        from_fn(|_| vec![0.0; self.side.pow(3)])
    }

    fn k_cell(&self) -> f64 {
        self.setup.domain.axes().k.iter().map(|k| k.weights[0]).product()
    }

    /// The quadrature weight of each value of f at an x point.
    fn weight(&self, x: [usize; 3]) -> f64 {
        self.k_cell() * self.setup.domain.axes().own.iter().zip(x).map(|(axis, i)| axis.weights[i]).product::<f64>()
    }
}

/// The sums over two of the three wavenumbers.
fn marginals(cube: &[f64], side: usize) -> [Vec<f64>; 3] {
    let mut marginals = from_fn(|_| vec![0.0; side]);
    for (row, values) in cube.chunks(side).enumerate() {
        let sum = aview1(values).sum();
        marginals[0][row / side] += sum;
        marginals[1][row % side] += sum;
        marginals[2].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    marginals
}

/// The sum of the squared differences of two cubes, and their largest difference.
fn distance(cube: &[f64], other: &[f64]) -> [f64; 2] {
    let differences = cube.iter().zip(other).map(|(own, other)| (own - other).abs());
    differences.fold([0.0; 2], |[squares, most], error| [squares + error * error, most.max(error)])
}
