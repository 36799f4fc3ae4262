//! The Wigner function in memory.

use super::layout::PlaneLayout;
use super::storage::{StoredPlane, bytes_per_vector, widen_vector};
use crate::case::method::characteristics::Storage;
use crate::error::{Error, Result};
use crate::numerics::simd::{Float, LANES, Vector};
use bytemuck::Pod;
use memmap2::MmapMut;
use ndarray::{ArrayView2, ArrayView3, ArrayViewMut2, s};
use rayon::prelude::*;
use std::sync::Arc;

/// The values of f, or of a rate Θ f, on this rank's grid, as the stack of planes that `layout` describes.
pub struct WignerArray {
    pub layout: Arc<PlaneLayout>,
    memory: MmapMut,
}

impl WignerArray {
    pub fn zeros(layout: &Arc<PlaneLayout>) -> Result<Self> {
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

    pub fn planes<T: Float>(&self) -> impl IndexedParallelIterator<Item = &[T]> {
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

    /// A view with a row for each plane and a column for each x point.
    pub fn by_point<T: Float>(&self) -> ArrayView2<'_, [T; LANES]> {
        ArrayView2::from_shape(self.layout.flat_shape(), self.data()).expect("the layout sized the memory")
    }

    pub fn by_point_mut<T: Float>(&mut self) -> ArrayViewMut2<'_, [T; LANES]> {
        let shape = self.layout.flat_shape();
        ArrayViewMut2::from_shape(shape, self.data_mut()).expect("the layout sized the memory")
    }

    /// Fills `matrix` with f at one x point.
    pub fn gather(&self, [x1, x2]: [usize; 2], matrix: &mut [Vector]) {
        let (point, mirror) = (s![.., x1, x2], if self.layout.exchange { s![.., x2, x1] } else { s![.., x1, x2] });
        match self.layout.storage {
            Storage::F64 => self.layout.gather(self.by_nodes().slice(point), self.by_nodes().slice(mirror), matrix),
            Storage::F32 => {
                let [point, mirror] = [point, mirror].map(|at| self.by_nodes().slice(at).map(widen_vector));
                self.layout.gather(point.view(), mirror.view(), matrix);
            }
        }
    }

    /// A view that is indexed by the plane, x1 and x2.
    fn by_nodes<V: Pod>(&self) -> ArrayView3<'_, V> {
        ArrayView3::from_shape(self.layout.shape(), self.data()).expect("the layout sized the memory")
    }
}

/// Below this many points, handing out the work costs more than a second thread saves.
pub const PARALLEL_POINTS: f64 = 2e5;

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
