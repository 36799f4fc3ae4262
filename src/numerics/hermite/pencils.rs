//! Walks over the pencils of a basis: the lines of indices that differ along one axis alone.
//!
//! Pencils are short, so a loop over them spends more on indices than on arithmetic. For three velocities and the
//! usual orders, the walk is therefore written out when the program is compiled.

use super::{Basis, Centre};
use crate::numerics::simd::Lanes;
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
pub trait AxisWork<V>: PencilWork {
    /// Along the next axis, the centre moves by this velocity and temperature.
    fn turn_to(&mut self, motion: [V; 2]);
}

/// The even powers are a series in w = z^2, where exp(dtheta z^2 / 2) is a motion by the velocity dtheta / 2.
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

/// Compiles `body` with `basis` as each `Fixed` basis and as itself, and runs the one that applies. Each is a function
/// of its own, for the instruction set that `proof` vouches for: one large function would take far longer to compile.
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

/// The basis of three velocities with an order, and a step between the powers of z, that the compiler knows.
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

/// That of an index among those whose power of z is a multiple of `step`.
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
