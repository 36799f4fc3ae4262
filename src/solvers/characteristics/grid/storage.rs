//! The storage of f in double or single precision. The arithmetic on it is in double precision.

use crate::case::method::characteristics::Storage;
use crate::numerics::simd::{Float, LANES, Vector, add_scaled, flat, flat_mut, vectorized};
use bytemuck::{cast_slice, cast_slice_mut};

#[inline(always)]
pub fn widen(number: impl Float) -> f64 {
    number.into()
}

pub fn widen_vector(lanes: &[f32; LANES]) -> Vector {
    Vector(lanes.map(widen))
}

/// Evaluates `body` with `name` as the type that `storage` stands for.
macro_rules! stored_as {
    ($storage:expr, $name:ident => $body:expr) => {
        match $storage {
            $crate::case::method::characteristics::Storage::F64 => {
                type $name = f64;
                $body
            }
            $crate::case::method::characteristics::Storage::F32 => {
                type $name = f32;
                $body
            }
        }
    };
}
pub(crate) use stored_as;

pub fn bytes_per_vector(storage: Storage) -> usize {
    stored_as!(storage, T => LANES * size_of::<T>())
}

/// One plane as it is stored: every x point for eight wavenumbers.
pub struct StoredPlane<'a> {
    pub bytes: &'a mut [u8],
    pub storage: Storage,
}

impl StoredPlane<'_> {
    /// Copies the plane to `to`, in double precision.
    pub fn read(&self, to: &mut Vec<Vector>) {
        to.resize(self.bytes.len() / bytes_per_vector(self.storage), Vector::ZERO);
        stored_as!(self.storage, T => {
            let pairs = flat_mut(to).iter_mut().zip(cast_slice::<_, T>(self.bytes));
            vectorized!(pairs.for_each(|(to, &from)| *to = widen(from)))
        });
    }

    /// The plane in double precision: the stored plane itself, or a widened copy in `scratch`.
    pub fn view<'a>(&'a self, scratch: &'a mut Vec<Vector>) -> &'a [Vector] {
        if self.storage == Storage::F64 {
            return cast_slice(self.bytes);
        }
        self.read(scratch);
        scratch
    }

    pub fn write(&mut self, from: &[Vector]) {
        stored_as!(self.storage, T => {
            let pairs = cast_slice_mut(self.bytes).iter_mut().zip(flat(from));
            vectorized!(pairs.for_each(|(to, &from)| *to = T::narrow(from)))
        });
    }

    /// `sum += weight * self`.
    pub fn add_to(&self, sum: &mut [Vector], weight: f64) {
        stored_as!(self.storage, T => add_scaled(sum, weight, cast_slice::<_, T>(self.bytes)));
    }

    /// `sum = self + weight * term`.
    pub fn sum_into(&self, weight: f64, term: &Self, sum: &mut Vec<Vector>) {
        sum.resize(self.bytes.len() / bytes_per_vector(self.storage), Vector::ZERO);
        stored_as!(self.storage, T => {
            let pairs = cast_slice::<_, T>(self.bytes).iter().zip(cast_slice::<_, T>(term.bytes));
            let sums = flat_mut(sum).iter_mut().zip(pairs);
            vectorized!(sums.for_each(move |(sum, (&own, &term))| *sum = widen(own) + weight * widen(term)))
        });
    }

    /// `self += weight * term`, and then `term = self`.
    pub fn absorb(&mut self, weight: f64, term: &mut Self) {
        stored_as!(self.storage, T => {
            let pairs = cast_slice_mut::<_, T>(self.bytes).iter_mut().zip(cast_slice_mut::<_, T>(term.bytes));
            vectorized!(pairs.for_each(move |(sum, term)| {
                *sum = T::narrow(widen(*sum) + weight * widen(*term));
                *term = *sum;
            }))
        });
    }

    /// Calls `change` on the plane in double precision: in place, or on a widened copy in `scratch` that is then
    /// stored.
    pub fn edit(&mut self, scratch: &mut Vec<Vector>, change: impl FnOnce(&mut [Vector])) {
        if self.storage == Storage::F64 {
            return change(cast_slice_mut(self.bytes));
        }
        self.read(scratch);
        change(scratch);
        self.write(scratch);
    }
}
