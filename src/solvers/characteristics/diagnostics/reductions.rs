//! The sums and maxima of f from which all outputs are made. Equation numbers are those of Xiong, Chen and Shao (2016).

use crate::solvers::characteristics::ranks::{GridAxes, Partition};
use ndarray::{Array2, ArrayViewD};
use serde::{Deserialize, Serialize};

/// The sums and maxima of f at one time. In a run that evolves f in parts, each part adds its share.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reductions {
    /// For each coordinate, f integrated over the others, on (x, k).
    pub projections: Vec<Array2<f64>>,
    /// f integrated over all wavenumbers, with a column for each node of the last coordinate.
    pub density: Array2<f64>,
    pub errors: Option<Distances>,
    /// The largest departure of f from exchange symmetry (85).
    pub asymmetry: Option<f64>,
    /// The largest integral of Θ f over k at any x point, in magnitude, which is zero for the exact operator (87).
    pub operator_mass: Option<f64>,
    /// In three dimensions, f along x1 and k1 at the middle node of the other four axes. Such a run never evolves f in
    /// parts.
    #[serde(skip)]
    pub cut: Option<Array2<f64>>,
}

/// The distance of f from a reference.
#[derive(Clone, Serialize, Deserialize)]
pub struct Distances {
    /// The square of the L2 error (83).
    pub squared: f64,
    /// The maximum error (84).
    pub largest: f64,
    /// For one particle on a line, f less the reference.
    pub map: Option<Array2<f64>>,
}

impl Reductions {
    /// Zero sums for this rank's block.
    pub fn new(GridAxes { own, k, .. }: &GridAxes) -> Self {
        let (nodes, last) = (|coordinate: usize| own[coordinate].points.len(), own.len() - 1);
        Self {
            projections: (0..=last).map(|own| Array2::zeros((nodes(own), k[own].points.len()))).collect(),
            density: Array2::zeros(((0..last).map(nodes).product(), nodes(last))),
            errors: None,
            asymmetry: None,
            operator_mass: None,
            cut: None,
        }
    }

    /// A view of the density with an axis for each coordinate.
    pub fn density_by_coordinate(&self) -> ArrayViewD<'_, f64> {
        let nodes: Vec<usize> = self.projections.iter().map(Array2::nrows).collect();
        self.density.view().into_shape_with_order(nodes).expect("the density is in standard order")
    }

    /// Combines the sums of all ranks' blocks into those of the whole mesh. Only the leading rank gets the result.
    pub fn join(mut self, partition: &Partition) -> Option<Self> {
        if !partition.is_shared() {
            return Some(self);
        }
        let (communicator, all) = (partition.communicator, (0..self.projections.len()).map(Some).collect::<Vec<_>>());
        self.operator_mass = self.operator_mass.map(|own| communicator.largest(own));
        if let Some(errors) = &mut self.errors {
            (errors.squared, errors.largest) =
                (communicator.gather(errors.squared).iter().sum(), communicator.largest(errors.largest));
            errors.map = errors.map.take().and_then(|map| partition.join(map, &[Some(0)]));
        }
        self.cut = self.cut.take().and_then(|cut| partition.join(cut, &[Some(0)]));
        let density = partition.join(self.density_by_coordinate().to_owned(), &all);
        let projections = self.projections.into_iter().zip(all);
        self.projections = projections.filter_map(|(f, coordinate)| partition.join(f, &[coordinate])).collect();
        let (density, columns) = (density?, self.projections[self.projections.len() - 1].nrows());
        let shape = (density.len() / columns, columns);
        self.density = density.into_shape_with_order(shape).expect("the density is in standard order");
        Some(self)
    }
}
