//! The signed permutations of the axes under which f(Rx, Rk) = f(x, k), and how they shrink f.
//!
//! Only one wavenumber of each orbit is stored, at every x point, so advection works as it does without symmetry. The
//! operator needs all k at one x point of each orbit, and finds them at the other points of that orbit.

use super::array::WignerArray;
use super::layout::PlaneLayout;
use super::rotation::Rotation;
use super::storage::{StoredNumber, stored_as, widen};
use super::tasks::each;
use crate::numerics::simd::{LANES, prefetch};
use crate::problem::characteristics::Storage;
use ndarray::{ArrayView1, ArrayViewMut1, ArrayViewMut2};
use std::array::from_fn;
use std::sync::Arc;

pub struct Orbits {
    pub group: Vec<Rotation>,
    pub nodes: [usize; 3],
    /// The wavenumbers along each axis. The first has no mirror image, so f is held at zero there.
    pub side: usize,
    /// The stored wavenumbers, and the x point that stands for each orbit.
    pub wavenumbers: Vec<[usize; 3]>,
    pub points: Vec<[usize; 3]>,
    /// For each R, where in a cube each stored k lies as seen from x: at the inverse of R applied to k.
    places: Vec<Vec<u32>>,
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
        let places = |rotation: &Rotation| {
            let seen = wavenumbers.iter().map(|&k| rotation.inverse().of_index(k, [side; 3]));
            seen.map(|[i, j, l]| ((i * side + j) * side + l) as u32).collect()
        };
        let layout = PlaneLayout::new(&[nodes.iter().product()], 0..1, 0..wavenumbers.len(), false, storage);
        Self { places: group.iter().map(places).collect(), group, nodes, side, wavenumbers, points, layout }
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

    /// Rx for each R.
    pub fn images(&self, x: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
        self.group.iter().map(move |rotation| rotation.of_index(x, self.nodes.map(|count| count - 1)))
    }

    pub fn offset(&self, [i, j, l]: [usize; 3]) -> usize {
        (i * self.nodes[1] + j) * self.nodes[2] + l
    }

    /// The inverse of [`Self::offset`].
    pub fn index(&self, offset: usize) -> [usize; 3] {
        let [_, second, third] = self.nodes;
        [offset / third / second, offset / third % second, offset % third]
    }

    /// Fills `cube` with f at `x`, but for the planes that are held at zero.
    pub fn gather(&self, f: &WignerArray, x: [usize; 3], cube: &mut [f64]) {
        for (image, places) in self.images(x).zip(&self.places) {
            stored_as!(self.layout.storage, T => load(f.by_point::<T>().column(self.offset(image)), places, cube));
        }
    }

    /// Lets `change` rework the cube of f at one x point of each orbit.
    pub fn update<W>(
        &self,
        f: &mut WignerArray,
        parallel: bool,
        scratch: impl Fn() -> W + Send + Sync,
        change: impl Fn(&mut W, [usize; 3], &mut [f64]) + Send + Sync,
    ) {
        stored_as!(self.layout.storage, T => self.update_as(f.by_point_mut::<T>(), parallel, scratch, &change));
    }

    fn update_as<T: StoredNumber, W>(
        &self,
        mut all: ArrayViewMut2<[T; LANES]>,
        parallel: bool,
        scratch: impl Fn() -> W + Send + Sync,
        change: impl Fn(&mut W, [usize; 3], &mut [f64]) + Send + Sync,
    ) {
        let mut columns: Vec<_> = all.columns_mut().into_iter().map(Some).collect();
        let orbits = self.points.iter().map(move |&x| {
            // Where several rotations give the same image, the first holds its column.
            let offsets: Vec<usize> = self.images(x).map(|image| self.offset(image)).collect();
            let own: Vec<Option<ArrayViewMut1<[T; LANES]>>> =
                offsets.iter().map(|&offset| columns[offset].take()).collect();
            (x, offsets, own)
        });
        each(
            parallel,
            orbits,
            || (scratch(), vec![0.0; self.side.pow(3)]),
            |(work, cube), (x, offsets, mut own)| {
                cube.fill(0.0);
                for (offset, places) in offsets.iter().zip(&self.places) {
                    let holder = offsets.iter().position(|other| other == offset).and_then(|first| own[first].as_ref());
                    holder.iter().for_each(|column| load(column.view(), places, cube));
                }
                change(work, x, cube);
                for (column, places) in own.iter_mut().zip(&self.places) {
                    column.iter_mut().for_each(|column| store(cube, places, column.view_mut()));
                }
            },
        );
    }
}

/// The entries of a column lie far apart, so each is asked for this many before it is used.
const AHEAD: usize = 16;

fn load<T: StoredNumber>(column: ArrayView1<[T; LANES]>, places: &[u32], cube: &mut [f64]) {
    column.iter().take(AHEAD).for_each(|first| prefetch(first));
    for (index, places) in places.chunks(LANES).enumerate() {
        column.get(index + AHEAD).into_iter().for_each(|later| prefetch(later));
        column[index].iter().zip(places).for_each(|(&value, &place)| cube[place as usize] = widen(value));
    }
}

fn store<T: StoredNumber>(cube: &[f64], places: &[u32], mut column: ArrayViewMut1<[T; LANES]>) {
    for (index, places) in places.chunks(LANES).enumerate() {
        column.get(index + AHEAD).into_iter().for_each(|later| prefetch(later));
        column[index].iter_mut().zip(places).for_each(|(value, &place)| *value = T::narrow(cube[place as usize]));
    }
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
