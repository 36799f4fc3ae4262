//! The use of symmetry in three dimensions. If f(Rx, Rk) = f(x, k) for a group of signed permutations R of the axes,
//! only a part of f is stored.
//!
//! The *orbit* of a point is the set of its images under the group. One wavenumber of each orbit is stored, at every x
//! point, so advection works as it does without symmetry. The operator needs all wavenumbers at one x point of each
//! orbit, and finds them among the stored ones at the other points of that orbit.

use super::array::WignerArray;
use super::array::each;
use super::layout::PlaneLayout;
use super::rotation::Rotation;
use super::storage::{stored_as, widen};
use crate::case::method::characteristics::Storage;
use crate::numerics::simd::{Float, LANES, prefetch};
use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{ArrayView1, ArrayViewMut1, ArrayViewMut2, Axis};
use std::array::from_fn;
use std::sync::Arc;

/// The number of planes that are copied at once. A column's entries lie a page or more apart, and this many pages stay
/// cached while the neighbouring columns are copied.
const TILE: usize = 64;

/// The orbits of the x points and of the wavenumbers, and the map from the stored numbers to a whole cube of
/// wavenumbers.
pub struct Orbits {
    pub group: Vec<Rotation>,
    pub nodes: [usize; 3],
    /// The number of wavenumbers along each axis. The lowest has no mirror image, so f is held at zero there.
    pub side: usize,
    /// The stored wavenumbers, one of each orbit.
    pub wavenumbers: Vec<[usize; 3]>,
    /// One x point of each orbit.
    pub points: Vec<[usize; 3]>,
    /// For each entry of the cube at x, its index in the stored columns of all images Rx, laid end to end. This uses
    /// f(x, R⁻¹k) = f(Rx, k) for a stored k. An entry that is held at zero points just beyond the columns.
    pub places: Vec<u32>,
    /// A wavenumber that some R leaves unchanged is stored more than once. Each pair is such a further index, and the
    /// index that `places` has for the same entry.
    repeats: Vec<[u32; 2]>,
    pub layout: Arc<PlaneLayout>,
}

