//! A batch of eight neighbouring x points on a line: their matrices of f over the wavenumbers, with one point in each
//! lane.

use super::layout::{Plane, PlaneLayout};
use super::strips::Strip;
use crate::numerics::simd::{LANES, Register, Simd, Vector, WithSimd, dispatch, prefetch, transpose};
use ndarray::ArrayViewMut2;

/// The number of planes by which prefetching runs ahead, since the planes lie far apart in memory.
const AHEAD: usize = 6;

pub struct Batch {
    pub values: Vec<Vector>,
    /// The distance from one row to the next. It is odd, so that a column does not fall into one cache set.
    pub stride: usize,
}

impl Batch {
    pub fn new(layout: &PlaneLayout) -> Self {
        let stride = LANES * layout.width() + 1;
        let rows = if layout.exchange { LANES * layout.width() } else { layout.rows.len() };
        Self { values: vec![Vector::ZERO; rows * stride], stride }
    }

    /// Reads the points of `strip` from `first` on. Lanes beyond its end repeat the last.
    pub fn gather(&mut self, layout: &PlaneLayout, strip: &Strip, first: usize) {
        dispatch(Gather { batch: self, layout, strip, first });
    }

    /// Writes the batch to its points of `strip` and to their mirror images, or with `adds`, adds it to them.
    pub fn scatter(&self, layout: &PlaneLayout, strip: &mut Strip, first: usize, adds: bool) {
        dispatch(Scatter { batch: self, layout, strip, first, adds });
    }
}

/// The index in a batch of a plane's first wavenumber, and the step to its next one. With `mirrored`, the matrix is
/// transposed.
#[inline(always)]
fn places(Plane { row, vector }: Plane, stride: usize, mirrored: bool) -> (usize, usize) {
    let (down, along) = if mirrored { (1, stride) } else { (stride, 1) };
    (row * down + vector * LANES * along, along)
}

/// The distance in memory from a line of one plane to that of a later one.
#[inline(always)]
fn ahead(side: &ArrayViewMut2<Vector>, layout: &PlaneLayout) -> isize {
    // One particle's f is mostly in the cache, and its next points are a better guess.
    if layout.particles == 1 { LANES as isize } else { AHEAD as isize * side.strides()[0] }
}

struct Gather<'a, 'b> {
    batch: &'a mut Batch,
    layout: &'a PlaneLayout,
    strip: &'a Strip<'b>,
    first: usize,
}

impl WithSimd for Gather<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { batch: Batch { values, stride }, layout, strip: Strip { points, mirrors, .. }, first } = self;
        let (values, stride, ahead) = (&mut values[..], *stride, ahead(points, layout));
        for mirrored in [false, true].into_iter().take(1 + usize::from(layout.exchange)) {
            // The first point is on the diagonal, and is its own mirror image.
            let columns: [_; LANES] =
                std::array::from_fn(|lane| match (mirrors, (first + lane).min(points.ncols() - 1)) {
                    (Some(mirrors), index @ 1..) if mirrored => mirrors.column(index - 1),
                    (_, index) => points.column(index),
                });
            for (index, &plane) in layout.planes.iter().enumerate() {
                for column in &columns {
                    prefetch(std::ptr::from_ref(&column[index]).wrapping_offset(ahead));
                }
                if mirrored && plane.vector == plane.row / LANES {
                    continue;
                }
                let (start, step) = places(plane, stride, mirrored);
                transpose::<f64, S>(
                    simd,
                    #[inline(always)]
                    |lane, part| Register::load(simd, &columns[lane][index], part),
                    #[inline(always)]
                    |k, part, register| register.store(&mut values[start + k * step], part),
                );
            }
        }
    }
}

struct Scatter<'a, 'b> {
    batch: &'a Batch,
    layout: &'a PlaneLayout,
    strip: &'a mut Strip<'b>,
    first: usize,
    adds: bool,
}

impl WithSimd for Scatter<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { batch: Batch { values, stride }, layout, strip: Strip { points, mirrors, .. }, first, adds } = self;
        let (values, stride, ahead) = (&values[..], *stride, ahead(points, layout));
        // The mirror images start at the second point.
        for (skipped, side) in [Some(points), mirrors.as_mut()].into_iter().flatten().enumerate() {
            for (index, &plane) in layout.planes.iter().enumerate() {
                let ((start, step), mut row) = (places(plane, stride, skipped == 1), side.row_mut(index));
                transpose::<f64, S>(
                    simd,
                    #[inline(always)]
                    |k, part| Register::load(simd, &values[start + k * step], part),
                    #[inline(always)]
                    |lane, part, register| {
                        if let Some(to) = row.get_mut((first + lane).wrapping_sub(skipped)) {
                            prefetch(std::ptr::from_ref(to).wrapping_offset(ahead));
                            if adds { register + Register::load(simd, to, part) } else { register }.store(to, part);
                        }
                    },
                );
            }
        }
    }
}
