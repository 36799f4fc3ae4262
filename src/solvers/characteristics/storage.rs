//! f in double or single precision. All arithmetic is in double precision either way.

use crate::numerics::vector::{LANES, Vector, vectorized};
use crate::problem::characteristics::Storage;
use bytemuck::{Pod, Zeroable};

/// Eight wavenumbers at one x point, as they lie in memory.
pub trait Stored: Pod + Send + Sync {
    fn widen(&self) -> Vector;
    fn narrow(vector: Vector) -> Self;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Single([f32; LANES]);

impl Stored for Vector {
    #[inline(always)]
    fn widen(&self) -> Vector {
        *self
    }

    #[inline(always)]
    fn narrow(vector: Vector) -> Self {
        vector
    }
}

impl Stored for Single {
    #[inline(always)]
    fn widen(&self) -> Vector {
        let mut wide = Vector::ZERO;
        (0..LANES).for_each(|lane| wide.0[lane] = self.0[lane].into());
        wide
    }

    #[inline(always)]
    fn narrow(vector: Vector) -> Self {
        let mut narrow = Self::zeroed();
        (0..LANES).for_each(|lane| narrow.0[lane] = vector.0[lane] as f32);
        narrow
    }
}

/// Evaluates `body` with `name` as the type that `storage` stands for.
macro_rules! stored_as {
    ($storage:expr, $name:ident => $body:expr) => {
        match $storage {
            $crate::problem::characteristics::Storage::F64 => {
                type $name = $crate::numerics::vector::Vector;
                $body
            }
            $crate::problem::characteristics::Storage::F32 => {
                type $name = $crate::solvers::characteristics::storage::Single;
                $body
            }
        }
    };
}
pub(super) use stored_as;

pub fn bytes_per_vector(storage: Storage) -> usize {
    stored_as!(storage, T => size_of::<T>())
}

/// Every x point for eight wavenumbers.
pub struct StoredPlane<'a> {
    pub bytes: &'a mut [u8],
    pub storage: Storage,
}

impl StoredPlane<'_> {
    pub fn read(&self, to: &mut Vec<Vector>) {
        to.resize(self.bytes.len() / bytes_per_vector(self.storage), Vector::ZERO);
        stored_as!(self.storage, T => vectorized!(for (to, from) in to.iter_mut().zip(bytemuck::cast_slice::<_, T>(self.bytes)) {
            *to = from.widen();
        }));
    }

    pub fn write(&mut self, from: &[Vector]) {
        stored_as!(self.storage, T => vectorized!(for (to, from) in bytemuck::cast_slice_mut(self.bytes).iter_mut().zip(from) {
            *to = T::narrow(*from);
        }));
    }

    /// `sum += weight * self`.
    pub fn add_to(&self, sum: &mut [Vector], weight: f64) {
        stored_as!(self.storage, T => vectorized!(for (sum, term) in sum.iter_mut().zip(bytemuck::cast_slice::<_, T>(self.bytes)) {
            *sum = sum.plus(weight, term.widen());
        }));
    }

    /// `self += weight * term`, and then `term = self`.
    pub fn absorb(&mut self, weight: f64, term: &mut Self) {
        stored_as!(self.storage, T => {
            let (sums, terms): (&mut [T], &mut [T]) = (bytemuck::cast_slice_mut(self.bytes), bytemuck::cast_slice_mut(term.bytes));
            vectorized!(for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = T::narrow(sum.widen().plus(weight, term.widen()));
                *term = *sum;
            })
        });
    }

    /// Lets `change` rework the plane: in place, or if it must be widened, in `scratch`.
    pub fn edit(&mut self, scratch: &mut Vec<Vector>, change: impl FnOnce(&mut [Vector])) {
        if self.storage == Storage::F64 {
            return change(bytemuck::cast_slice_mut(self.bytes));
        }
        self.read(scratch);
        change(scratch);
        self.write(scratch);
    }
}