fn indices(ranges: [std::ops::Range<usize>; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [first, second, third] = ranges;
    ndarray::indices((first.len(), second.len(), third.len()))
        .into_iter()
        .map(move |(i, j, l)| [first.start + i, second.start + j, third.start + l])
}

impl Orbits {
    pub fn new(group: Vec<Rotation>, nodes: [usize; 3], side: usize, storage: Storage) -> Self {
        let least = |index: &[usize; 3], ends| group.iter().all(|rotation| rotation.of_index(*index, ends) >= *index);
        let wavenumbers: Vec<_> = indices(from_fn(|_| 1..side)).filter(|k| least(k, [side; 3])).collect();
        let points = indices(nodes.map(|count| 0..count)).filter(|x| least(x, nodes.map(|count| count - 1))).collect();
        let layout = PlaneLayout::new(&[nodes.iter().product()], 0..1, 0..wavenumbers.len(), false, storage);
        let column = LANES * layout.planes.len();
        let beyond = (group.len() * column) as u32;
        let (mut places, mut repeats) = (vec![beyond; side.pow(3)], Vec::new());
        for (index, inverse) in group.iter().map(|rotation| rotation.inverse()).enumerate() {
            for (place, &k) in (index * column..).zip(&wavenumbers) {
                let [i, j, l] = inverse.of_index(k, [side; 3]);
                let entry = (i * side + j) * side + l;
                let earlier = std::mem::replace(&mut places[entry], place as u32);
                repeats.extend((earlier != beyond).then_some([earlier, entry as u32]));
            }
        }
        repeats.iter_mut().for_each(|[_, entry]| *entry = places[*entry as usize]);
        Self { places, repeats, group, nodes, side, wavenumbers, points, layout }
    }

    /// The number of orbits on a grid with `counts` points, symmetric about its centre, by Burnside's lemma.
    pub fn count(group: &[Rotation], counts: [usize; 3]) -> f64 {
        let fixed = |rotation: &Rotation| {
            let cycle = |first: usize| {
                let (mut d, mut flipped) = (rotation.axes[first], rotation.flips[first]);
                while d > first {
                    (d, flipped) = (rotation.axes[d], flipped ^ rotation.flips[d]);
                }
                // Each cycle of axes counts once, at its lowest. With an odd number of flips, only a centre stays.
                if d < first {
                    1
                } else if flipped {
                    counts[first] % 2
                } else {
                    counts[first]
                }
            };
            (0..3).map(|first| cycle(first) as f64).product::<f64>()
        };
        group.iter().map(fixed).sum::<f64>() / group.len() as f64
    }

    /// The images Rx of an x point, for each R of the group.
    pub fn images(&self, x: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
        self.group.iter().map(move |rotation| rotation.of_index(x, self.nodes.map(|count| count - 1)))
    }

    /// The index of an x point within a plane.
    pub fn offset(&self, [i, j, l]: [usize; 3]) -> usize {
        (i * self.nodes[1] + j) * self.nodes[2] + l
    }

    /// The inverse of [`Self::offset`].
    pub fn index(&self, offset: usize) -> [usize; 3] {
        let [_, second, third] = self.nodes;
        [offset / third / second, offset / third % second, offset % third]
    }

    /// The size, in x points along each axis, of a block that a thread copies at once, if there are this many `orbits`.
    ///
    /// Neighbours share cache lines and pages, and along the last axis some of the operator's work. But the copies of
    /// all threads must stay small beside f.
    pub fn block(orbits: usize) -> [usize; 3] {
        let is_small =
            |block: &[usize; 3]| 20 * rayon::current_num_threads() * block.iter().product::<usize>() <= orbits;
        [[4, 4, 8], [2, 2, 8], [2, 2, 2]].into_iter().find(is_small).unwrap_or([1; 3])
    }

    /// Fills `cube` with f at `x`.
    pub fn gather(&self, f: &WignerArray, x: [usize; 3], cube: &mut [f64]) {
        stored_as!(self.layout.storage, T => {
            let (all, mut copy) = (f.by_point::<T>(), vec![[T::narrow(0.0); LANES]; self.copy_length()]);
            for (image, copy) in self.images(x).zip(copy.chunks_mut(all.nrows())) {
                read(all.column(self.offset(image)), 0, copy);
            }
            self.unpack(copy.as_flattened(), cube);
        });
    }

    /// The length in vectors of one orbit's columns end to end, followed by one vector of zeros.
    fn copy_length(&self) -> usize {
        self.group.len() * self.layout.planes.len() + 1
    }

    fn unpack<T: Float>(&self, numbers: &[T], cube: &mut [f64]) {
        cube.iter_mut().zip(&self.places).for_each(|(value, &place)| *value = widen(numbers[place as usize]));
    }

    fn pack<T: Float>(&self, cube: &[f64], numbers: &mut [T]) {
        cube.iter().zip(&self.places).for_each(|(&value, &place)| numbers[place as usize] = T::narrow(value));
    }

    /// Calls `change` on the cube of f at one x point of each orbit, and stores the result.
    pub fn update<W>(
        &self,
        f: &mut WignerArray,
        parallel: bool,
        scratch: impl Fn() -> W + Send + Sync,
        change: impl Fn(&mut W, [usize; 3], &mut [f64]) + Send + Sync,
    ) {
        let scratch = || (scratch(), vec![0.0; self.side.pow(3)]);
        self.update_packed(f, parallel, scratch, |(work, cube), x, bytes| {
            stored_as!(self.layout.storage, T => self.unpack::<T>(cast_slice(bytes), cube));
            change(work, x, cube);
            stored_as!(self.layout.storage, T => self.pack::<T>(cube, cast_slice_mut(bytes)));
        });
    }

    /// Like `update`, but `change` gets the bytes of the stored numbers, in which it finds the cube's entries by
    /// `places`.
    pub fn update_packed<W>(
        &self,
        f: &mut WignerArray,
        parallel: bool,
        scratch: impl Fn() -> W + Send + Sync,
        change: impl Fn(&mut W, [usize; 3], &mut [u8]) + Send + Sync,
    ) {
        stored_as!(self.layout.storage, T => {
            each(parallel, self.blocks(f.by_point_mut::<T>()), || (scratch(), Vec::new()), |(work, copies), block| {
                self.update_block(block, copies, &mut |x, bytes| change(work, x, bytes));
            });
        });
    }

    fn blocks<'a, V: Send>(&self, all: ArrayViewMut2<'a, V>) -> impl Iterator<Item = Vec<Orbit<'a, V>>> + Send {
        let mut columns: Vec<_> = all.into_axis_iter_mut(Axis(1)).map(Some).collect();
        let (sides, mut points) = (Self::block(self.points.len()), self.points.clone());
        let block_of = move |x: &[usize; 3]| [0, 1, 2].map(|d| x[d] / sides[d]);
        points.sort_by_key(block_of);
        let blocks: Vec<_> = points.chunk_by(|a, b| block_of(a) == block_of(b)).map(<[_]>::to_vec).collect();
        blocks.into_iter().map(move |block| {
            let orbit = |x| {
                let offsets: Vec<usize> = self.images(x).map(|image| self.offset(image)).collect();
                let first = |offset| offsets.iter().position(|other| other == offset).unwrap_or_default();
                let columns = offsets.iter().map(|&offset| columns[offset].take()).collect();
                Orbit { x, holders: offsets.iter().map(first).collect(), columns }
            };
            block.into_iter().map(orbit).collect()
        })
    }

    fn update_block<T: Float>(
        &self,
        mut block: Vec<Orbit<[T; LANES]>>,
        copies: &mut Vec<[T; LANES]>,
        change: &mut dyn FnMut([usize; 3], &mut [u8]),
    ) {
        let (length, planes) = (self.copy_length(), self.layout.planes.len());
        copies.resize(copies.len().max((1 + block.len()) * length), [T::narrow(0.0); LANES]);
        let (near, copies) = copies.split_at_mut(length);
        let tiles = ndarray::indices((self.group.len(), planes.div_ceil(TILE))).into_iter().map(|(rotation, tile)| {
            let start = rotation * planes + tile * TILE;
            (rotation, tile * TILE, start..start + TILE.min(planes - tile * TILE))
        });
        for (rotation, first, places) in tiles.clone() {
            for (Orbit { holders, columns, .. }, copy) in block.iter().zip(copies.chunks_mut(length)) {
                columns[holders[rotation]]
                    .iter()
                    .for_each(|column| read(column.view(), first, &mut copy[places.clone()]));
            }
        }
        // The cube takes its entries out of order, so they pass through one more copy, which stays in the cache.
        for (orbit, copy) in block.iter().zip(copies.chunks_mut(length)) {
            near.copy_from_slice(copy);
            change(orbit.x, cast_slice_mut(near));
            near[length - 1] = [T::narrow(0.0); LANES];
            let numbers = near.as_flattened_mut();
            self.repeats.iter().for_each(|&[other, place]| numbers[other as usize] = numbers[place as usize]);
            copy.copy_from_slice(near);
        }
        for (rotation, first, places) in tiles {
            for (orbit, copy) in block.iter_mut().zip(copies.chunks(length)) {
                orbit.columns[rotation].iter_mut().for_each(|column| write(&copy[places.clone()], column, first));
            }
        }
    }
}

