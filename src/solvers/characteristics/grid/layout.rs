//! Where each value of f lies in memory.
//!
//! Advection needs all of x for one k, and the operator all of k for one x. So f is a stack of planes: each holds
//! every x point for eight neighbouring wavenumbers of the last particle. Advection works inside a plane, on whole
//! vectors, and the operator gathers one cache line from each plane.

use crate::case::method::characteristics::Storage;
use crate::numerics::simd::{LANES, Vector, vectorized};
use ndarray::{ArrayView1, ArrayViewMut1, ShapeBuilder, StrideShape};
use std::ops::Range;
use std::sync::Arc;

/// The wavenumbers that an array holds, and their places in its planes.
///
/// At one x point they form a matrix, with a row for each k1 and a column for each k2. One particle has a single row.
#[derive(Debug)]
pub struct PlaneLayout {
    pub particles: usize,
    /// The numbers of nodes along x1 and x2. A single particle counts as the second, and its x1 has one node.
    pub nodes: [usize; 2],
    pub storage: Storage,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// Whether exchange symmetry is used. Only the matrix's lower triangle is then held, rounded up to whole vectors,
    /// and the rest is the transpose of the matrix at (x2, x1).
    pub exchange: bool,
    pub planes: Vec<Plane>,
}

/// The wavenumbers of one plane: a row of the matrix, and a vector of eight columns in it. Both are counted from the
/// start of the layout's ranges.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    pub row: usize,
    pub vector: usize,
}

impl PlaneLayout {
    /// `nodes` has an entry for each particle.
    pub fn new(
        nodes: &[usize],
        rows: Range<usize>,
        columns: Range<usize>,
        exchange: bool,
        storage: Storage,
    ) -> Arc<Self> {
        let (particles, nodes) = (nodes.len(), if let [x1, x2] = *nodes { [x1, x2] } else { [1, nodes[0]] });
        let vectors = |row: usize| if exchange { row / LANES + 1 } else { columns.len().div_ceil(LANES) };
        let planes =
            (0..rows.len()).flat_map(|row| (0..vectors(row)).map(move |vector| Plane { row, vector })).collect();
        Arc::new(Self { particles, nodes, storage, rows, columns, exchange, planes })
    }

    /// A number that rises from each of `planes` to the next.
    pub fn number(&self, Plane { row, vector }: Plane) -> usize {
        row * self.width() + vector
    }

    /// The number of vectors in a row of the matrix.
    pub fn width(&self) -> usize {
        self.columns.len().div_ceil(LANES)
    }

    pub fn plane_length(&self) -> usize {
        self.nodes[0] * self.nodes[1]
    }

    /// The distance between two planes, in vectors. It is odd, so that the cache lines which the operator gathers do
    /// not all compete for one cache set.
    pub(super) fn plane_stride(&self) -> usize {
        self.plane_length() | 1
    }

    pub(super) fn flat_shape(&self) -> StrideShape<ndarray::Ix2> {
        (self.planes.len(), self.plane_length()).strides((self.plane_stride(), 1))
    }

    pub(super) fn shape(&self) -> StrideShape<ndarray::Ix3> {
        (self.planes.len(), self.nodes[0], self.nodes[1]).strides((self.plane_stride(), self.nodes[1], 1))
    }

    /// Allocates the matrix of one x point, with its rows rounded up to a multiple of eight.
    pub fn matrix(&self) -> Vec<Vector> {
        vec![Vector::ZERO; self.rows.len().next_multiple_of(LANES) * self.width()]
    }

    /// Fills `matrix` from an x point and, with exchange symmetry, its mirror image.
    pub fn gather(&self, point: ArrayView1<Vector>, mirror: ArrayView1<Vector>, matrix: &mut [Vector]) {
        let width = self.width();
        let load = |from: ArrayView1<Vector>, matrix: &mut [Vector]| {
            (0..self.planes.len()).for_each(|i| matrix[self.planes[i].row * width + self.planes[i].vector] = from[i]);
        };
        if self.exchange {
            load(mirror, matrix);
            transpose(matrix, width, Part::Above);
        }
        load(point, matrix);
    }

    /// Writes `matrix` to an x point, and its transpose to the mirror image if there is one. This may overwrite
    /// `matrix`.
    pub fn scatter(&self, matrix: &mut [Vector], point: ArrayViewMut1<Vector>, mirror: Option<ArrayViewMut1<Vector>>) {
        let width = self.width();
        let store = |mut to: ArrayViewMut1<Vector>, matrix: &[Vector]| {
            (0..self.planes.len()).for_each(|i| to[i] = matrix[self.planes[i].row * width + self.planes[i].vector]);
        };
        store(point, matrix);
        if let Some(mirror) = mirror {
            transpose(matrix, width, Part::OnAndBelow);
            store(mirror, matrix);
        }
    }
}

/// Squares of eight by eight numbers, by their place relative to the diagonal.
#[derive(Clone, Copy)]
enum Part {
    Above,
    OnAndBelow,
}

/// Overwrites a part of a square matrix with the same part of its transpose.
fn transpose(matrix: &mut [Vector], width: usize, part: Part) {
    vectorized!(for row in 0..width {
        let columns = match part {
            Part::Above => row + 1..width,
            Part::OnAndBelow => 0..row + 1,
        };
        for column in columns {
            let mut square = [Vector::ZERO; LANES];
            for (i, line) in square.iter_mut().enumerate() {
                *line = matrix[(column * LANES + i) * width + row];
            }
            // Three perfect shuffles transpose eight by eight.
            for (i, line) in shuffle(shuffle(shuffle(square))).into_iter().enumerate() {
                matrix[(row * LANES + i) * width + column] = line;
            }
        }
    });
}

#[inline(always)]
fn shuffle(square: [Vector; LANES]) -> [Vector; LANES] {
    let mut mixed = square;
    for i in 0..LANES {
        for j in 0..LANES {
            mixed[i].0[j] = square[i / 2 + j % 2 * LANES / 2].0[j / 2 + i % 2 * LANES / 2];
        }
    }
    mixed
}
