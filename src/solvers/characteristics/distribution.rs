//! The Wigner function in memory.
//!
//! Advection needs all of x for one k, and the operator all of k for one x. So f is a stack of planes: each holds
//! every x point for eight neighbouring wavenumbers of the last particle. Advection works inside a plane, on whole
//! vectors, and the operator gathers one cache line from each plane.

use super::storage::{Stored, StoredPlane, bytes_per_vector};
use crate::error::{Error, Result};
use crate::numerics::simd::{LANES, Vector, vectorized};
use crate::problem::characteristics::Storage;
use bytemuck::Pod;
use memmap2::MmapMut;
use ndarray::{
    ArrayView1, ArrayView2, ArrayView3, ArrayViewMut1, ArrayViewMut2, ArrayViewMut3, Axis, ShapeBuilder, StrideShape, s,
};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Which wavenumbers are held, and where.
///
/// At one x point they form a matrix, with a row for each k1 and a column for each k2. One particle has a single row.
#[derive(Debug)]
pub struct Layout {
    pub particles: usize,
    /// Along x1 and x2. One particle counts as the second, and its x1 has a single point.
    pub nodes: [usize; 2],
    pub storage: Storage,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// Whether only the lower triangle is held, up to whole vectors. The rest is the transpose at (x2, x1).
    pub exchange: bool,
    pub planes: Vec<Plane>,
}

/// A row and a vector in it, counted from the start of the layout's ranges.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    pub row: usize,
    pub vector: usize,
}

pub struct Distribution {
    pub layout: Arc<Layout>,
    memory: MmapMut,
}

/// The x points (`x1`, `x2`), (`x1`, `x2` + 1), ... in every plane.
pub struct Strip<'a> {
    pub x1: usize,
    pub x2: usize,
    pub points: ArrayViewMut2<'a, Vector>,
    /// With exchange symmetry the first point is on the diagonal, and these are the mirror images of the others.
    pub mirrors: Option<ArrayViewMut2<'a, Vector>>,
}

impl Layout {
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

    /// The vectors in a row of the matrix.
    pub fn width(&self) -> usize {
        self.columns.len().div_ceil(LANES)
    }

    pub fn plane_length(&self) -> usize {
        self.nodes[0] * self.nodes[1]
    }

    /// Odd, so that the lines which the operator gathers do not all compete for one cache set.
    fn plane_stride(&self) -> usize {
        self.plane_length() | 1
    }

    fn flat_shape(&self) -> StrideShape<ndarray::Ix2> {
        (self.planes.len(), self.plane_length()).strides((self.plane_stride(), 1))
    }

    fn shape(&self) -> StrideShape<ndarray::Ix3> {
        (self.planes.len(), self.nodes[0], self.nodes[1]).strides((self.plane_stride(), self.nodes[1], 1))
    }

    /// Room for the matrix at one x point, with as many rows as make whole vectors.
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

    /// Writes `matrix` to an x point, and its transpose to the mirror image. Spoils `matrix`.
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

impl Distribution {
    pub fn zeros(layout: &Arc<Layout>) -> Result<Self> {
        let bytes = layout.planes.len() * layout.plane_stride() * bytes_per_vector(layout.storage);
        let memory = MmapMut::map_anon(bytes).map_err(|error| {
            Error::input(format!("cannot allocate {:.1} GB for the Wigner function: {error}", bytes as f64 / 1e9))
        })?;
        // The operator's gather touches a page for each plane. Huge pages are a hint, and their refusal is harmless.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { layout: layout.clone(), memory })
    }

    /// All of the memory, as numbers or vectors of the layout's storage, or as a checkpoint's words.
    pub fn data<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&self.memory)
    }

    pub fn data_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    pub fn planes<T: Stored>(&self) -> impl IndexedParallelIterator<Item = &[T]> {
        let length = LANES * self.layout.plane_length();
        self.data().par_chunks_exact(LANES * self.layout.plane_stride()).map(move |plane| &plane[..length])
    }

    pub fn planes_mut(&mut self) -> impl Iterator<Item = StoredPlane<'_>> + Send {
        let (storage, bytes) = (self.layout.storage, bytes_per_vector(self.layout.storage));
        let (stride, length) = (bytes * self.layout.plane_stride(), bytes * self.layout.plane_length());
        self.memory.chunks_exact_mut(stride).map(move |plane| StoredPlane { bytes: &mut plane[..length], storage })
    }

    pub fn copy_from(&mut self, other: &Self, parallel: bool) {
        let chunks = self.memory.chunks_mut(1 << 20).zip(other.memory.chunks(1 << 20));
        each(parallel, chunks, || (), |(), (to, from)| to.copy_from_slice(from));
    }

    /// With a row for each plane and a column for each x point.
    pub fn by_point<T: Stored>(&self) -> ArrayView2<'_, [T; LANES]> {
        ArrayView2::from_shape(self.layout.flat_shape(), self.data()).expect("the layout sized the memory")
    }

    pub fn by_point_mut<T: Stored>(&mut self) -> ArrayViewMut2<'_, [T; LANES]> {
        let shape = self.layout.flat_shape();
        ArrayViewMut2::from_shape(shape, self.data_mut()).expect("the layout sized the memory")
    }

    /// Fills `matrix` with f at one x point.
    pub fn gather(&self, [x1, x2]: [usize; 2], matrix: &mut [Vector]) {
        let all = ArrayView3::from_shape(self.layout.shape(), self.data()).expect("the layout sized the memory");
        let mirror = if self.layout.exchange { s![.., x2, x1] } else { s![.., x1, x2] };
        self.layout.gather(all.slice(s![.., x1, x2]), all.slice(mirror), matrix);
    }

    /// Disjoint strips that cover every x point, each at most `length` long unless it has mirror images.
    pub fn strips(&mut self, length: usize) -> Vec<Strip<'_>> {
        let layout = self.layout.clone();
        let mut rest = ArrayViewMut3::from_shape(layout.shape(), self.data_mut()).expect("the layout sized the memory");
        let mut strips = Vec::new();
        for x1 in 0..layout.nodes[0] {
            let (row, below) = rest.split_at(Axis(1), 1);
            let row = row.index_axis_move(Axis(1), 0);
            if layout.exchange {
                let (column, corner) = below.split_at(Axis(2), 1);
                strips.push(Strip { x1, x2: x1, points: row, mirrors: Some(column.index_axis_move(Axis(2), 0)) });
                rest = corner;
            } else {
                let chunks = row.into_axis_chunks_iter_mut(Axis(1), length).enumerate();
                strips.extend(chunks.map(|(chunk, points)| Strip { x1, x2: chunk * length, points, mirrors: None }));
                rest = below;
            }
        }
        strips
    }
}

/// Runs independent tasks, each thread with scratch space of its own.
pub fn each<T: Send, W>(
    parallel: bool,
    tasks: impl Iterator<Item = T> + Send,
    scratch: impl Fn() -> W + Send + Sync,
    work: impl Fn(&mut W, T) + Send + Sync,
) {
    if parallel && rayon::current_num_threads() > 1 {
        tasks.par_bridge().for_each_init(scratch, work);
    } else {
        let mut scratch = scratch();
        tasks.for_each(|task| work(&mut scratch, task));
    }
}
