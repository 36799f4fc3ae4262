//! Loops over the pencils of a basis, which are the lines of indices that differ along one axis alone.
//!
//! Pencils are short, so a plain loop over them spends more time on indices than on arithmetic. For three components of
//! velocity and the orders 2 to 7, the loops are therefore unrolled at compile time.

use super::{Basis, Centre};
use crate::numerics::simd::Lanes;
use std::ops::Range;

/// An operation on the coefficients of one pencil, whose positions come in increasing order.
pub trait PencilWork {
    fn visit(&mut self, pencil: &[u32]);

    /// `visit` for a pencil whose length the compiler knows, so that loops unroll and the pencil stays in registers.
    #[inline(always)]
    fn visit_short<const N: usize>(&mut self, pencil: &[u32; N]) {
        self.visit(pencil);
    }
}

/// An operation on the pencils of one axis after another.
pub trait AxisWork<V>: PencilWork {
    /// Announces the next axis, along which the centre moves by this velocity and temperature.
    fn turn_to(&mut self, motion: [V; 2]);
}

/// The motion of the centre along one axis. A basis that is even in z holds a series in w = z², for which exp(dtheta z²
/// / 2) is a motion by the velocity dtheta / 2.
#[inline(always)]
fn along<V: Lanes>(motion: &Centre<V>, axis: usize, is_even_in_z: bool) -> [V; 2] {
    match is_even_in_z && axis == 2 {
        true => [motion.theta * 0.5, motion.theta.splat(0.0)],
        false => [motion.u[axis], motion.theta],
    }
}

/// Repeats `body` with the constant `name` set to each of the values.
macro_rules! repeat {
    ($name:ident in [$($value:literal)*] $body:block) => {$({
        const $name: usize = $value;
        $body
    })*};
}

pub(super) use repeat;

/// Compiles `body` once for each `Fixed` basis and once for a general one, and runs the version that suits `basis`.
///
/// Each version is a function of its own, compiled for the instruction set of the value `proof`. One large function
/// would take far longer to compile.
macro_rules! specialized {
    ($basis:ident, $lanes:ty, $proof:expr, $body:block) => {'found: {
        use $crate::numerics::hermite::pencils::{Fixed, repeat};
        if const { <$lanes>::WIDTH > 1 } && $basis.dimension() == 3 {
            repeat!(ORDER in [2 3 4 5 6 7] {
                repeat!(STEP in [1 2] {
                    if $basis.order() == ORDER && $basis.is_even_in_z() == (STEP == 2) {
                        let $basis = Fixed::<ORDER, STEP>;
                        break 'found $proof.vectorize(#[inline(always)] || $body);
                    }
                });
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
    pub(super) fn each_axis<V: Lanes>(&self, motion: &Centre<V>, work: &mut impl AxisWork<V>) {
        for axis in 0..self.dimension() {
            work.turn_to(along(motion, axis, self.is_even_in_z()));
            self.each_pencil(axis, work);
        }
    }
}

/// A basis for three components of velocity whose order, and whose step between the powers of z, are known at compile
/// time.
#[derive(Clone, Copy)]
pub struct Fixed<const ORDER: usize, const STEP: usize>;

impl<const ORDER: usize, const STEP: usize> Fixed<ORDER, STEP> {
    #[inline(always)]
    pub fn order(self) -> usize {
        ORDER
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        const { position([ORDER + 1, 0, 0], STEP) }
    }

    #[inline(always)]
    pub fn top(self) -> Range<usize> {
        (const { position([ORDER, 0, 0], STEP) })..self.size()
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
    pub fn each_axis<V: Lanes>(self, motion: &Centre<V>, work: &mut impl AxisWork<V>) {
        repeat!(AXIS in [0 1 2] {
            work.turn_to(along(motion, AXIS, STEP == 2));
            self.along::<AXIS>(work);
        });
    }

    #[inline(always)]
    fn along<const AXIS: usize>(self, work: &mut impl PencilWork) {
        let starts = &POSITIONS[STEP - 1][AXIS];
        repeat!(N in [1 2 3 4 5 6 7 8] {
            if const { N <= ORDER + 1 && STEP == 2 && AXIS == 2 } {
                for y in 0..ORDER + 2 - N {
                    work.visit_short::<{ N.div_ceil(2) }>(&starts[ORDER + 1 - N - y][y].as_chunks().0[0]);
                }
            } else if const { N <= ORDER + 1 } {
                for n in 0..(ORDER + 2 - N).div_ceil(STEP) {
                    work.visit_short::<N>(&starts[ORDER + 1 - N - n * STEP][n * STEP].as_chunks().0[0]);
                }
            }
        });
    }
}

/// The position of an index in a basis whose powers of z are the multiples of `step`.
const fn position([x, y, z]: [usize; 3], step: usize) -> usize {
    // The rows of one total order and one power of z that come before its own.
    let (mut before, mut total, mut power) = (0, 0, 0);
    while total < x + y + z || power + step <= z {
        before += total - power + 1;
        (total, power) = if power + step <= total { (total, power + step) } else { (total + 1, 0) };
    }
    before + y
}

/// For each step in z, each axis and each pair of the other two indices, the start of the pencil.
const POSITIONS: &[[[[[u32; 8]; 8]; 8]; 3]; 2] = &{
    let (mut positions, mut entry) = ([[[[[0; 8]; 8]; 8]; 3]; 2], 0);
    while entry < 6 * 512 {
        let (step, axis, first, second, n) =
            (entry / 1536 + 1, entry / 512 % 3, entry / 64 % 8, entry / 8 % 8, entry % 8);
        let [x, y, z] = [[n, first, second], [first, n, second], [first, second, n * step]][axis];
        if x + y + z < 8 {
            positions[step - 1][axis][first][second][n] = position([x, y, z], step) as u32;
        }
        entry += 1;
    }
    positions
};
