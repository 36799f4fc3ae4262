//! Walks over the pencils of a basis: the lines of indices that differ along one axis alone.
//!
//! Pencils are short, so a loop over them spends more on indices than on arithmetic. For three velocities and the
//! usual orders, the walk is therefore written out when the program is compiled.

use super::Basis;
use std::ops::Range;

/// Work on the coefficients at a pencil's positions, which come in rising order.
pub trait PencilWork {
    fn visit(&mut self, pencil: &[u32]);

    /// With the length known, loops unroll and a pencil stays in registers.
    #[inline(always)]
    fn visit_short<const N: usize>(&mut self, pencil: &[u32; N]) {
        self.visit(pencil);
    }
}

/// Work on the pencils of one axis after another.
pub trait AxisWork: PencilWork {
    fn turn_to(&mut self, axis: usize);
}

/// Repeats `body` with the constant `name` set to each of the values.
macro_rules! repeat {
    ($name:ident in [$($value:literal)*] $body:block) => {$({
        const $name: usize = $value;
        $body
    })*};
}

pub(super) use repeat;

/// Compiles `body` with `basis` as each `Fixed` basis and as itself, and runs the one that applies. Each is a function
/// of its own, for the instruction set that `proof` vouches for: one large function would take far longer to compile.
macro_rules! specialized {
    ($basis:ident, $lanes:ty, $proof:expr, $body:block) => {'found: {
        use $crate::numerics::hermite::pencils::{Fixed, repeat};
        if const { <$lanes>::WIDTH > 1 } && $basis.dimension() == 3 {
            repeat!(ORDER in [2 3 4 5 6 7] {
                if $basis.order() == ORDER {
                    let $basis = Fixed::<ORDER>;
                    break 'found $proof.vectorize(#[inline(always)] || $body);
                }
            });
        }
        $proof.vectorize(#[inline(always)] || $body)
    }};
}
pub(super) use specialized;

impl Basis {
    #[inline(always)]
    pub(super) fn each_pencil(&self, axis: usize, work: &mut impl PencilWork) {
        for &(length, ref pencils) in self.bundles(axis) {
            repeat!(N in [1 2 3 4 5 6 7 8 9 10 11 12 13] {
                if length == N {
                    for pencil in pencils.as_chunks::<N>().0 {
                        work.visit_short(pencil);
                    }
                    continue;
                }
            });
            for pencil in pencils.chunks_exact(length) {
                work.visit(pencil);
            }
        }
    }

    #[inline(always)]
    pub(super) fn each_axis(&self, work: &mut impl AxisWork) {
        for axis in 0..self.dimension() {
            work.turn_to(axis);
            self.each_pencil(axis, work);
        }
    }
}

/// The basis of three velocities with an order that the compiler knows.
#[derive(Clone, Copy)]
pub struct Fixed<const ORDER: usize>;

impl<const ORDER: usize> Fixed<ORDER> {
    #[inline(always)]
    pub fn order(self) -> usize {
        ORDER
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        const { Basis::below(3, ORDER + 1) }
    }

    #[inline(always)]
    pub fn top(self) -> Range<usize> {
        (const { Basis::below(3, ORDER) })..self.size()
    }

    #[inline(always)]
    pub fn each_pencil(self, axis: usize, work: &mut impl PencilWork) {
        match axis {
            0 => self.along::<0>(work),
            1 => self.along::<1>(work),
            _ => self.along::<2>(work),
        }
    }

    #[inline(always)]
    pub fn each_axis(self, work: &mut impl AxisWork) {
        repeat!(AXIS in [0 1 2] {
            work.turn_to(AXIS);
            self.along::<AXIS>(work);
        });
    }

    #[inline(always)]
    fn along<const AXIS: usize>(self, work: &mut impl PencilWork) {
        repeat!(N in [1 2 3 4 5 6 7 8] {
            if const { N <= ORDER + 1 } {
                for across in 0..ORDER + 2 - N {
                    work.visit_short::<N>(&POSITIONS[AXIS][ORDER + 1 - N - across][across].as_chunks().0[0]);
                }
            }
        });
    }
}

/// For each axis and each pair of the other two indices, the start of the pencil.
const POSITIONS: &[[[[u32; 8]; 8]; 8]; 3] = &{
    let (mut positions, mut entry) = ([[[[0; 8]; 8]; 8]; 3], 0);
    while entry < 3 * 512 {
        let (axis, first, second, n) = (entry / 512, entry / 64 % 8, entry / 8 % 8, entry % 8);
        let [_, y, z] = [[n, first, second], [first, n, second], [first, second, n]][axis];
        let total = n + first + second;
        positions[axis][first][second][n] = (Basis::below(3, total) + z * (2 * total + 3 - z) / 2 + y) as u32;
        entry += 1;
    }
    positions
};
