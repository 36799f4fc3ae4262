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

/// Compiles `body` with `basis` as each `Fixed` basis and as itself, and runs the one that applies.
macro_rules! specialized {
    ($basis:ident, $lanes:ty, $body:block) => {'found: {
        use $crate::numerics::hermite::pencils::{Fixed, repeat};
        if <$lanes>::WIDTH > 1 && $basis.dimension() == 3 {
            repeat!(ORDER in [2 3 4 5 6 7] {
                if $basis.order() == ORDER {
                    let $basis = Fixed::<ORDER>;
                    $body;
                    break 'found;
                }
            });
        }
        $body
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
            repeat!(ACROSS in [0 1 2 3 4 5 6 7] {
                if const { N + ACROSS <= ORDER + 1 } {
                    work.visit_short::<N>(&const { pencil(AXIS, (ORDER + 1).saturating_sub(N + ACROSS), ACROSS) });
                }
            });
        });
    }
}

/// The pencil along `axis` whose other two indices are `first` and `second`.
const fn pencil<const N: usize>(axis: usize, first: usize, second: usize) -> [u32; N] {
    let (mut positions, mut n) = ([0; N], 0);
    while n < N {
        let [_, y, z] = [[n, first, second], [first, n, second], [first, second, n]][axis];
        let total = n + first + second;
        positions[n] = (Basis::below(3, total) + z * (2 * total + 3 - z) / 2 + y) as u32;
        n += 1;
    }
    positions
}
