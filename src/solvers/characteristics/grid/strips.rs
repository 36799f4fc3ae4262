//! Strips of f, which are the pieces that the operator on a line works on: all wavenumbers at a few x points.

use super::array::WignerArray;
use super::array::each;
use super::storage::widen_vector;
use crate::case::method::characteristics::Storage;
use crate::numerics::simd::{Float, LANES, Vector};
use bytemuck::Pod;
use ndarray::{ArrayViewMut2, ArrayViewMut3};

/// The x points (`x1`, `x2`), (`x1`, `x2` + 1), ... in every plane.
pub struct Strip<'a, V = Vector> {
    pub x1: usize,
    pub x2: usize,
    pub points: ArrayViewMut2<'a, V>,
    /// With exchange symmetry the first point is on the diagonal, and these are the mirror images of the others.
    pub mirrors: Option<ArrayViewMut2<'a, V>>,
}

impl WignerArray {
    /// Calls `change` on every strip in double precision: in place, or on a widened copy that is then stored.
    pub fn each_strip<W>(
        &mut self,
        length: usize,
        parallel: bool,
        scratch: impl Fn() -> W + Send + Sync,
        change: &(dyn Fn(&mut W, Strip) + Sync),
    ) {
        match self.layout.storage {
            Storage::F64 => each(parallel, self.strips(length).into_iter(), scratch, change),
            Storage::F32 => each(
                parallel,
                self.strips(length).into_iter(),
                || (scratch(), Vec::new(), Vec::new()),
                |(work, near, far), Strip { x1, x2, points, mirrors }| {
                    let wide = mirrors.as_ref().map(|mirrors| widened(mirrors, far));
                    change(work, Strip { x1, x2, points: widened(&points, near), mirrors: wide });
                    narrow(near, points);
                    mirrors.into_iter().for_each(|mirrors| narrow(far, mirrors));
                },
            ),
        }
    }

    /// Disjoint strips that cover every x point, each at most `length` long unless it has mirror images.
    fn strips<V: Pod>(&mut self, length: usize) -> Vec<Strip<'_, V>> {
        let layout = self.layout.clone();
        let mut rest = ArrayViewMut3::from_shape(layout.shape(), self.data_mut()).expect("the layout sized the memory");
        let mut strips = Vec::new();
        for x1 in 0..layout.nodes[0] {
            let (row, below) = rest.split_at(ndarray::Axis(1), 1);
            let row = row.index_axis_move(ndarray::Axis(1), 0);
            if layout.exchange {
                let (column, corner) = below.split_at(ndarray::Axis(2), 1);
                strips.push(Strip {
                    x1,
                    x2: x1,
                    points: row,
                    mirrors: Some(column.index_axis_move(ndarray::Axis(2), 0)),
                });
                rest = corner;
            } else {
                let chunks = row.into_axis_chunks_iter_mut(ndarray::Axis(1), length).enumerate();
                strips.extend(chunks.map(|(chunk, points)| Strip { x1, x2: chunk * length, points, mirrors: None }));
                rest = below;
            }
        }
        strips
    }
}

fn widened<'a>(stored: &ArrayViewMut2<[f32; LANES]>, copy: &'a mut Vec<Vector>) -> ArrayViewMut2<'a, Vector> {
    copy.clear();
    copy.extend(stored.iter().map(widen_vector));
    ArrayViewMut2::from_shape(stored.dim(), copy).expect("the copy has every entry")
}

fn narrow(copy: &[Vector], stored: ArrayViewMut2<[f32; LANES]>) {
    stored.into_iter().zip(copy).for_each(|(stored, wide)| *stored = wide.0.map(f32::narrow));
}

/// The point `n` of a low-discrepancy sequence, whose points spread evenly over the unit cube.
pub fn scattered(n: usize) -> [f64; 3] {
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970].map(|step| (n as f64 * step).fract())
}
