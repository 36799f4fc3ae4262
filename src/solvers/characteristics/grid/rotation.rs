//! The symmetries of a cube.

use std::array::from_fn;

/// A signed permutation R of the axes, which may be a reflection. The component d of Rv is `v[axes[d]]`, negated if
/// `flips[d]`.
#[derive(Debug, Clone, Copy)]
pub struct Rotation {
    pub axes: [usize; 3],
    pub flips: [bool; 3],
}

impl Rotation {
    /// All 48 signed permutations, beginning with the identity.
    pub fn all() -> impl Iterator<Item = Self> {
        let orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]];
        orders
            .into_iter()
            .flat_map(|axes| (0..8).map(move |signs| Self { axes, flips: from_fn(|d| signs >> d & 1 == 1) }))
    }

    pub fn of(self, v: [f64; 3]) -> [f64; 3] {
        from_fn(|d| if self.flips[d] { -v[self.axes[d]] } else { v[self.axes[d]] })
    }

    /// Applies the rotation to an index of a grid on which i is the mirror image of `ends[d]` - i.
    pub fn of_index(self, index: [usize; 3], ends: [usize; 3]) -> [usize; 3] {
        from_fn(|d| if self.flips[d] { ends[d] - index[self.axes[d]] } else { index[self.axes[d]] })
    }

    pub fn inverse(self) -> Self {
        let mut inverse = self;
        (0..3).for_each(|d| (inverse.axes[self.axes[d]], inverse.flips[self.axes[d]]) = (d, self.flips[d]));
        inverse
    }
}