/// The columns of f at the images of an x point.
struct Orbit<'a, V> {
    x: [usize; 3],
    /// Where several rotations give the same image, the first holds its column.
    holders: Vec<usize>,
    columns: Vec<Option<ArrayViewMut1<'a, V>>>,
}

fn read<V: Copy>(column: ArrayView1<V>, first: usize, copy: &mut [V]) {
    (first..).zip(copy).for_each(|(plane, lanes)| *lanes = column[plane]);
}

fn write<V: Copy>(copy: &[V], column: &mut ArrayViewMut1<V>, first: usize) {
    // Stores wait for their lines one after another, unless those are asked for.
    (first..first + copy.len()).for_each(|plane| prefetch(&column[plane]));
    (first..).zip(copy).for_each(|(plane, lanes)| column[plane] = *lanes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orbits_are_as_many_as_burnside_counts() {
        let square: Vec<_> = Rotation::all().filter(|rotation| rotation.of([1.0, 0.0, 0.0])[0] == 1.0).collect();
        for (group, nodes, side) in [(Rotation::all().collect(), [7; 3], 8), (square, [5, 6, 6], 7)] {
            let orbits = Orbits::new(group, nodes, side, Storage::F64);
            assert_eq!(orbits.points.len() as f64, Orbits::count(&orbits.group, nodes));
            assert_eq!(orbits.wavenumbers.len() as f64, Orbits::count(&orbits.group, [side - 1; 3]));
        }
        assert_eq!(Orbits::count(&Rotation::all().collect::<Vec<_>>(), [61; 3]), 5456.0);
    }
}
